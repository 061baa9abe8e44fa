// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_up.h"

namespace gr::fde::cli {
namespace {

//! The lag is sought in so many samples at a time, and so is at most about that.
constexpr size_t stretch = 1 << 20;

//! The interference may come on late. All that is searched stays in memory.
constexpr size_t most_stretches = 8;

std::optional<reference_match>
search(shifted_input& main, shifted_input& reference, int ntaps, bool narrow_too)
{
    for (size_t first = 0; first < most_stretches * stretch; first += stretch) {
        const samples x = main.look(first, stretch), r = reference.look(first, stretch);
        if (auto found = match_reference(x, r, ntaps);
            found && (narrow_too || !found->is_narrow))
            return found;
        if (std::min(x.size(), r.size()) < stretch)
            break;
    }
    return std::nullopt;
}

void require_one_rate(const shifted_input& main, const shifted_input& reference)
{
    const auto ours = main.info().sample_rate, theirs = reference.info().sample_rate;
    if (ours && theirs && std::abs(*theirs / *ours - 1) > 1e-6)
        refuse(reference.path(), ": its sample rate is ", *theirs, " Hz, but that of ",
               main.path(), " is ", *ours, " Hz");
}

} // namespace

matches line_up(const command_line& line, recordings& all, int ntaps, int delay)
{
    const auto given = line.get("lag", std::vector<int>());
    if (!given.empty() && given.size() + 1 != all.size())
        throw usage_error(text("--lag must be given once for each reference: ",
                               all.size() - 1, " times, not ", given.size()));
    matches found;
    for (size_t i = 1; i < all.size(); ++i) {
        require_one_rate(all[0], all[i]);
        auto match = given.empty()
                         ? search(all[0], all[i], ntaps, line.has("cancel-narrow"))
                         : reference_match{ given[i - 1], 0, 0, delay, 1 };
        if (match) {
            match->lead = line.has("delay") ? delay : match->lead;
            align(all[i], *match, delay);
        }
        found.push_back(match);
    }
    if (std::none_of(found.begin(), found.end(),
                     [](const auto& match) { return match.has_value(); }))
        refuse(all[1].path(), " and ", all[0].path(),
               " are unrelated: no signal is found in both",
               found.size() > 1 ? ", nor for any other reference" : "",
               ". They must be made at one time and on one frequency. If they start more "
               "than a million samples apart, give --lag.",
               line.has("cancel-narrow")
                   ? ""
                   : " If the interference is narrow, give --cancel-narrow.");
    return found;
}

} // namespace gr::fde::cli
