// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stand_ins/stand_in.h"
#include "filter/stream/tuner_engine.h"
#include <gnuradio/fde/freq_xlating_fir_filter.h>

namespace gr::fde {

using namespace detail;

namespace {

template <class In, class Tap>
class freq_xlating_impl final
    : public streaming_block<freq_xlating_fir_filter<In, gr_complex, Tap>>
{
public:
    freq_xlating_impl(const std::vector<Tap>& taps,
                      const tuning_settings& settings,
                      const stream_options& options)
        : sync_decimator(with_suffix<In, gr_complex, Tap>("fde_freq_xlating_fir_filter_"),
                         sample_streams<In>(),
                         sample_streams(),
                         static_cast<unsigned>(options.rate.decimation())),
          freq_xlating_impl::streaming_block(options),
          d_filter(settings, for_scheduler(options)),
          d_taps(taps),
          d_widened(std::is_same_v<In, float> ? 2 * options.call : 0)
    {
        this->set_max_wait(stand_in_wait);
        this->listen(d_key, [this](const pmt::pmt_t& message) {
            set_center_freq(read_frequency_message(message));
        });
    }

    void set_center_freq(double frequency) override
    {
        d_filter.set_frequency(frequency, 0);
        d_changed = true;
    }

    double center_freq() const override { return d_filter.frequency(0); }

    void set_taps(const std::vector<Tap>& taps) override
    {
        d_filter.set_taps(checked(taps));
        d_taps.set(taps);
        d_changed = true;
    }

    std::vector<Tap> taps() const override { return *d_taps.get(); }

private:
    void run(work_call& c) override
    {
        d_loop.run(c, d_filter, { [&](size_t n) { return filter(c, n); } });
    }

    void start_afresh() override
    {
        d_filter.reset();
        d_loop.forget();
    }

    size_t filter(work_call& c, size_t n)
    {
        if (d_changed.exchange(false))
            c.output.send(
                make_tag(d_key, pmt::from_double(center_freq()), this->alias_pmt()),
                c.produced);
        gr_complex* out = c.out();
        if constexpr (std::is_same_v<In, gr_complex>)
            return d_filter.process(c.in(), n, &out);
        for (size_t done = 0; done < n; done += d_widened.size()) {
            const size_t piece = std::min(n - done, d_widened.size());
            std::copy_n(c.in<float>() + done, piece, d_widened.begin());
            out += d_filter.process(d_widened.data(), piece, &out);
        }
        return static_cast<size_t>(out - c.out());
    }

    tuner_engine d_filter;
    filter_loop d_loop;
    latest<std::vector<Tap>> d_taps;
    const pmt::pmt_t d_key = pmt::intern("freq");
    std::atomic<bool> d_changed{ false };
    vector_f d_widened;
};

} // namespace

template <class In, class Out, class Tap>
typename freq_xlating_fir_filter<In, Out, Tap>::sptr
freq_xlating_fir_filter<In, Out, Tap>::make(int decimation,
                                            const std::vector<Tap>& taps,
                                            double center_freq,
                                            double sampling_freq)
{
    const cadence rate = check_rates(1, decimation);
    return gnuradio::make_block_sptr<freq_xlating_impl<In, Tap>>(
        taps,
        tuning_settings{ .taps = checked(taps),
                         .frequencies = { center_freq },
                         .sample_rate = positive("sampling_freq", sampling_freq),
                         .centred = true },
        stream_options{ .rate = rate,
                        .call = gathered_call<gr_complex, gr_complex>(rate.ratio()) });
}

template class freq_xlating_fir_filter<gr_complex, gr_complex, gr_complex>;
template class freq_xlating_fir_filter<gr_complex, gr_complex, float>;
template class freq_xlating_fir_filter<float, gr_complex, gr_complex>;
template class freq_xlating_fir_filter<float, gr_complex, float>;

} // namespace gr::fde
