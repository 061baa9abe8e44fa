// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/runtime/filter_loop.h"
#include "blocks/runtime/live_filter.h"
#include "blocks/runtime/stream_info.h"
#include "blocks/runtime/streaming_block.h"
#include "filter/stream/tuner_engine.h"
#include <gnuradio/fde/tuner.h>

namespace gr::fde {

using namespace detail;

namespace {

class tuner_impl final : public streaming_block<tuner>
{
public:
    tuner_impl(const tuning_settings& settings,
               const stream_options& options,
               int channels)
        : gr::block("tuner", sample_streams(), sample_streams(channels)),
          streaming_block(options),
          d_filter(settings, for_scheduler(options)),
          d_front(d_filter.front(), *d_logger),
          d_loop({ d_tune_key, coefficients_key(), stream_info::frequency_key() }),
          d_rate(settings.sample_rate),
          d_untagged(settings.frequencies),
          d_outputs(channels)
    {
        listen(coefficients_port(), [this](const pmt::pmt_t& message) {
            d_front.edit(read_coefficient_message(message));
        });
        listen(pmt::intern("tune"), [this](const pmt::pmt_t& message) {
            const retune wanted = read_retune_message(message);
            set_frequency(wanted.frequency, wanted.channel);
        });
        d_announced.reserve(d_outputs.size());
        d_front.check_rate(d_rate);
        check_aliases();
    }

    void set_frequency(double frequency, int channel) override
    {
        const auto untagged = d_untagged.lock();
        d_filter.set_frequency(frequency, channel);
        (*untagged)[channel] = frequency;
        check_aliases();
    }

    double frequency(int channel) const override { return d_filter.frequency(channel); }

    void set_frequencies(const std::vector<double>& frequencies) override
    {
        if (frequencies.size() != d_outputs.size())
            refuse("frequencies has ", frequencies.size(), " values, but the tuner has ",
                   d_outputs.size(), " channels");
        for (const double each : frequencies)
            d_filter.check_frequency(each);
        const auto untagged = d_untagged.lock();
        retune_to(frequencies);
        *untagged = frequencies;
        check_aliases();
    }

    void set_taps(const vector_f& taps) override { d_filter.set_taps(taps); }

    void set_front(const coefficients& front) override
    {
        d_front.set(front);
        d_front.check_rate(d_rate);
    }

private:
    void retune_to(const std::vector<double>& frequencies)
    {
        for (int k = 0; k < static_cast<int>(frequencies.size()); ++k)
            if (frequencies[k] != frequency(k))
                d_filter.set_frequency(frequencies[k], k);
    }

    //! It warns once, until all channels are in the band again, so that a slider does not
    //! fill the log.
    void check_aliases()
    {
        for (int k = 0; k < static_cast<int>(d_outputs.size()); ++k) {
            if (const double f = frequency(k); std::abs(f) > d_rate / 2) {
                if (!d_has_alias.exchange(true))
                    log_warning(
                        *d_logger,
                        text("a frequency of ", f, " Hz is outside the band of ±",
                             d_rate / 2, " Hz, so channel ", k, " gets its alias at ",
                             std::remainder(f, d_rate),
                             " Hz. Frequencies count from the centre: subtract the one "
                             "that the radio is tuned to"));
                return;
            }
        }
        d_has_alias = false;
    }

    void run(work_call& c) override
    {
        d_loop.run(c, d_filter,
                   { .filter = [&](size_t n) { return filter(c, n); },
                     .on_event = [&](const tag_t& tag) { on_event(tag); },
                     .pass_on = [&](const tag_t& tag,
                                    uint64_t ahead) { pass_on(c, tag, ahead); } });
    }

    void on_event(const tag_t& tag)
    {
        if (d_info.observe(*this, tag) != tuning_news::none)
            d_announced.clear(); // this tag will tell every channel
        d_front.follow(tag);
        if (!pmt::eq(tag.key, d_tune_key))
            return;
        obey(*d_logger, "fde_tune tag", [&] {
            const retune wanted = read_retune_message(tag.value);
            d_filter.set_frequency(wanted.frequency, wanted.channel);
            check_aliases();
        });
    }

    void pass_on(work_call& c, const tag_t& tag, uint64_t ahead)
    {
        const double rate = d_rate / real(d_filter.next().decimation());
        for (unsigned k = 0; k < d_outputs.size(); ++k)
            c.output.forward(
                stream_info::for_channel(tag, d_filter.running_frequency(k), rate), ahead,
                k);
    }

    void start_afresh() override
    {
        d_front.undo_tags();
        const auto untagged = d_untagged.lock();
        retune_to(*untagged);
        d_filter.reset();
        d_loop.forget();
        d_info = {};
        d_announced.clear();
    }

    size_t filter(work_call& c, size_t n)
    {
        for (size_t k = 0; k < d_outputs.size(); ++k)
            d_outputs[k] = c.out(k);
        const cadence start = d_filter.next();
        const size_t made = d_filter.process(c.in(), n, d_outputs.data());
        announce_retunes(c, c.produced + start.nearest_output(
                                             0, static_cast<size_t>(d_filter.delay())));
        return made;
    }

    void announce_retunes(work_call& c, uint64_t ahead)
    {
        const size_t known = d_announced.size();
        d_announced.resize(d_outputs.size());
        for (unsigned k = 0; k < d_announced.size(); ++k) {
            const double shift = d_filter.running_frequency(k);
            if (std::exchange(d_announced[k], shift) != shift && k < known)
                c.output.send(
                    make_tag(stream_info::frequency_key(),
                             pmt::from_double(d_info.frequency().value_or(0) + shift),
                             alias_pmt()),
                    ahead, k);
        }
    }

    const pmt::pmt_t d_tune_key = pmt::intern("fde_tune");
    tuner_engine d_filter;
    live_filter d_front;
    filter_loop d_loop;
    stream_info d_info;
    const double d_rate;
    std::atomic<bool> d_has_alias{ false };
    guarded<std::vector<double>>
        d_untagged;                  //!< the frequencies that a new run starts with
    std::vector<double> d_announced; //!< those that the outputs' readers know of
    std::vector<gr_complex*> d_outputs;
};

} // namespace

tuner::sptr tuner::make(const vector_f& taps,
                        int decimation,
                        const std::vector<double>& frequencies,
                        double sample_rate,
                        const coefficients& front,
                        int nthreads)
{
    return gnuradio::make_block_sptr<tuner_impl>(
        tuning_settings{ taps, frequencies, positive("sample_rate", sample_rate), front },
        stream_options{ .rate = check_rates(1, decimation),
                        .threads = check_threads(nthreads) },
        static_cast<int>(tuner_engine::count_channels(frequencies)));
}

} // namespace gr::fde
