// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line_up.h"
#include <array>

namespace gr::fde::cli {

//! Finds a reference's lag again where less is cancelled than before, as after a radio
//! has dropped samples, and shifts the reference to suit.
class lag_follower
{
public:
    //! So much of a reference must be kept behind the work.
    static constexpr size_t longest_jump = 1 << 19;

    struct jump {
        size_t place; //!< where it was noticed
        long long from, to;
    };

    //! \param found as line_up() left them. They are kept up to date.
    //! \param is_wanted false if the user gave the lags
    lag_follower(recordings& all, matches& found, int ntaps, int delay, bool is_wanted);

    //! Says how much was cancelled just before `place`.
    void watch(size_t place, double removed_db);

    const std::vector<jump>& jumps(size_t reference) const { return d_jumps[reference]; }

private:
    //! How far a reference is searched either way. The short search is the cheap one.
    static constexpr std::array<size_t, 2> reaches{ 1 << 14, longest_jump };

    //! Says whether it has shifted the reference.
    bool seek(size_t reference, size_t place);

    recordings& d_all;
    matches& d_found;
    int d_ntaps, d_delay;
    bool d_is_wanted;
    std::vector<std::vector<jump>> d_jumps;
    double d_best_db = 0;
    size_t d_pause = 0, d_next_search = 0;
    std::array<size_t, reaches.size()> d_searched_in_vain{}; //!< in samples
};

} // namespace gr::fde::cli
