// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/live_filter.h"
#include "blocks/packet_block.h"
#include "blocks/ports.h"
#include <gnuradio/fde/equalizer.h>

namespace gr::fde {

using namespace detail;

namespace {

//! \tparam Base a filtering_block or a packet_block
template <class Base>
class equalizer_impl final : public Base
{
public:
    template <class... Arguments>
    explicit equalizer_impl(const Arguments&... arguments)
        : gr::block("equalizer", sample_stream(), sample_stream()),
          Base(arguments...),
          d_live(this->d_filter)
    {
        this->message_port_register_in(coefficients_port());
        this->set_msg_handler(coefficients_port(), [this](const pmt::pmt_t& message) {
            this->obey("message",
                       [&] { d_live.edit(read_coefficient_message(message)); });
        });
    }

    void set_v(const vector_f& taps) override
    {
        d_live.edit({ taps, {}, {}, {}, {}, {} });
    }
    void set_w(const vector_f& taps) override
    {
        d_live.edit({ {}, taps, {}, {}, {}, {} });
    }
    void set_h(const vector_f& taps) override
    {
        d_live.edit({ {}, {}, taps, {}, {}, {} });
    }

    void set_coefficients(const fde::coefficients& c) override { d_live.set(c); }
    fde::coefficients coefficients() const override { return this->d_filter.latest(); }
    int delay() const override { return coefficients().delay(); }
    void reset() override { this->ask_for_reset(); }

private:
    bool is_event(const tag_t& tag) const override
    {
        return d_live.is_change(tag) || pmt::eq(tag.key, rate_key());
    }

    void on_event(const tag_t& tag) override
    {
        if (d_live.is_change(tag))
            this->obey("fde_coefficients tag", [&] { d_live.follow(tag); });
        else if (!comes_straight_from_source(*this, tag))
            d_rate.reset(); // stock blocks pass it on unchanged, whatever they do to the
                            // rate
        else if (const auto rate = as_number(tag.value))
            d_rate = rate->real() * real(this->d_filter.next().interpolation());
    }

    void start_afresh() override
    {
        d_live.undo_tags();
        d_rate.reset();
        Base::start_afresh();
    }

    size_t filter(const work_call& c, size_t n) override
    {
        if (const auto complaint = d_rate ? d_live.check_rate(*d_rate) : std::nullopt)
            this->warn(*complaint);
        return this->d_filter.process(c.in(), n, c.out());
    }

    live_filter d_live;
    std::optional<double> d_rate; //!< of the taps, by the last rx_rate tag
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
    const stream_options options{ at_least("block_size", block_size, 0),
                                  check_rates(interpolation, decimation),
                                  at_least("crossfade", crossfade, 0),
                                  check_threads(nthreads) };
    if (length_tag.empty())
        return gnuradio::make_block_sptr<equalizer_impl<filtering_block<equalizer>>>(
            c, options, stock_fft_call(c.direct().size()) / options.rate.interpolation());
    return gnuradio::make_block_sptr<equalizer_impl<packet_block<equalizer>>>(c, options,
                                                                              length_tag);
}

} // namespace gr::fde
