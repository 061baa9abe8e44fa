// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Operations on whole sequences in double precision, for making coefficients.

#include "support/numbers.h"

namespace gr::fde::detail {

//! The full linear convolution of two sequences that are not empty.
vector_d convolve(const vector_d& a, const vector_d& b);

//! exp(πj·k²/N) for k below N. As k·n = (k² + n² − (n − k)²) / 2, it turns a DFT of any
//! length into a convolution (Bluestein, 1970).
vector_d bluestein_chirp(size_t size);

//! The inverse DFT of any length, scaled by 1/N.
vector_d inverse_dft(const vector_d& bins);

} // namespace gr::fde::detail
