// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>

namespace gr::fde::detail {

/*!
 * \brief Notices when waiting brings no more input because the input waits for us, and
 * then forbids it for a while. It reads no clock, and knows nobody's buffer.
 *
 *     source ─┬─ … ─ our block ─ … ─┐
 *             └──────────────────── add
 *
 * Here the source can get no further ahead of our output than its buffer is long, which
 * at our rate may be a few items. No block can see that. But it shows in the timing: the
 * input falls silent while we wait, and goes on as soon as we have run.
 *
 *     trusting ── a wait in vain ──► wary ── three stalls ──► abstaining
 *        ▲                           │  ▲                         │
 *        └───────── in time ─────────┘  └──────── in time ────────┘
 *
 * A wary block still gathers, but gives up after a short silence, like a network card's
 * packet timer. So a radio that was merely late loses next to nothing, and neither does a
 * flowgraph in which the stalls come back.
 */
class stall_guard
{
public:
    using time = std::chrono::steady_clock::time_point;
    using duration = time::duration;

    //! On a busy core, a thread may have to wait this long to run.
    static constexpr duration longest_turn = std::chrono::milliseconds(5);

    bool allows_waiting(time now) const { return now >= d_abstains_until; }

    //! When to stop waiting for the piece after the one of `last_arrival`.
    time give_up(time last_arrival) const;

    //! Says that input has come, `gap` after the last.
    //! \param telling whether that gap shows the source's pace. A nap or a pause doesn't.
    void arrived(time now, duration gap, bool starts_batch, bool telling);

    //! Says that a batch of this `age` runs because nothing came for so long.
    //! \return whether that is more than a gap between two pieces
    bool timed_out(time now, duration age, duration silence);

private:
    duration patience() const;
    void count_stall(time now);

    duration d_typical_gap{}; //!< the one in which a moment is likely to fall
    duration d_longest_gap{}; //!< within the batch
    bool d_timed_out = false; //!< since the last arrival

    //! The last wait in vain, until input comes: its end and its length.
    time d_vain_end;
    duration d_vain{};

    //! The stalls in a row.
    int d_stalls = 0;
    duration d_lost{};
    time d_last_stall;

    time d_wary_until, d_abstains_until;
};

} // namespace gr::fde::detail
