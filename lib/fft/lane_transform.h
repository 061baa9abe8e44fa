// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/layout.h"

namespace gr::fde::detail {

//! Steps 1 and 2 alone: a DFT of M points down each lane of the widest rows.
class lane_transform
{
public:
    //! \param points a power of two, at least 32
    explicit lane_transform(size_t points)
        : d_fft(fft_layout::get(points * widest_lanes(current_target())))
    {
    }

    size_t points() const { return d_fft->sets; }
    size_t lanes() const { return d_fft->lanes; }
    int64_t target() const { return d_fft->target; }
    size_t work_floats() const { return d_fft->row_offset(points()); }

    //! Where the row of bin `k` will be. Its lanes are in an order of the target's own.
    uint32_t offset_of(size_t k) const
    {
        return static_cast<uint32_t>(
            d_fft->row_offset(bit_reverse(k & (points() - 1), points())));
    }

    //! Takes `rows` rows that start `pitch` samples apart, and zeros for the rest.
    void forward(const gr_complex* in, size_t pitch, size_t rows, float* work) const
    {
        outer_pass outer = d_fft->outer;
        outer.sample_pitch = pitch;
        d_fft->passes.load_lanes(outer, floats(in), rows * lanes(), work);
        for (size_t leg = 0; leg < outer.radix; leg += legs_at_once())
            for (const fft_layout::level& level : d_fft->levels) {
                const size_t blocks = outer.leg_rows >> floor_log2(level.block_rows);
                d_fft->passes.first_stage(
                    { work + leg * outer.leg_pitch, legs_at_once() * blocks,
                      level.block_rows / 4 * lanes(),
                      floats(level.twiddles.data() + 7 * leg * blocks) });
            }
    }

private:
    //! Short legs lie end to end.
    size_t legs_at_once() const
    {
        return d_fft->levels.size() > 1 ? 1 : d_fft->outer.radix;
    }

    std::shared_ptr<const fft_layout> d_fft;
};

} // namespace gr::fde::detail
