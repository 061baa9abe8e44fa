// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::fde::detail {

//! A time in samples, in fixed point, so that sums of it gather no rounding errors.
struct sample_time {
    int64_t whole = 0;
    uint64_t fraction = 0; //!< in units of 2^-64, on top of `whole`

    //! The first that is not before `samples`.
    static sample_time of(double samples)
    {
        const double whole = std::floor(samples), rest = samples - whole;
        if (rest == 1) // it lay below a whole number by less than a double tells
            return { static_cast<int64_t>(whole) + 1, 0 };
        return { static_cast<int64_t>(whole),
                 static_cast<uint64_t>(std::ceil(rest * 0x1p64)) };
    }

    double samples() const
    {
        return static_cast<double>(whole) + static_cast<double>(fraction) * 0x1p-64;
    }

    sample_time operator+(sample_time other) const
    {
        const uint64_t sum = fraction + other.fraction;
        return { whole + other.whole + (sum < fraction ? 1 : 0), sum };
    }

    sample_time operator*(uint32_t count) const
    {
        const uint64_t low = (fraction & 0xffffffff) * count,
                       high = (fraction >> 32) * count + (low >> 32);
        return { whole * count + static_cast<int64_t>(high >> 32), fraction * count };
    }

    bool operator<(sample_time other) const
    {
        return whole != other.whole ? whole < other.whole : fraction < other.fraction;
    }
};

} // namespace gr::fde::detail
