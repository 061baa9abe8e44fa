// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/stream/tuning_stream.h"

#include "fft/denormals.h"
#include "support/worker_pool.h"

namespace gr::fde::detail {

size_t tuning_stream::count_channels(const std::vector<double>& frequencies)
{
    if (frequencies.empty() || frequencies.size() > most_channels)
        refuse("frequencies has ", frequencies.size(),
               " channels; it must have from 1 to ", most_channels);
    return frequencies.size();
}

tuning_stream::tuning_stream(const tuning_settings& settings,
                             const stream_options& options)
    : d_next(options.rate),
      d_rate(settings.sample_rate),
      d_centred(settings.centred),
      d_frequencies(count_channels(settings.frequencies)),
      d_front(settings.front, { 0, {}, 0, 1, options.call }),
      d_fronted(options.call == 0 ? 1 << 16 : 4 * options.call),
      d_taken(no_change()),
      d_running_frequencies(d_frequencies.size()),
      d_phases(d_frequencies.size()),
      d_out(d_frequencies.size())
{
    for (const double frequency : settings.frequencies) {
        d_frequencies[d_tunings.size()] = frequency;
        d_tunings.push_back(tuned({ 0 }, frequency, settings.taps.size()));
    }
    post(std::make_shared<const channel_set::recipe>(settings.taps, options, channels(),
                                                     worker_pool::make(options.threads)));
    take_changes();
}

size_t tuning_stream::checked(long long channel) const
{
    return static_cast<size_t>(within("channel", channel, 0, real(channels() - 1)));
}

void tuning_stream::check_frequency(double frequency) const
{
    if (!(std::abs(frequency / d_rate) < 1e9))
        refuse(
            "a frequency must be finite, and less than 1e9 times the sample rate, not ",
            frequency);
}

channel_set::tuning
tuning_stream::tuned(channel_set::tuning from, double frequency, size_t ntaps) const
{
    const double cycles = frequency / d_rate;
    check_frequency(frequency);
    return { cycles,
             d_centred
                 ? std::remainder(
                       from.lag + (cycles - from.frequency) * (real(ntaps) - 1) / 2, 1)
                 : 0,
             frequency };
}

void tuning_stream::post(std::shared_ptr<const channel_set::recipe> recipe)
{
    channel_set set(recipe, d_tunings);
    const size_t kept = d_last_kept = history_for(recipe->taps.size(), d_last_kept);
    history<gr_complex> samples(std::max(kept, set.reach()), room_for(set, 8192));
    change next = no_change();
    next.whole =
        std::make_unique<setup>(setup{ std::move(set), std::move(samples), kept });
    d_recipe = std::move(recipe);
    d_mailbox.post(std::move(next));
}

void tuning_stream::set_frequency(double frequency, long long channel)
{
    const size_t k = checked(channel);
    const std::lock_guard setting(d_setting);
    const channel_set::tuning tuning =
        tuned(d_tunings[k], frequency, d_recipe->taps.size());
    auto next = std::make_unique<channel_set::channel>(*d_recipe, tuning);
    d_tunings[k] = tuning;
    d_frequencies[k] = frequency;
    d_mailbox.amend([&](change& posted) { posted.retuned[k].swap(next); });
}

double tuning_stream::frequency(long long channel) const
{
    return d_frequencies[checked(channel)];
}

void tuning_stream::set_taps(const vector_f& taps)
{
    const std::lock_guard setting(d_setting);
    post(std::make_shared<const channel_set::recipe>(taps, d_recipe->options, channels(),
                                                     d_recipe->workers));
}

vector_f tuning_stream::taps() const
{
    const std::lock_guard setting(d_setting);
    return d_recipe->taps;
}

void tuning_stream::take_changes()
{
    if (!d_mailbox.take(d_taken))
        return;
    const flush_denormals guard;
    if (auto next = std::move(d_taken.whole)) {
        if (d_running) {
            const size_t carried = std::min(d_running->kept, next->kept);
            next->samples.remember(d_running->samples.end() - carried, carried);
        }
        d_running = std::move(next);
        d_running->set.prime(d_running->samples.end());
    }
    for (size_t k = 0; k < channels(); ++k) {
        if (auto retuned = std::move(d_taken.retuned[k]))
            d_running->set.replace(k, std::move(retuned), d_running->samples.end());
        d_running_frequencies[k] = d_running->set.hertz(k);
    }
}

size_t tuning_stream::process(const gr_complex* in, size_t n, gr_complex* const* out)
{
    take_changes();
    std::copy_n(out, channels(), d_out.begin());
    channel_set& set = d_running->set;
    const auto tune = [&](const gr_complex* z, size_t length) {
        d_running->samples.feed(
            z, length, set.reach(), set, false, [&](const gr_complex* x, size_t count) {
                set.run(x, count, d_next, d_out.data(), d_phases.data());
                const size_t kept = d_next.pass(count);
                for (gr_complex*& next : d_out)
                    next += kept;
            });
    };
    if (d_front.passes_unchanged(in, n)) {
        tune(in, n);
    } else {
        for (size_t done = 0; done < n; done += d_fronted.size())
            tune(d_fronted.data(),
                 d_front.process(in + done, std::min(n - done, d_fronted.size()),
                                 d_fronted.data()));
    }
    return static_cast<size_t>(d_out[0] - out[0]);
}

void tuning_stream::reset()
{
    take_changes();
    d_front.reset();
    d_running->samples.clear();
    d_running->set.prime(d_running->samples.end());
    std::fill(d_phases.begin(), d_phases.end(), 0);
    d_next = d_next.skipping(0);
}

} // namespace gr::fde::detail
