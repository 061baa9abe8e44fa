// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel_account.h"

namespace gr::fde::cli {
namespace {

//! In cycles a sample. At this rate, following the phase costs about 1 dB.
constexpr double fastest_turning = 3e-6;

//! With less removed, the strongest tap may be noise.
constexpr double clear_db = 1;

//! A tenth of the paths' power beyond the filter allows 10 dB. A narrow source has wide
//! side lobes that need no taps, and then more is removed.
constexpr double least_share = 0.9, ample_db = 15;

} // namespace

void cancel_account::add_output(const gr_complex* y,
                                size_t n,
                                const canceller_engine& engine)
{
    d_after.add(y, n);
    d_floor += engine.floor_drop_db() * detail::real(n);
    d_count += detail::real(n);
    for (size_t r = 0; r < d_filters.size(); ++r) {
        const coefficients c = engine.coefficients(static_cast<int>(r));
        if (detail::energy(c.direct()) + detail::energy(c.conjugate()) == 0)
            continue;
        history& h = d_filters[r];
        h.last = c;
        if (engine.floor_drop_db() > clear_db) {
            h.last_peak = std::max_element(c.direct().begin(), c.direct().end(),
                                           detail::by_magnitude) -
                          c.direct().begin();
            h.first_peak = h.first_peak.value_or(h.last_peak);
        }
    }
}

//! How a reference's clock shows that it differs, if it does.
std::string cancel_account::drift(size_t r,
                                  const reference_match& found,
                                  std::optional<double> rate) const
{
    const history& h = d_filters[r];
    const auto slip =
        static_cast<size_t>(std::abs(h.last_peak - h.first_peak.value_or(0)));
    std::string how;
    if (found.clock_offset != 0)
        how = text("their samples slip by about ",
                   fixed(1e6 * std::abs(found.clock_offset), 0), " ppm");
    else if (d_filters.size() == 1 && h.last &&
             4 * slip > std::max<size_t>(h.last->direct().size(), 8))
        how =
            text("the lag has moved by ", slip, " samples, unless the path has changed");
    if (const double turning = std::abs(found.frequency_offset);
        turning > fastest_turning)
        how += text(how.empty() ? "" : ", and ", "their frequencies differ by ",
                    rate ? fixed(turning * *rate, 1) + " Hz"
                         : fixed(1e6 * turning, 1) + " millionths of the sample rate");
    return how;
}

void cancel_account::report(const command_line& line,
                            const recordings& all,
                            const matches& found,
                            const lag_follower& lags) const
{
    // A radio's DC is no interference.
    const double before = d_before.variance(), after = d_after.variance();
    const double removed_db =
                     before > 0 && after > 0 ? 10 * std::log10(before / after) : 0,
                 floor_db = d_floor / std::max(d_count, 1.0);
    bool is_explained = false;
    for (size_t r = 0; r < found.size(); ++r) {
        const std::optional<reference_match>& match = found[r];
        const std::string& name = all[r + 1].path();
        if (!match) {
            warn(text(name, " and ", all[0].path(),
                      " are unrelated: no signal is found in both"));
            continue;
        }
        const std::vector<lag_follower::jump>& jumps = lags.jumps(r);
        const long long lag = jumps.empty() ? match->lag : jumps.front().from;
        line.report() << "lag:          " << lag
                      << (lag < 0 ? " samples, so ahead of " : " samples behind ") << name
                      << '\n';
        if (!jumps.empty()) {
            const lag_follower::jump& first = jumps.front();
            warn(text(
                "the lag of ", name, " jumps from ", first.from, " to ", first.to,
                " before sample ", first.place, ", as if ",
                first.to > first.from ? name : all[0].path(), " had dropped ",
                std::abs(first.to - first.from), " samples",
                jumps.size() > 1 ? text(", and jumps ", jumps.size(), " times in all")
                                 : "",
                ". It was found again, but less is cancelled around such a place."));
        } else if (const std::string how = drift(r, *match, all[0].info().sample_rate);
                   !how.empty()) {
            warn(text("the clocks of ", name, " and ", all[0].path(), " drift apart: ",
                      how, ". More can be cancelled if both come from one clock."));
            is_explained = true;
        } else if (filter(r) && match->share < least_share &&
                   std::max(removed_db, floor_db) < ample_db) {
            warn(text("the paths from ", name,
                      " reach beyond the filter. Try a larger --ntaps."));
        }
    }
    const auto was_used = [](const history& h) { return h.last.has_value(); };
    if (std::none_of(d_filters.begin(), d_filters.end(), was_used) && !is_explained)
        warn(text("nothing was cancelled.",
                  line.has("cancel-narrow")
                      ? ""
                      : " Narrow signals are taken for stations; if the interference is "
                        "narrow, give --cancel-narrow."));
    line.report() << "removed:      " << fixed(removed_db, 1)
                  << " dB of the whole power\n"
                  << "noise floor:  " << fixed(floor_db, 1) << " dB lower\n";
}

} // namespace gr::fde::cli
