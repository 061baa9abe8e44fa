// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/methods/method.h"

namespace gr::fde::detail {

//! Which samples of a stream have an output.
class decimator
{
public:
    explicit decimator(size_t factor) : d_factor(factor) {}

    size_t decimation() const { return d_factor; }

    //! How many input samples come before the next one that has an output.
    size_t skip() const { return d_skip; }

protected:
    //! How many of `available` samples give at most `space` outputs.
    size_t fitting(size_t available, size_t space) const
    {
        return static_cast<size_t>(
            std::min<uint64_t>(available, d_skip + uint64_t{ space } * d_factor));
    }

    //! Moves on by `n` samples, and returns how many of them have an output.
    size_t pass(size_t n)
    {
        const size_t kept = count_kept(n, d_skip, d_factor);
        d_skip = d_skip + kept * d_factor - n;
        return kept;
    }

    size_t d_skip = 0;

private:
    size_t d_factor;
};

} // namespace gr::fde::detail
