// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/planner/choice.h"

namespace gr::fde::detail {

method_ptr make_planned(const tap_span& taps, const plan& p, cadence rate)
{
    if (p.method == plan::kind::direct) // its zeros are exact as it is
        return make_direct(taps, rate.decimation());
    return make_muting(p.method == plan::kind::window
                           ? make_window(taps, p, rate.decimation())
                       : p.method == plan::kind::partitioned
                           ? make_partitioned(taps, p)
                           : make_polyphase(taps, p, rate.decimation()),
                       taps.size);
}

method_ptr choose_method(const tap_span& taps,
                         const stream_options& options,
                         const std::shared_ptr<worker_pool>& workers)
{
    workload work = workload_of(taps, options);
    const plan usual = make_plan(work);
    method_ptr chosen = workers ? make_threaded(taps, usual, work.rate, workers)
                                : make_planned(taps, usual, work.rate);
    if (options.block_size != 0)
        return chosen;

    // With no hint the calls may be short. A plan for 128 does tolerably from 16 to 4096.
    work.call = 128;
    const plan other = make_plan(work);
    if (usual.cost(work.call) < 2 * other.cost(work.call))
        return chosen;
    return make_switching(std::move(chosen), usual, make_planned(taps, other, work.rate),
                          other);
}

} // namespace gr::fde::detail
