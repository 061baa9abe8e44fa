// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iq/image_fit.h"
#include <optional>

namespace gr::fde::detail {

//! Estimates the image again and again: soon after a start, and then ever less often.
class iq_tracker
{
public:
    iq_tracker(int ntaps, double time_constant)
        : d_fit(ntaps),
          d_statistics(time_constant),
          d_start(d_fit.pure_delay()),
          d_longest_wait(static_cast<size_t>(
              std::clamp<double>(time_constant / 4, first_wait, 1 << 18)))
    {
    }

    const image_fit& fit() const { return d_fit; }
    const coefficients& start() const { return d_start; }

    //! Forgets the samples so far, and builds on `start`, which is of the fit's form.
    void restart(const coefficients& start)
    {
        d_start = start;
        d_statistics.clear();
        d_left = d_wait = first_wait;
        d_stamp = 0;
        d_latest.reset();
    }

    //! How many samples observe() takes before its next estimate.
    size_t left() const { return d_left; }

    //! Takes up to left() samples, and returns an estimate if one is due and new.
    std::optional<coefficients> observe(const gr_complex* x, size_t n)
    {
        d_statistics.add(x, n);
        d_left -= n;
        if (d_left > 0)
            return std::nullopt;
        const pair_sums sums = d_statistics.sums();
        const bool is_new = std::exchange(d_stamp, sums.all_frames) != sums.all_frames;
        d_left = d_wait;
        if (!is_new)
            return std::nullopt;
        const bool has_settled = d_wait == d_longest_wait;
        d_wait = std::min(2 * d_wait, d_longest_wait);
        return d_latest =
                   d_fit.improved(d_start, sums, has_settled ? d_latest : std::nullopt);
    }

private:
    static constexpr size_t first_wait = 8192;

    image_fit d_fit;
    pair_statistics d_statistics;
    coefficients d_start;
    std::optional<coefficients> d_latest;
    size_t d_longest_wait, d_wait = first_wait, d_left = first_wait;
    size_t d_stamp = 0;
};

} // namespace gr::fde::detail
