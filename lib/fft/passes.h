// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/dispatch.h"

namespace gr::fde::detail {

//! The pass that touches the caller's samples: `radix` legs of `leg_rows` rows each.
struct outer_pass {
    size_t radix;        //!< 4, 8 or 16
    size_t leg_rows;     //!< M / radix
    size_t leg_pitch;    //!< floats from one leg to the next in the work area
    size_t sample_pitch; //!< samples from one row to the next in the input; usually L
    size_t first_row, end_row; //!< of each leg: the part to do
};

//! A radix-8 pass over neighbouring blocks of eight legs each.
struct inner_pass {
    float* rows;
    size_t blocks;
    size_t leg_pitch;      //!< floats in a leg
    const float* twiddles; //!< seven complex numbers a block
};

/*!
 * L data sets, which go through the second stage side by side.
 *
 * Exchanging real and imaginary parts mirrors a spectrum. So the partners of a tile's
 * sets need no twiddles of their own: with their parts exchanged on the way in and out,
 * the same arithmetic gives X(N − k) just where the first tile has X(k).
 */
struct tile {
    const uint32_t* order; //!< the offset of each set's row in the work area
    const float* twiddles; //!< L − 1 rows
    size_t stride;         //!< floats from one row of bins to the next
    size_t real_part;      //!< its offset within a row: 0, or L to exchange the parts
    const float* ahead;    //!< L rows to fetch into the cache meanwhile
};

//! One target's passes for rows of one width. passes.cc shows what each does.
struct fft_passes {
    size_t lanes;
    void (*load_lanes)(const outer_pass&, const float* in, size_t count, float* work);
    void (*first_stage)(const inner_pass&);
    void (*finish_sets)(const tile&, const float* work, float* bins);
    void (*inverse_finish_sets)(const tile&, const float* bins, float* work);
    void (*inverse_first_stage)(const inner_pass&);
    void (*store_lanes)(
        const outer_pass&, const float* work, size_t first, size_t count, float* out);
};

//! The passes of `target` with the widest rows that a transform of `size` can fill.
const fft_passes& passes_for(int64_t target, size_t size);

inline size_t widest_lanes(int64_t target) { return passes_for(target, SIZE_MAX).lanes; }

} // namespace gr::fde::detail
