// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stall_guard.h"

#include <algorithm>
#include <utility>

namespace gr::fde::detail {
namespace {

using namespace std::chrono_literals;

//! A silence stands out if it is over this part of its batch, and over so many of the
//! batch's longest gap. Anything less is the usual jitter.
constexpr int part_of_batch = 8, longest_gaps = 2;

//! Stalls in a row that settle it. A busy CPU makes one or two.
constexpr int stalls_as_proof = 3;

//! Two stalls are in a row if they are no more than so many times their length apart.
//! Rarer ones cost less than gathering saves.
constexpr int widest_spacing = 20;

//! A verdict holds for so many times what it cost to reach, so new tries cost 1%.
constexpr int verdict_life = 100;

//! Outlasts a few batches, so that stalls which come back meet a short patience.
constexpr stall_guard::duration probation = 1s;

//! A wary block sits out so many typical gaps, and at least what a wake-up may take.
constexpr int patience_in_gaps = 3;
constexpr stall_guard::duration least_patience = 1ms;

//! The typical gap is taken over about this long: a few batches.
constexpr stall_guard::duration gap_memory = 20ms;

} // namespace

stall_guard::duration stall_guard::patience() const
{
    return std::max(least_patience, patience_in_gaps * d_typical_gap);
}

stall_guard::time stall_guard::give_up(time last_arrival) const
{
    return last_arrival < d_wary_until ? last_arrival + patience() : time::max();
}

bool stall_guard::timed_out(time now, duration age, duration silence)
{
    d_timed_out = true;
    const bool stands_out =
        part_of_batch * silence > age && silence > longest_gaps * d_longest_gap;
    if (!stands_out && now < give_up(now - silence))
        return false;
    d_vain = std::max(silence, 1ns);
    d_vain_end = now;
    if (now >= d_wary_until)
        d_wary_until = now + verdict_life * silence;
    return true;
}

void stall_guard::arrived(time now, duration gap, bool starts_batch, bool telling)
{
    if (d_vain > duration::zero() && now - d_vain_end < longest_turn)
        count_stall(now);
    d_vain = {};

    // A gap with a time-out in it may be of our own making.
    if (!std::exchange(d_timed_out, false) && telling) {
        const double weight = std::chrono::duration<double>(gap) / (gap + gap_memory);
        d_typical_gap +=
            std::chrono::duration_cast<duration>(weight * (gap - d_typical_gap));
        d_longest_gap = std::max(d_longest_gap, gap);
    }
    if (starts_batch)
        d_longest_gap = {};
}

void stall_guard::count_stall(time now)
{
    if (now - std::exchange(d_last_stall, now) > widest_spacing * d_vain) {
        d_stalls = 0;
        d_lost = {};
    }
    d_lost += d_vain;
    if (++d_stalls < stalls_as_proof)
        return;
    d_abstains_until = now + verdict_life * std::exchange(d_lost, {});
    d_wary_until = d_abstains_until + probation;
    d_stalls = 0;
}

} // namespace gr::fde::detail
