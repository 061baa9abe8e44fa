// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace gr::fde::detail {

/*!
 * \brief Counts the work of fits. A unit is one round of fitting and deciding, for one
 * symbol.
 *
 * It counts rather than reads a clock, so that the same input always gives the same
 * symbols, however busy the CPU is.
 */
class work_meter
{
public:
    void add(size_t symbols, double rounds)
    {
        constexpr double solving = 160; // in symbols: what a round costs with none
        d_work += (static_cast<double>(symbols) + solving) * rounds;
    }

    //! The work since the last call.
    double take() { return std::exchange(d_work, 0); }

private:
    double d_work = 0;
};

//! A token bucket of such work. Times count symbols.
class work_budget
{
public:
    //! \param allowance for each symbol that passes
    //! \param most that can be saved up
    constexpr work_budget(double allowance, double most)
        : d_allowance(allowance), d_most(most), d_left(most)
    {
    }

    //! The share of the most that is there. It may be overdrawn.
    double share(int64_t now) const { return left(now) / d_most; }

    void spend(int64_t now, double work)
    {
        d_left = left(now) - work;
        d_since = now;
    }

private:
    double left(int64_t now) const
    {
        return std::min(d_left + d_allowance * static_cast<double>(now - d_since),
                        d_most);
    }

    double d_allowance, d_most, d_left;
    int64_t d_since = 0;
};

} // namespace gr::fde::detail
