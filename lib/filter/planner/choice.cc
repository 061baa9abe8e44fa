// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/planner/choice.h"

#include "filter/methods/real.h"

namespace gr::fde::detail {
namespace {

//! Calls `make` with the rates' common factor taken out. Only one step in so
//! many can have an output, so the other taps would never meet an input.
template <class Make>
auto in_lowest_terms(const tap_span& taps,
                     stream_options options,
                     const shared_workers& workers,
                     Make make)
{
    const size_t factor = options.rate.common_factor();
    if (factor == 1)
        return make(taps, options, workers);
    const owned_taps used = every_nth(taps, options.rate.step_of(0) % factor, factor);
    options.rate = options.rate.reduced();
    return make(used.span(), options, workers);
}

workload workload_of(const tap_span& taps, const stream_options& options)
{
    const bool is_short =
        options.rate.inputs_under(taps.size) <= options.time_domain_taps;
    return { taps.size,
             taps.kind(),
             std::max(options.block_size, options.call),
             options.rate.skipping(0),
             1,
             is_short };
}

method_ptr complex_method(const tap_span& taps,
                          const stream_options& options,
                          const shared_workers& workers)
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

template <class Out>
real_method_ptr<Out>
real_method(const tap_span& taps, stream_options options, const shared_workers& workers)
{
    const workload work = workload_of(taps, options);
    const real_route route = plan_real(work, floats_in<Out>);
    if (route == real_route::banded)
        return make_banded<float, Out>(taps, work.rate);
    if constexpr (std::is_same_v<Out, float>) {
        if (route == real_route::paired) {
            const owned_taps pair = taps_for_pairs(taps);
            options = {
                options.block_size / 2, {}, 0, options.threads, options.call / 2
            };
            return make_muting(
                make_paired(complex_method(pair.span(), options, workers), pair.span()),
                taps.size);
        }
    }
    return make_widened<Out>(complex_method(taps, options, workers), work.rate);
}

} // namespace

method_ptr make_planned(const tap_span& taps, const plan& p, cadence rate)
{
    if (p.method == plan::kind::banded)
        return make_banded<gr_complex, gr_complex>(taps, rate);
    if (rate.interpolation() > 1)
        return make_branched(taps, p, rate);
    if (p.method == plan::kind::direct) // its zeros are exact as it is
        return make_direct(taps, rate.decimation());
    const auto make = p.method == plan::kind::window        ? make_window
                      : p.method == plan::kind::partitioned ? make_partitioned
                                                            : make_polyphase;
    return make_muting(make(taps, p, rate.decimation()), taps.size);
}

method_ptr choose_method(const tap_span& taps,
                         const stream_options& options,
                         const shared_workers& workers)
{
    return in_lowest_terms(taps, options, workers, complex_method);
}

template <class Out>
real_method_ptr<Out> choose_real_method(const tap_span& taps,
                                        const stream_options& options,
                                        const shared_workers& workers)
{
    return in_lowest_terms(taps, options, workers, real_method<Out>);
}

template real_method_ptr<float>
choose_real_method(const tap_span&, const stream_options&, const shared_workers&);
template real_method_ptr<gr_complex>
choose_real_method(const tap_span&, const stream_options&, const shared_workers&);

} // namespace gr::fde::detail
