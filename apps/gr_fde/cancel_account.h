// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lag_follower.h"
#include "sample_sums.h"
#include <gnuradio/fde/canceller_engine.h>

namespace gr::fde::cli {

//! What the canceller has done over a whole recording.
class cancel_account
{
public:
    explicit cancel_account(int references) : d_filters(references) {}

    void add_input(const gr_complex* x, size_t n) { d_before.add(x, n); }
    void add_output(const gr_complex* y, size_t n, const canceller_engine& engine);

    //! The last that was in use for a reference.
    const std::optional<coefficients>& filter(size_t r) const
    {
        return d_filters[r].last;
    }

    //! Prints the figures, and warns of whatever has kept them low.
    void report(const command_line& line,
                const recordings& all,
                const matches& found,
                const lag_follower& lags) const;

private:
    struct history {
        std::optional<coefficients> last;
        std::optional<ptrdiff_t> first_peak; //!< the strongest tap
        ptrdiff_t last_peak = 0;
    };

    std::string
    drift(size_t r, const reference_match& found, std::optional<double> rate) const;

    std::vector<history> d_filters;
    sample_sums d_before, d_after;
    double d_floor = 0, d_count = 0;
};

} // namespace gr::fde::cli
