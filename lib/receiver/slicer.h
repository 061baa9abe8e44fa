// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"
#include <array>

namespace gr::fde::detail {

//! Symbols that are handled side by side, with their parts apart so that loops vectorise.
struct symbol_group {
    static constexpr size_t size = 16;
    std::array<float, size> re, im;
};

//! A constellation: its nearest points, and the figures that adaptation needs.
struct slicer {
    explicit slicer(vector_f constellation);

    symbol_group decide(const symbol_group& z) const;

    vector_f points;
    float power = 0;      //!< the mean of |s|²
    float spacing;        //!< the least squared distance between two points
    float modulus = 0;    //!< CMA's target for |s|²
    float dispersion = 0; //!< the power of CMA's error on perfect symbols
    bool circular;        //!< whether the mean of s² is small, unlike BPSK's
};

} // namespace gr::fde::detail
