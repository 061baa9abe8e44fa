// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/planner/choice.h"

namespace gr::fde::detail {

method_ptr make_planned(const tap_span& taps, const plan& p, size_t decimation)
{
    if (p.method == plan::kind::direct) // its zeros are exact as it is
        return make_direct(taps, decimation);
    const auto make = p.method == plan::kind::window        ? make_window
                      : p.method == plan::kind::partitioned ? make_partitioned
                                                            : make_polyphase;
    return make_muting(make(taps, p, decimation), taps.size, decimation);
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
