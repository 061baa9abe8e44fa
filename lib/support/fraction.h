// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>

namespace gr::fde::detail {

//! The numerator and denominator that `x` is the quotient of, but for rounding, by its
//! continued fraction. It is for numbers from 1 to about a million.
inline std::optional<std::pair<uint64_t, uint64_t>> as_fraction(double x)
{
    // With larger denominators, numbers that are no such quotient would begin to pass for
    // one.
    constexpr double largest_denominator = 1e6;
    constexpr double rounding = 2 * std::numeric_limits<double>::epsilon();
    long double rest = x, above = 1, below = 0, last_above = 0, last_below = 1;
    for (;;) {
        const long double whole = std::floor(rest);
        last_above = std::exchange(above, whole * above + last_above);
        last_below = std::exchange(below, whole * below + last_below);
        if (!(below <= largest_denominator))
            return std::nullopt;
        if (std::abs(above / below - x) <= rounding * x)
            return std::pair(static_cast<uint64_t>(above), static_cast<uint64_t>(below));
        rest = 1 / (rest - whole);
    }
}

} // namespace gr::fde::detail
