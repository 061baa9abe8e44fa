// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/runtime/live_filter.h"
#include "blocks/runtime/packet_loop.h"
#include "blocks/runtime/stream_info.h"
#include "blocks/runtime/streaming_block.h"
#include <gnuradio/fde/equalizer.h>

namespace gr::fde {

using namespace detail;

namespace {

class equalizer_impl final : public streaming_block<equalizer>
{
public:
    equalizer_impl(const fde::coefficients& c,
                   const stream_options& options,
                   const std::string& length_tag)
        : gr::block("equalizer", sample_streams(), sample_streams()),
          streaming_block(options),
          d_filter(c, for_scheduler(options)),
          d_live(d_filter, *d_logger),
          d_loop({ coefficients_key(), stream_info::rate_key() })
    {
        if (!length_tag.empty())
            d_packets.emplace(d_filter, length_tag, *d_logger);
        listen(coefficients_port(), [this](const pmt::pmt_t& message) {
            d_live.edit(read_coefficient_message(message));
        });
    }

    void set_v(const vector_f& taps) override { d_live.edit({ .v = taps }); }
    void set_w(const vector_f& taps) override { d_live.edit({ .w = taps }); }
    void set_h(const vector_f& taps) override { d_live.edit({ .h = taps }); }
    void set_coefficients(const fde::coefficients& c) override { d_live.set(c); }
    fde::coefficients coefficients() const override { return d_filter.latest(); }
    int delay() const override { return coefficients().delay(); }
    void reset() override { d_must_reset = true; }

private:
    void run(work_call& c) override
    {
        const auto filter = [&](size_t n) {
            if (const auto rate = d_info.rate())
                d_live.check_rate(*rate * real(d_filter.next().interpolation()));
            return d_filter.process(c.in(), n, c.out());
        };
        const auto on_event = [this](const tag_t& tag) {
            d_live.follow(tag);
            d_info.observe(*this, tag);
        };
        if (d_packets)
            return d_packets->run(c, { filter, on_event });
        if (d_must_reset && d_must_reset.exchange(false))
            d_filter.reset();
        d_loop.run(c, d_filter, { filter, on_event });
    }

    bool has_output() override
    {
        return d_packets && d_packets->is_in_packet() &&
               (d_packets->is_flushing() || input_has_ended());
    }

    void start_afresh() override
    {
        d_live.undo_tags();
        d_info = {};
        d_filter.reset();
        d_loop.forget();
        if (d_packets)
            d_packets->forget();
    }

    stream d_filter;
    live_filter d_live;
    filter_loop d_loop;
    std::optional<packet_loop> d_packets; //!< in its place
    stream_info d_info;
    std::atomic<bool> d_must_reset{ false };
};

} // namespace

equalizer::sptr equalizer::make(const vector_f& v,
                                const vector_f& w,
                                const vector_f& h,
                                int decimation,
                                int delay,
                                int block_size,
                                int crossfade,
                                const std::string& length_tag,
                                int nthreads,
                                int interpolation)
{
    return make(fde::coefficients(v, w, h, delay), decimation, block_size, crossfade,
                length_tag, nthreads, interpolation);
}

equalizer::sptr equalizer::make(const fde::coefficients& c,
                                int decimation,
                                int block_size,
                                int crossfade,
                                const std::string& length_tag,
                                int nthreads,
                                int interpolation)
{
    stream_options options{ .block_size = at_least("block_size", block_size, 0),
                            .rate = check_rates(interpolation, decimation),
                            .crossfade = at_least("crossfade", crossfade, 0),
                            .threads = check_threads(nthreads),
                            .skips_delay = !length_tag.empty() };
    if (length_tag.empty())
        options.call = stock_fft_call(c.direct().size()) / options.rate.interpolation();
    return gnuradio::make_block_sptr<equalizer_impl>(c, options, length_tag);
}

} // namespace gr::fde
