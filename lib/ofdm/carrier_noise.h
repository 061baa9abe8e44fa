// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/layout.h"

namespace gr::fde::detail {

//! So many deviations above its mean, an average of errors is no longer chance.
inline float chance_limit(float values) { return 1 + 4 / std::sqrt(values); }

/*!
 * \brief The noise's variance on each carrier.
 *
 * A carrier's own few errors would be a noisy estimate, so all share one level. Only one
 * that clearly stands out, as under a tone, keeps its own.
 */
class carrier_noise
{
public:
    explicit carrier_noise(const ofdm_layout& layout)
        : d_used(layout.used),
          d_own(layout.size),
          d_windows(real(layout.preamble.size()) / real(layout.size))
    {
    }

    //! What one bin's errors have been, and the variance to expect where they were that.
    float own(uint32_t bin) const { return d_own[bin]; }
    float pooled(float own) const { return own > d_limit ? own : d_level; }

    //! From a preamble's residual.
    void start(const std::vector<float>& spectrum)
    {
        std::copy(spectrum.begin(), spectrum.end(), d_own.begin());
        d_count = std::min(static_cast<float>(d_windows), memory);
        d_level = INFINITY;
        for (int round = 0; round < 4; ++round) // each takes a tone down by 10 dB or so
            pool();
        d_floor = d_level / deepest_fall;
    }

    //! Takes a symbol's squared errors in some bins.
    void update(const uint32_t* bins, const float* errors, size_t count)
    {
        const float share = 1 / (d_count + 1);
        for (size_t i = 0; i < count; ++i)
            d_own[bins[i]] += share * (errors[i] - d_own[bins[i]]);
        d_count = std::min(d_count + 1, memory);
        pool();
        d_level = std::max(d_level, d_floor);
    }

private:
    //! In symbols. A carrier then stands out at 3 dB.
    static constexpr float memory = 16;

    //! Within a frame, so that a signal with no noise at all stays in range.
    static constexpr float deepest_fall = 1000;

    void pool()
    {
        const float margin = chance_limit(std::max(d_count, 1.0f)),
                    limit = margin * d_level;
        d_level =
            sum_of<float>(d_used.size(),
                          [&](size_t i) { return std::min(d_own[d_used[i]], limit); }) /
            static_cast<float>(d_used.size());
        d_limit = margin * d_level;
    }

    const ofdm_layout::bin_row& d_used;
    std::vector<float> d_own;
    double d_windows; //!< of the DFT, in a preamble
    float d_count = 0, d_level = 0, d_limit = 0, d_floor = 0;
};

} // namespace gr::fde::detail
