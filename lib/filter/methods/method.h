// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/planner/plan.h"
#include "support/numbers.h"
#include <memory>

namespace gr::fde::detail {

class worker_pool;

/*!
 * \brief One way to carry out one filter.
 *
 * It keeps no samples: it reads the input's past from just before the pointer it is
 * given. Nothing here allocates.
 */
class method
{
public:
    virtual ~method() = default;

    //! How many samples before `x` run() reads.
    virtual size_t reach() const = 0;

    //! How many samples before `x` prime() reads, if that is more.
    virtual size_t priming_reach() const { return reach(); }

    //! The most input samples that one transform serves.
    virtual size_t hop() const = 0;

    //! The most samples, up to `n`, that end with a whole hop. It may be none.
    virtual size_t whole_hops(size_t n) const { return n / hop() * hop(); }

    //! Starts afresh on a stream whose next sample will be at `x`.
    virtual void prime(const gr_complex*) {}

    //! Filters `n` samples, and writes their outputs. The rates are those it was made
    //! for.
    virtual void run(const gr_complex* x, size_t n, cadence at, gr_complex* out) = 0;
};

using method_ptr = std::unique_ptr<method>;

//! Copies every so many samples.
inline void pick(const gr_complex* from, size_t count, size_t step, gr_complex* to)
{
    for (size_t i = 0; i < count; ++i)
        to[i] = from[i * step];
}

// The methods that a plan can name.
method_ptr make_direct(const tap_span& taps, size_t decimation);
method_ptr make_window(const tap_span& taps, const plan& p, size_t decimation);
method_ptr make_partitioned(const tap_span& taps, const plan& p);
method_ptr make_polyphase(const tap_span& taps, const plan& p, size_t decimation);

//! Makes a method put out exactly 0 wherever all the input under its taps is 0.
method_ptr make_muting(method_ptr filter, size_t taps);

//! Whichever of the four a plan names, with exact zeros.
method_ptr make_planned(const tap_span& taps, const plan& p, cadence rate);

//! Shares long calls among copies of that.
method_ptr make_threaded(const tap_span& taps,
                         const plan& p,
                         cadence rate,
                         std::shared_ptr<worker_pool> workers);

//! Runs whichever of two methods is cheaper for the calls that come.
method_ptr make_switching(method_ptr usual,
                          const plan& usual_plan,
                          method_ptr other,
                          const plan& other_plan);

} // namespace gr::fde::detail
