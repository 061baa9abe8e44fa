// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <chrono>
#include <utility>

namespace gr::fde::detail {

/*!
 * \brief Notices when the input stops only because the block holds so much, and then lets
 * it hold less.
 *
 *     source ─┬─ our block ─ … ─┐
 *             └──────────────── add
 *
 * Here the source can get no further ahead of our output than its buffer is long. No
 * block can see that. But it shows: batch after batch runs out of time, and each time the
 * input goes on as soon as the batch has run.
 */
class stall_guard
{
public:
    using time = std::chrono::steady_clock::time_point;

    //! How much of `room` a batch may take.
    size_t allowed(size_t room, time now) const
    {
        return now < d_until ? std::min(room, d_limit) : room;
    }

    //! Says that `held` items have run because no more came.
    void timed_out(size_t held, size_t buffer, time now)
    {
        d_suspect = 4 * held >= buffer; // a shorter batch fills nobody's buffer
        if (d_suspect) {
            d_stalled_at = held;
            d_timeout = now;
        }
    }

    //! Says that input has come, `gap` after the last.
    void arrived(time now, time::duration gap, time::duration pause)
    {
        if (std::exchange(d_suspect, false) && now - d_timeout < pause) {
            if (++d_stalls >= proof) {
                d_limit = d_stalled_at / 2;
                d_until = now + retry;
            }
        } else if (gap >= pause) { // the source has pauses of its own
            *this = {};
        }
    }

    //! Says that `total` gathered items have run while the input flowed.
    void flowed(size_t total)
    {
        if (4 * total > 3 * d_stalled_at)
            d_stalls = 0;
    }

private:
    //! Stalls in a row. A busy CPU makes one or two.
    static constexpr int proof = 3;

    //! A wrong limit costs CPU time, and a new try costs one stall.
    static constexpr std::chrono::seconds retry{ 10 };

    bool d_suspect = false;
    int d_stalls = 0;
    size_t d_stalled_at = 0, d_limit = 0;
    time d_timeout, d_until;
};

} // namespace gr::fde::detail
