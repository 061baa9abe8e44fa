// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

namespace gr::fde::detail {

//! exp(−2πj·k/n) in double precision, from two short tables and one product.
class roots_of_unity
{
public:
    explicit roots_of_unity(size_t n) : d_shift(floor_log2(n) / 2)
    {
        const size_t step = size_t{ 1 } << d_shift;
        const double turn = -1.0 / static_cast<double>(n);
        for (size_t k = 0; k < step; ++k)
            d_fine.push_back(phasor(turn * static_cast<double>(k)));
        for (size_t k = 0; k < n; k += step)
            d_coarse.push_back(phasor(turn * static_cast<double>(k)));
    }

    complex_d exactly(size_t k) const
    {
        return d_coarse[k >> d_shift] * d_fine[k & (d_fine.size() - 1)];
    }
    gr_complex operator()(size_t k) const { return gr_complex(exactly(k)); }

private:
    size_t d_shift;
    vector_d d_fine, d_coarse;
};

} // namespace gr::fde::detail
