// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/cadence.h"
#include "filter/taps.h"
#include <vector>

namespace gr::fde::detail {

//! What the planner knows of a filter and its calls.
struct workload {
    size_t taps;
    tap_kind kind;
    size_t call;         //!< input samples a call; 0 for large calls
    cadence rate = {};   //!< with no common factor
    size_t channels = 1; //!< filters of this size on the same input
    bool in_time_domain = false;
    size_t branches = 1; //!< of an interpolating filter, of which this is one
};

/*!
 * \brief Which method a filter gets, and how it is cut up.
 *
 *     taps   0            B1                  B2
 *            ├──┬──┬──┬──┼─────────┬─────────┼───────────────────┬───── …
 *               head       tail 1: blocks B1   tail 2: blocks B2
 *
 * The head answers each call at once. Only the partitioned method has tails. A tail's
 * taps start one of its own blocks into the filter, so it needs only input that has
 * already arrived, and runs once a block. A *spread* tail starts two blocks in, and so
 * has a whole block's time for that work.
 *
 * Only the banded method interpolates by itself. Any other plan is then for each of the
 * filter's branches, and its costs are for all of them.
 */
struct plan {
    enum class kind { direct, window, partitioned, polyphase, banded };

    struct part {
        size_t fft_size; //!< 0 for a head that only runs in the time domain
        size_t partitions;
        bool spread = false;

        //! Where in the filter a tail starts.
        size_t first_tap() const { return spread ? fft_size : fft_size / 2; }
    };

    kind method = kind::direct;
    size_t head_taps = 0;
    part head{};
    std::vector<part> tails = {};

    //! Input samples that one transform of the head serves.
    size_t hop = 1;

    //! The part of the decimation that is done by folding the head's spectrum.
    size_t fold = 1;

    //! Fewer outputs than this cost the head less in the time domain than a transform.
    size_t direct_below = 0;

    //! In cycles: a transform of the head, and for each input sample, the head in the
    //! time domain and the tails.
    double hop_cost = 0, direct_cost = 0, tail_cost = 0;

    //! In cycles, for each call of the banded method.
    double call_cost = 0;

    //! About how many cycles a call of `n` samples takes.
    double cost(size_t n) const;

    //! The inputs that branches take in turns: enough to be worth a call of each, with
    //! outputs that stay in the cache.
    static size_t branch_piece(cadence rate)
    {
        return std::max(rate.input_of(4096), 64 * rate.decimation());
    }
};

//! The cheapest plan on the current target, by a model of the costs. Nothing is timed.
plan make_plan(const workload& work);

//! How a real stream reaches a kernel: as it is, in pairs, or with a Q of zero.
enum class real_route { banded, paired, widened };

//! The cheapest of them.
//! \param out_floats 1 for real outputs, and 2 for complex ones
real_route plan_real(const workload& work, size_t out_floats);

} // namespace gr::fde::detail
