// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/transform.h"
#include "filter/kernels/pair_kernels.h"
#include "filter/taps.h"
#include <optional>

namespace gr::fde::detail {

/*!
 * \brief FFT, pair filter and IFFT for a run of taps: one transform each way a window.
 *
 * With one partition it filters each window circularly, and remembers nothing. With
 * more, each partition has N/2 taps, windows advance by N/2, and the spectra of earlier
 * windows are kept for the later partitions.
 */
class section
{
public:
    //! \param fold write only every so many outputs: a power of two, at most the lanes
    section(const tap_span& taps, size_t fft_size, size_t partitions, size_t fold = 1);

    size_t fft_size() const { return d_fft.size(); }
    size_t partitions() const { return d_partitions; }

    /*!
     * Filters a window of `valid` samples and then zeros, and writes `count` outputs
     * from `first` on. Both count folded outputs.
     */
    void filter(const gr_complex* window,
                size_t valid,
                size_t first,
                size_t count,
                gr_complex* out);

    //! The same for a whole window and the second half of its outputs, in small steps.
    size_t steps() const { return d_fft.pairs() + 2 * slices(); }
    void step(size_t index, const gr_complex* window, gr_complex* out);

    //! Says that the last window was whole: the next is N/2 later.
    void advance() { d_newest = (d_newest == 0 ? d_partitions : d_newest) - 1; }

    //! Recalls the windows before the one that starts at `window`.
    void prime(const gr_complex* window);

private:
    //! The short inverse transform of a decimating filter.
    struct folding {
        folding(const transform& full, size_t factor);
        void finish(size_t first, size_t count, gr_complex* out);

        size_t factor;
        transform fft;
        aligned<float> folded;         //!< in the order of the full transform
        aligned<float> spectrum;       //!< in the order of the short one
        std::vector<uint32_t> sources; //!< from the first to the second
    };

    size_t slices() const
    {
        return std::clamp<size_t>(d_fft.pairs() / 4, 1, d_fft.most_slices());
    }
    void filter_pair(size_t pair);
    size_t spectrum_stride() const { return d_partitions * d_fft.couple_floats(); }
    size_t table_stride() const { return spectrum_stride() * (d_linear ? 1 : 2); }

    transform d_fft;
    const pair_kernels& d_kernels;
    size_t d_partitions;
    size_t d_newest = 0;
    bool d_linear;
    aligned<float> d_table;
    aligned<float> d_spectra;
    aligned<float> d_filtered;
    std::optional<folding> d_folding;
};

} // namespace gr::fde::detail
