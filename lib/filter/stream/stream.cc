// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/stream/stream.h"

#include "fft/denormals.h"
#include "fft/dispatch.h"
#include "filter/stream/shared_copy.h"

namespace gr::fde::detail {

stream::stream(const coefficients& c, const stream_options& options)
    : d_options(options),
      d_workers(worker_pool::make(options.threads)),
      d_latest(c),
      d_next(options.rate),
      d_running(c),
      d_filters(options.crossfade, options.rate)
{
    post(c);
    take_change();
}

stream::change stream::prepare(const coefficients& c)
{
    const target_scope one_target;
    const flush_denormals guard;
    const tap_span taps{ c.direct().data(), is_linear(c) ? nullptr : c.conjugate().data(),
                         c.direct().size() };
    stream_options options = d_options;
    if (options.skips_delay)
        options.rate = options.rate.skipping(static_cast<size_t>(c.delay()));
    method_ptr filter = choose_method(taps, options, d_workers);
    const size_t kept = d_last_kept =
        history_for(options.rate.inputs_under(taps.size), d_last_kept);
    history<gr_complex> samples(std::max(kept, filter->priming_reach()),
                                room_for(*filter));
    return { c, std::move(filter), std::move(samples), kept, d_workers };
}

void stream::post(const coefficients& c)
{
    d_mailbox.post(prepare(c));
    d_latest.set(c);
}

void stream::set(const coefficients& c)
{
    const std::lock_guard lock(d_setting);
    post(c);
}

void stream::edit(const coefficient_edit& parts)
{
    const std::lock_guard lock(d_setting);
    post(parts.applied_to(latest()));
}

void stream::set_threads(size_t threads)
{
    const std::lock_guard lock(d_setting);
    if (std::exchange(d_options.threads, threads) == threads)
        return;
    d_workers = worker_pool::make(threads);
    post(latest());
}

size_t stream::threads() const
{
    const std::lock_guard lock(d_setting);
    return d_options.threads;
}

void stream::take_change()
{
    std::optional<change> next;
    if (!d_mailbox.take(next))
        return;
    // The history holds more than d_kept, but how much more depends on the plan. A filter
    // that is fading out needs whatever there is.
    const size_t carried = d_filters.fades()
                               ? std::min(d_history.span(), next->samples.span())
                               : std::min(d_kept, next->kept);
    next->samples.remember(d_history.end() - carried, carried);
    d_kept = next->kept;
    d_running_workers = std::move(next->workers);
    d_running = std::move(next->taps);

    const flush_denormals guard;
    next->filter->prime(next->samples.end());
    d_filters.fade_to(std::move(next->filter));
    if (!d_started)
        d_filters.settle();
    if (d_filters.is_fading() && d_history.span() >= next->samples.span()) {
        d_next_history = std::move(next->samples);
        return;
    }
    d_next_history.reset();
    d_history = std::move(next->samples);
}

void stream::move_history()
{
    if (!d_next_history || d_filters.is_fading())
        return;
    d_next_history->remember(d_history.end() - d_next_history->span(),
                             d_next_history->span());
    d_history = std::move(*d_next_history);
    d_next_history.reset();
}

size_t stream::best_take(size_t available, size_t space)
{
    take_change();
    return d_filters.current().best_take(available, d_next.input_of(space));
}

size_t stream::process(const gr_complex* in, size_t n, gr_complex* out)
{
    take_change();
    const flush_denormals guard;
    size_t written = 0;
    const auto feed = [&](const gr_complex* from, size_t length, bool overwritten) {
        d_history.feed(from, length, d_filters.reach(), d_filters.current(), overwritten,
                       [&](const gr_complex* x, size_t count) {
                           d_filters.run(x, count, d_next, out + written);
                           written += d_next.pass(count);
                       });
    };
    const bool in_place = in == out;
    // From the far end, no output overtakes its input.
    if (in_place && d_next.outputs(n) > n)
        in = std::copy_backward(in, in + n, out + d_next.outputs(n));
    std::optional<shared_copy> copy;
    if (in_place && d_running_workers && n >= shared_copy::capacity / 4)
        copy.emplace();
    if (copy && *copy) {
        for (size_t done = 0; done < n; done += shared_copy::capacity) {
            const size_t piece = std::min(n - done, shared_copy::capacity);
            feed(copy->of(in + done, piece, *d_running_workers), piece, false);
        }
    } else {
        feed(in, n, in_place);
    }
    d_started |= n > 0;
    move_history();
    return written;
}

bool stream::passes_unchanged(const gr_complex* in, size_t n)
{
    take_change();
    if (d_running.direct().size() > 1 || d_running.direct()[0] != 1.0f ||
        d_running.conjugate()[0] != 0.0f || d_next.ratio() != 1 || d_filters.is_fading())
        return false;
    d_history.remember(in, n);
    return true;
}

void stream::reset()
{
    take_change();
    d_filters.settle();
    move_history();
    d_history.clear();
    d_filters.current().prime(d_history.end());
    skip(0);
    d_started = false;
}

} // namespace gr::fde::detail
