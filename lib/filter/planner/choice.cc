// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/planner/choice.h"

namespace gr::fde::detail {

method_ptr make_planned(const tap_span& taps, const plan& p, size_t decimation)
{
    switch (p.method) {
    case plan::kind::window:
        return make_window(taps, p, decimation);
    case plan::kind::partitioned:
        return make_partitioned(taps, p, decimation);
    case plan::kind::polyphase:
        return make_polyphase(taps, p, decimation);
    default:
        return make_direct(taps, decimation);
    }
}

method_ptr choose_method(const tap_span& taps,
                         const stream_options& options,
                         const std::shared_ptr<worker_pool>& workers)
{
    workload work = workload_of(taps, options);
    const plan usual = make_plan(work);
    method_ptr chosen = workers ? make_threaded(taps, usual, work.decimation, workers)
                                : make_planned(taps, usual, work.decimation);
    if (options.block_size != 0)
        return chosen;

    // With no hint the calls may be short. A plan for 128 does tolerably from 16 to 4096.
    work.call = 128;
    const plan other = make_plan(work);
    if (usual.cost(work.call) < 2 * other.cost(work.call))
        return chosen;
    return make_switching(std::move(chosen), usual,
                          make_planned(taps, other, work.decimation), other);
}

} // namespace gr::fde::detail
