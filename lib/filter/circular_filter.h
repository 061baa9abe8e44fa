// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/cycle_map.h"
#include "filter/coefficient_data.h"
#include "filter/dft.h"
#include "filter/kernels/pair_table.h"
#include "support/latest.h"

namespace gr::fde::detail {

//! V, W and H of a circular filter.
struct bin_set {
    //! The response of `c` in so many bins, with its delay taken out.
    static bin_set of(const coefficients& c, size_t size);

    //! With the edit's v, w and h as bins, or else the response of its pair of FIRs.
    bin_set edited(const coefficient_edit& edit, size_t size) const;

    //! `given`, unless it is 0: then the number of bins. It goes through check(name,
    //! size).
    size_t fft_size(long long given, size_t (*check)(const char*, long long)) const;

    vector_f V, W, H;
};

//! A filter that is given as bins, of any number. Its setters are for any thread.
class circular_filter
{
public:
    //! \param scale a factor on the responses
    circular_filter(const bin_set& bins, size_t size, double scale);

    //! Only for a size that dft::is_native() takes.
    const transform& fft() const { return *d_fft; }

    bin_set bins() const { return *d_bins.lock(); }
    void set(const bin_set& bins) { post(*d_bins.lock(), bins); }
    void edit(const coefficient_edit& parts);

    //! Lets the last setting take effect. A run of the next two must start with it.
    void take_change() { d_running = d_table.get(); }

    //! Filters one block of samples.
    void filter(const gr_complex* in, gr_complex* out);

    //! Filters one spectrum, which is in the map's order.
    void filter(const cycle_map& map, const gr_complex* in, gr_complex* out);

private:
    //! For our FFT, or else in natural order.
    struct table {
        std::optional<pair_table> pairs;
        vector_f direct, conjugate;
    };

    table make_table(const bin_set& bins) const;
    void post(bin_set& present, const bin_set& bins);

    size_t d_size;
    double d_scale;
    std::optional<transform> d_fft; //!< setters read only its layout
    std::optional<dft> d_dft;       //!< in its place
    latest<table> d_table;
    guarded<bin_set> d_bins;
    std::shared_ptr<const table> d_running;
    aligned<float> d_spectrum, d_filtered;
};

} // namespace gr::fde::detail
