// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/stream/real_stream.h"

#include "fft/denormals.h"
#include "fft/dispatch.h"
#include <utility>

namespace gr::fde::detail {

template <class Out>
real_stream<Out>::real_stream(const coefficients& c, const stream_options& options)
    : d_options(options),
      d_workers(worker_pool::make(options.threads)),
      d_next(options.rate)
{
    post(c);
    take_change();
}

template <class Out>
void real_stream<Out>::post(const coefficients& c)
{
    const target_scope one_target;
    const flush_denormals guard;
    const tap_span taps{ c.direct().data(), nullptr, c.direct().size() };
    real_method_ptr<Out> filter = choose_real_method<Out>(taps, d_options, d_workers);
    const size_t kept = d_last_kept =
        history_for(d_options.rate.inputs_under(taps.size), d_last_kept);
    history<float> samples(std::max(kept, filter->priming_reach()), room_for(*filter));
    d_mailbox.post(setup{ std::move(filter), std::move(samples), kept });
    d_latest = c;
}

template <class Out>
void real_stream<Out>::set(const coefficients& c)
{
    const std::lock_guard lock(d_setting);
    post(c);
}

template <class Out>
void real_stream<Out>::set_threads(size_t threads)
{
    const std::lock_guard lock(d_setting);
    if (std::exchange(d_options.threads, threads) == threads)
        return;
    d_workers = worker_pool::make(threads);
    post(d_latest);
}

template <class Out>
size_t real_stream<Out>::threads() const
{
    const std::lock_guard lock(d_setting);
    return d_options.threads;
}

template <class Out>
void real_stream<Out>::take_change()
{
    std::optional<setup> next;
    if (!d_mailbox.take(next))
        return;
    const size_t carried = std::min(d_running.kept, next->kept);
    next->samples.remember(d_running.samples.end() - carried, carried);
    d_running = std::move(*next);
    const flush_denormals guard;
    d_running.filter->prime(d_running.samples.end());
}

template <class Out>
size_t real_stream<Out>::best_take(size_t available, size_t space)
{
    take_change();
    return d_running.filter->best_take(available, d_next.input_of(space));
}

template <class Out>
size_t real_stream<Out>::process(const float* in, size_t n, Out* out)
{
    take_change();
    const flush_denormals guard;
    auto& filter = *d_running.filter;
    size_t written = 0;
    d_running.samples.feed(in, n, filter.reach(), filter, false,
                           [&](const float* x, size_t count) {
                               filter.run(x, count, d_next.reduced(), out + written);
                               written += d_next.pass(count);
                           });
    return written;
}

template <class Out>
void real_stream<Out>::reset()
{
    take_change();
    d_running.samples.clear();
    d_running.filter->prime(d_running.samples.end());
    skip(0);
}

template class real_stream<float>;
template class real_stream<gr_complex>;

} // namespace gr::fde::detail
