// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/dispatch.h"
#include <array>

namespace gr::fde::detail {

//! What the passes of a rail filter work on. rail_passes.cc shows what each does.
struct rail_job {
    static constexpr size_t lanes = 8, row_floats = 2 * lanes;

    //! The passes that touch the caller's samples take a window in so many equal parts.
    static constexpr size_t segments = 8;

    //! Floats in the table for a group of four rows: three vectors of twiddles, and for
    //! each row one response, or two if the filter couples the rails.
    static constexpr size_t twiddle_floats = 3 * lanes;
    static constexpr size_t group_floats(bool couples)
    {
        return twiddle_floats + (couples ? 8 : 4) * row_floats;
    }

    std::array<const float*, segments> in;
    std::array<float*, segments> out;
    size_t rows;
    float* work;
    const float* spectrum; //!< where the way back starts, if it is taken alone

    //! w, w² and w³ for each block of the first stage. Block 0 is the whole window, and
    //! the quarters of block b are 4b + 1 to 4b + 4.
    const float* twiddles;
    const float* table;
    const float *next_input, *output; //!< to fetch into the cache meanwhile
};

struct rail_passes {
    void (*there)(const rail_job&);
    void (*back)(const rail_job&);
    void (*both)(const rail_job&);
    void (*both_halving)(const rail_job&); //!< makes only the even outputs
};

//! Null for a target that has none.
const rail_passes* rail_passes_for(int64_t target, bool couples);

} // namespace gr::fde::detail
