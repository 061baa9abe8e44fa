// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/stream.h"

#include "fft/denormals.h"

namespace gr::fde::detail {
namespace {

// Changes among filters up to this long always find their whole history.
constexpr size_t least_carried = 1024;

} // namespace

stream::stream(const coefficients& c, const stream_options& options)
    : stream(c, options, prepare(c, options, 0))
{
}

stream::stream(const coefficients& c, const stream_options& options, change first)
    : d_options(options),
      d_longest_span(first.samples.span()),
      d_latest(c),
      d_filters(std::move(first.filter), options.crossfade, options.decimation),
      d_history(std::move(first.samples)),
      d_carried(first.carried),
      d_delay(first.delay)
{
}

stream::change
stream::prepare(const coefficients& c, const stream_options& options, size_t span)
{
    const flush_denormals guard;
    const bool linear = is_linear(c);
    const tap_span taps{ c.direct().data(), linear ? nullptr : c.conjugate().data(),
                         c.direct().size() };
    auto filter = std::make_unique<convolver>(
        taps,
        make_plan({ taps.size, linear, std::max(options.block_size, options.call),
                    options.decimation }),
        options.decimation);
    const size_t carried = std::max(taps.size, least_carried);
    span = std::max({ span, carried, filter->priming_reach() });
    history samples(span, round_up(span, filter->hop()));
    return { std::move(filter), std::move(samples), carried, c.delay() };
}

void stream::post(const coefficients& c)
{
    std::optional<change> next = prepare(c, d_options, d_longest_span);
    d_longest_span = next->samples.span();
    coefficients latest = c;
    const std::lock_guard lock(d_mailbox); // what is swapped out is freed after unlocking
    std::swap(d_posted, next);
    std::swap(d_latest, latest);
    d_has_posted = true;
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

coefficients stream::latest() const
{
    const std::lock_guard lock(d_mailbox);
    return d_latest;
}

void stream::take_change()
{
    if (!d_has_posted)
        return;
    std::optional<change> next;
    {
        const std::lock_guard lock(d_mailbox);
        std::swap(d_posted, next);
        d_has_posted = false;
    }
    // The history holds more than d_carried, but how much more depends on the plan.
    next->samples.remember(d_history.end() - d_carried, d_carried);
    d_history = std::move(next->samples);
    d_carried = std::max(d_carried, next->carried);
    d_delay = next->delay;

    const flush_denormals guard;
    next->filter->prime(d_history.end());
    d_filters.fade_to(std::move(next->filter));
    if (!d_started)
        d_filters.settle();
}

size_t stream::best_take(size_t available, size_t space)
{
    take_change();
    const auto fits = static_cast<size_t>(
        std::min<uint64_t>(available, d_skip + uint64_t{ space } * d_options.decimation));
    // Stopping at a hop saves a transform only if some input must be left over anyway.
    const size_t whole = fits < available ? d_filters.current().whole_hops(fits) : 0;
    return whole > 0 ? whole : fits;
}

size_t stream::process(const gr_complex* in, size_t n, gr_complex* out)
{
    take_change();
    const flush_denormals guard;
    const convolver& filter = d_filters.current();
    const size_t reach = d_filters.reach();
    size_t written = 0;
    for (size_t done = 0; done < n;) {
        // Once a call is long enough to hold the past that is needed, read it in place.
        const bool uncopied = done >= reach && in != out;
        size_t piece = n - done;
        if (!uncopied) {
            const size_t wanted = in == out ? d_history.room() : reach + filter.hop() - 1;
            if (piece > wanted || piece > d_history.room())
                piece = filter.whole_hops(std::min(wanted, d_history.room()));
        }
        const gr_complex* x = uncopied ? in + done : d_history.append(in + done, piece);
        d_filters.run(x, piece, d_skip, out + written);
        if (uncopied)
            d_history.remember(x, piece);

        const size_t kept = count_kept(piece, d_skip, d_options.decimation);
        d_skip = d_skip + kept * d_options.decimation - piece;
        written += kept;
        done += piece;
        d_started = true;
    }
    return written;
}

void stream::reset()
{
    take_change();
    d_history.clear();
    d_filters.settle();
    d_filters.current().prime(d_history.end());
    d_skip = 0;
    d_started = false;
}

} // namespace gr::fde::detail
