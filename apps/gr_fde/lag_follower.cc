// SPDX-License-Identifier: GPL-3.0-or-later
#include "lag_follower.h"

namespace gr::fde::cli {
namespace {

//! A lag that holds removes more than this, and than this share of the most dB so far.
constexpr double least_db = 1, least_share_of_best = 0.7;

//! Where a filter could not hold most of the paths, the strongest is only one of many.
constexpr double least_share_of_paths = 0.5;

//! Of the main recording. It is short, so that the lag is the one that holds here.
constexpr size_t sought_samples = 1 << 15;

//! A search costs some 30 times what cancelling does. So after the first few, those that
//! find nothing new may cover only one sample in 30.
constexpr size_t free_searches = 6, samples_for_one_searched = 30;

} // namespace

lag_follower::lag_follower(
    recordings& all, matches& found, int ntaps, int delay, bool is_wanted)
    : d_all(all),
      d_found(found),
      d_ntaps(ntaps),
      d_delay(delay),
      d_is_wanted(is_wanted),
      d_jumps(found.size())
{
    // The first search may have found the lag of a later part.
    for (size_t r = 0; r < found.size(); ++r)
        if (seek(r, 0))
            d_jumps[r].clear();
}

void lag_follower::watch(size_t place, double removed_db)
{
    d_best_db = std::max(d_best_db, removed_db);
    if (removed_db > std::max(least_db, least_share_of_best * d_best_db)) {
        d_pause = d_next_search = 0;
        return;
    }
    if (place < d_next_search)
        return;
    for (size_t r = 0; r < d_found.size(); ++r)
        if (seek(r, place))
            d_pause = 0;
    d_pause = std::max(2 * d_pause, sought_samples);
    d_next_search = place + d_pause;
}

bool lag_follower::seek(size_t reference, size_t place)
{
    std::optional<reference_match>& match = d_found[reference];
    if (!d_is_wanted || !match || match->is_narrow || match->clock_offset != 0)
        return false;
    samples x(sought_samples);
    x.resize(d_all[0].peek(static_cast<long long>(place), x));
    for (size_t i = 0; i < reaches.size(); ++i) {
        const auto reach = static_cast<long long>(reaches[i]);
        const size_t searched = sought_samples + 2 * reaches[i];
        if (d_searched_in_vain[i] >=
            free_searches * searched + place / samples_for_one_searched)
            continue;
        samples r(searched);
        d_all[reference + 1].peek(static_cast<long long>(place) - reach, r);
        const std::optional<reference_match> here = match_reference(x, r, d_ntaps);
        const bool is_clear = here && !here->is_narrow;

        // The canceller itself follows a path that stays under its filter.
        const long long tap = is_clear ? here->lag + reach + d_delay : 0;
        if ((tap < 0 || tap >= d_ntaps) && here->share >= least_share_of_paths) {
            const long long lag = match->lag + tap - match->lead;
            d_jumps[reference].push_back({ place, std::exchange(match->lag, lag), lag });
            match->share = here->share;
            align(d_all[reference + 1], *match, d_delay);
            return true;
        }
        d_searched_in_vain[i] += searched;
        if (is_clear)
            break;
    }
    return false;
}

} // namespace gr::fde::cli
