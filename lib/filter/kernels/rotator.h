// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/aligned.h"

namespace gr::fde::detail {

//! A phase in turns, over 2^64. It wraps exactly, so it never drifts.
using fine_phase = uint64_t;

fine_phase to_fine_phase(double turns);

//! Multiplies samples by a phasor that turns back by a fixed step.
class rotator
{
public:
    explicit rotator(fine_phase step);

    //! x[i] *= exp(−j·(first + i·step))
    void turn_back(gr_complex* x, size_t n, fine_phase first) const;

private:
    fine_phase d_step;
    aligned<gr_complex> d_ramp;
    void (*d_multiply)(float* x, const float* ramp, gr_complex start, size_t n);
};

} // namespace gr::fde::detail
