// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/planner/plan.h"
#include "support/numbers.h"
#include <array>
#include <atomic>
#include <memory>

namespace gr::fde::detail {

class worker_pool;

//! One for each class of method.
enum class method_kind {
    direct,
    window,
    partitioned,
    polyphase,
    banded,
    branched,
    shared_window,
    muting,
    threaded,
    switching,
    paired,
    widened,
    channels,
    count
};

//! How many of each kind have been made. A test of random filters must raise them all.
inline std::array<std::atomic<size_t>, static_cast<size_t>(method_kind::count)>
    methods_made{};

/*!
 * \brief One way to carry out one filter.
 *
 * It keeps no samples: it reads the input's past from just before the pointer it is
 * given. Nothing here allocates.
 */
template <class In, class Out>
class basic_method
{
public:
    basic_method(method_kind kind, size_t hop) : d_hop(hop)
    {
        ++methods_made[static_cast<size_t>(kind)];
    }
    virtual ~basic_method() = default;

    //! How many samples before `x` run() reads.
    size_t reach() const { return d_reach; }

    //! How many samples before `x` prime() reads, if that is more.
    size_t priming_reach() const { return d_priming_reach; }

    //! The most input samples that one transform serves.
    size_t hop() const { return d_hop; }

    //! The most samples, up to `n`, that end with a whole hop. It may be none.
    virtual size_t whole_hops(size_t n) const { return n / hop() * hop(); }

    //! How many of `available` samples to run next, if the outputs of `fitting` fit.
    size_t best_take(size_t available, size_t fitting) const
    {
        // Stopping at a hop saves a transform only if some input must be left over
        // anyway.
        if (available <= fitting)
            return available;
        const size_t whole = whole_hops(fitting);
        return whole > 0 ? whole : fitting;
    }

    //! Starts afresh on a stream whose next sample will be at `x`.
    virtual void prime(const In*) {}

    //! Filters `n` samples, and writes their outputs. The rates are those it was made
    //! for.
    virtual void run(const In* x, size_t n, cadence at, Out* out) = 0;

protected:
    //! For a constructor: raises the two reaches to at least these.
    void reads(size_t running, size_t priming = 0)
    {
        d_reach = std::max(d_reach, running);
        d_priming_reach = std::max({ d_priming_reach, priming, running });
    }

private:
    size_t d_hop, d_reach = 0, d_priming_reach = 0;
};

template <class In, class Out>
using basic_method_ptr = std::unique_ptr<basic_method<In, Out>>;

using method = basic_method<gr_complex, gr_complex>;
using method_ptr = std::unique_ptr<method>;

template <class Out>
using real_method_ptr = basic_method_ptr<float, Out>;

template <class Item>
constexpr size_t floats_in = sizeof(Item) / sizeof(float);

//! Copies every so many samples.
template <class Item>
void pick(const Item* from, size_t count, size_t step, Item* to)
{
    for (size_t i = 0; i < count; ++i)
        to[i] = from[i * step];
}

// The methods that a plan can name.
method_ptr make_direct(const tap_span& taps, size_t decimation);
method_ptr make_window(const tap_span& taps, const plan& p, size_t decimation);
method_ptr make_partitioned(const tap_span& taps, const plan& p);
method_ptr make_polyphase(const tap_span& taps, const plan& p, size_t decimation);
template <class In, class Out>
basic_method_ptr<In, Out> make_banded(const tap_span& taps, cadence rate);

//! Interpolates with one of the first four for each branch.
method_ptr make_branched(const tap_span& taps, const plan& p, cadence rate);

//! The same for a plan of one window that does not fold, with exact zeros.
method_ptr make_shared_window(const tap_span& taps, const plan& p, cadence rate);

//! Makes a method put out exactly 0 wherever all the input under its taps is 0. It cannot
//! interpolate.
template <class Item>
basic_method_ptr<Item, Item> make_muting(basic_method_ptr<Item, Item> filter,
                                         size_t taps);

//! Whichever a plan names, with exact zeros. The rates have no common factor.
method_ptr make_planned(const tap_span& taps, const plan& p, cadence rate);

//! Shares long calls among copies of that.
method_ptr make_threaded(const tap_span& taps,
                         const plan& p,
                         cadence rate,
                         std::shared_ptr<worker_pool> workers,
                         size_t copies);

//! Runs whichever of two methods is cheaper for the calls that come.
method_ptr make_switching(method_ptr usual,
                          const plan& usual_plan,
                          method_ptr other,
                          const plan& other_plan);

} // namespace gr::fde::detail
