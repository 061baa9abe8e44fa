// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame/frame_stream.h"

#include "fft/denormals.h"

namespace gr::fde::detail {

frame_stream::frame_stream(const receiver_options& options)
    : d_receiver(options,
                 options.find_training ? word_finder::needs
                                       : receiver_stream::extra_input{})
{
    if (!options.find_training)
        return;
    d_finder.emplace(options, d_receiver);
    want_variances();
}

void frame_stream::want_variances()
{
    if (!d_held)
        d_held.emplace(sync().core().constellation(),
                       d_finder ? word_finder::longest_frame : 0,
                       d_receiver.said_locked());
}

void frame_stream::rewind()
{
    d_receiver.rewind();
    d_held.reset();
    d_settled = 0;
    d_is_finished = false;
    if (d_finder) {
        d_finder->rewind();
        want_variances();
    }
}

size_t frame_stream::settled() const
{
    const int64_t end = d_held->variances().end();
    return static_cast<size_t>(std::max<int64_t>(
        (d_finder ? std::min(end, d_finder->searched(*d_held)) : end) - d_held->first(),
        0));
}

bool frame_stream::must_finish() const
{
    return !d_is_finished && d_receiver.queue().ended() && !d_receiver.has_symbols();
}

bool frame_stream::is_ready() const
{
    if (!d_held)
        return d_receiver.is_ready();
    if (d_settled > 0)
        return true;
    if (d_finder && d_finder->is_due())
        return d_finder->is_ready();
    return d_receiver.is_ready() || must_finish();
}

symbol_run frame_stream::pull(gr_complex* out, size_t space, float* variances)
{
    if (!d_held)
        return d_receiver.pull(out, space);
    if (d_settled > 0) {
        const symbol_run run =
            d_held->release(std::min(d_settled, space), out, variances);
        d_settled -= run.count;
        return run;
    }
    const symbol_run news = work();
    d_settled = settled();
    return news;
}

symbol_run frame_stream::work()
{
    const flush_denormals guard;
    if (d_finder && d_finder->is_due()) {
        d_finder->search_input(*d_held);
        return {};
    }
    if (!must_finish())
        return make_symbols();
    d_is_finished = true;
    d_held->finish();
    if (d_finder)
        d_finder->search_symbols(*d_held, true);
    return {};
}

// All that it says at once is whether there are new taps.
symbol_run frame_stream::make_symbols()
{
    std::array<gr_complex, synchronizer::most_symbols> symbols;
    const gr_complex* decisions =
        sync().is_tracking() ? sync().core().tracker().next_decisions() : nullptr;
    symbol_run run = d_receiver.pull(symbols.data(), symbols.size());
    symbol_run news;
    news.has_new_taps = std::exchange(run.has_new_taps, false);
    if (run.count > 0) {
        d_is_finished = false;
        d_held->add(run, symbols.data(), decisions);
    }
    if (d_finder) {
        d_finder->follow(run, *d_held);
        d_finder->search_symbols(*d_held, false);
    }
    return news;
}

} // namespace gr::fde::detail
