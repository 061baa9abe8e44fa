// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/order_checks.h"
#include "filter/coefficient_data.h"
#include "filter/kernels/pair_table.h"
#include "support/errors.h"
#include "support/latest.h"

namespace gr::fde::detail {

//! V, W and H of a circular filter.
struct bin_set {
    vector_f V, W, H;

    //! `given`, unless it is 0: then the number of bins.
    size_t fft_size(long long given) const
    {
        return given != 0 ? check_fft_size("fft_size", given)
                          : check_fft_size("the number of bins in V, W or H",
                                           static_cast<long long>(count_bins(V, W, H)));
    }
};

//! The setters of a block that has V, W and H as bins, and the table that they make.
template <class Block>
class with_bins : public Block
{
public:
    void set_v(const vector_f& bins) override { replace(&bin_set::V, bins); }
    void set_w(const vector_f& bins) override { replace(&bin_set::W, bins); }
    void set_h(const vector_f& bins) override { replace(&bin_set::H, bins); }

    void set_bins(const vector_f& V, const vector_f& W, const vector_f& H) override
    {
        const std::lock_guard lock(d_setting);
        post({ V, W, H });
    }

protected:
    //! \param scale a factor on the responses
    //! \param arguments for the base class
    template <class... Arguments>
    with_bins(bin_set bins, size_t size, double scale, const Arguments&... arguments)
        : Block(arguments...),
          d_fft(size),
          d_scale(scale),
          d_table(make_table(bins)),
          d_bins(std::move(bins))
    {
    }

    std::shared_ptr<const pair_table> table() const { return d_table.get(); }

    transform d_fft; //!< setters read only its layout

private:
    pair_table make_table(const bin_set& bins) const
    {
        const auto [direct, conjugate] = pair_responses(bins.V, bins.W, bins.H);
        if (direct.size() != 1 && direct.size() != d_fft.size())
            refuse("V, W or H has ", direct.size(), " bins, but the FFT size is ",
                   d_fft.size());
        check_taps("(V + W)·H", narrow(direct));
        check_taps("(V - W)·H", narrow(conjugate));
        pair_table made(d_fft);
        made.set_responses(d_fft, direct, conjugate, d_scale);
        return made;
    }

    void post(bin_set bins)
    {
        d_table.set(make_table(bins));
        d_bins = std::move(bins);
    }

    using bin_member = vector_f bin_set::*;

    void replace(bin_member part, const vector_f& values)
    {
        const std::lock_guard lock(d_setting);
        bin_set bins = d_bins;
        bins.*part = values;
        post(std::move(bins));
    }

    double d_scale;
    latest<pair_table> d_table;
    std::mutex d_setting;
    bin_set d_bins;
};

} // namespace gr::fde::detail
