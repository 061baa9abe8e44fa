// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stand_ins/stand_in.h"
#include "filter/stream/arbitrary_resampler.h"
#include <gnuradio/fde/pfb_arb_resampler.h>
#include <iomanip>
#include <iostream>

namespace gr::fde {

using namespace detail;

namespace {

double checked_rate(double rate)
{
    if (!(rate >= 1 / real(most_factor) && rate <= real(most_factor)))
        refuse("rate must be from 1/", most_factor, " to ", most_factor, ", not ", rate);
    return rate;
}

//! What the stock block says of its delay. It works in single precision, and its answer
//! jumps by a whole sample where the two precisions fall on either side of an input.
struct delay_estimate {
    delay_estimate(float rate, size_t taps, size_t filters)
        : outputs(static_cast<int>(
              std::min<double>(std::round(static_cast<float>(
                                   rate * real(ceil_div(taps, filters) - 1) / 2)),
                               INT_MAX)))
    {
        const float step = static_cast<float>(filters) / rate, whole = std::floor(step),
                    rest = static_cast<float>(outputs) * (step - whole);
        const double first = real(taps / 2 % filters),
                     last =
                         std::fmod(first + double{ whole } * outputs + std::floor(rest),
                                   real(filters));
        samples_beyond = (last + rest - std::floor(rest) - first) / real(filters);
    }

    int outputs;
    double samples_beyond;
};

template <class Item, class Tap>
class pfb_arb_resampler_impl final : public streaming_block<pfb_arb_resampler<Item, Tap>>
{
    using resampler = arbitrary_resampler<Item>;

public:
    pfb_arb_resampler_impl(double rate, const std::vector<Tap>& taps, size_t filters)
        : block(with_suffix<Item, Item, Tap>("fde_pfb_arb_resampler_"),
                sample_streams<Item>(),
                sample_streams<Item>()),
          pfb_arb_resampler_impl::streaming_block(rate, gathered_call<Item, Item>(rate)),
          d_filters(filters),
          d_resampler(rate, checked(taps), filters, taps.size() / 2 % filters),
          d_taps(taps),
          d_rate(rate),
          d_delay(static_cast<float>(rate), taps.size(), filters)
    {
        this->set_relative_rate(rate);
        this->set_max_wait(stand_in_wait);
    }

    void set_taps(const std::vector<Tap>& taps) override
    {
        const size_t kept = d_resampler->kept();
        typename resampler::prepared next(checked(taps), d_filters, kept);
        d_resampler->swap_taps(next);
        d_taps.set(taps);
    }

    std::vector<std::vector<Tap>> taps() const override
    {
        const auto all = d_taps.get();
        std::vector<std::vector<Tap>> dealt(
            d_filters, std::vector<Tap>(ceil_div(all->size(), d_filters)));
        for (size_t k = 0; k < all->size(); ++k)
            dealt[k % d_filters][k / d_filters] = (*all)[k];
        return dealt;
    }

    void print_taps() override
    {
        std::ostringstream lines;
        lines.imbue(std::locale::classic());
        lines << std::scientific << std::setprecision(4);
        size_t index = 0;
        for (const std::vector<Tap>& filter : taps()) {
            lines << "filter[" << index++ << "]: [";
            for (const gr_complex tap : filter) {
                lines << ' ' << tap.real();
                if constexpr (std::is_same_v<Tap, gr_complex>)
                    lines << " + j" << tap.imag();
            }
            lines << "]\n";
        }
        std::cout << lines.str() << std::flush;
    }

    unsigned taps_per_filter() const override
    {
        return static_cast<unsigned>(ceil_div(d_taps.get()->size(), d_filters));
    }

    void set_rate(double rate) override
    {
        const auto held = d_resampler.lock();
        held->set_rate(checked_rate(rate));
        this->set_relative_rate(rate);
        d_rate = rate;
    }

    void set_phase(float ph) override
    {
        if (!(ph >= 0 && ph < 2 * pi))
            refuse("ph must be from 0 to below 2 pi, not ", ph);
        d_resampler->set_filter(
            std::min(static_cast<size_t>(ph / filter_angle()), d_filters - 1));
    }

    float phase() const override
    {
        return static_cast<float>(d_resampler->filter()) * filter_angle();
    }

    unsigned interpolation_rate() const override
    {
        return static_cast<unsigned>(d_filters);
    }

    unsigned decimation_rate() const override
    {
        return static_cast<unsigned>(std::min<double>(step(), UINT_MAX));
    }

    float fractional_rate() const override
    {
        return static_cast<float>(std::fmod(step(), 1));
    }

    int group_delay() const override { return d_delay.outputs; }

    float phase_offset(float freq, float fs) override
    {
        return static_cast<float>(2 * pi * freq / fs * d_delay.samples_beyond);
    }

private:
    //! From one output to the next, in filters.
    double step() const { return real(d_filters) / d_rate; }

    float filter_angle() const { return static_cast<float>(2 * pi / real(d_filters)); }

    void run(work_call& c) override
    {
        const auto held = d_resampler.lock();
        resampler& stream = *held;
        const auto filter = [&](size_t n) {
            return stream.process(c.in<Item>(), n, c.out<Item>(), c.space - c.produced);
        };
        if (c.available == 0 && c.input.batch_is_last())
            c.produced = stream.finish(c.out<Item>(), c.space);
        else if (stream.next().outputs(0) > 0)
            c.produced = filter(0);
        else
            d_loop.run(c, stream, { filter });
    }

    bool has_output() override
    {
        const auto stream = d_resampler.lock();
        return stream->has_backlog() ||
               (stream->has_tail() && look_at_input(*this).is_drained());
    }

    void start_afresh() override
    {
        d_resampler->reset();
        d_loop.forget();
    }

    const size_t d_filters;
    guarded<resampler> d_resampler; //!< the setters hold it only to swap
    latest<std::vector<Tap>> d_taps;
    std::atomic<double> d_rate;
    const delay_estimate d_delay;
    filter_loop d_loop;
};

} // namespace

template <class Item, class Tap>
typename pfb_arb_resampler<Item, Tap>::sptr pfb_arb_resampler<Item, Tap>::make(
    double rate, const std::vector<Tap>& taps, unsigned filter_size)
{
    return gnuradio::make_block_sptr<pfb_arb_resampler_impl<Item, Tap>>(
        checked_rate(rate), taps, within("filter_size", filter_size, 1, most_factor));
}

template class pfb_arb_resampler<gr_complex, gr_complex>;
template class pfb_arb_resampler<gr_complex, float>;
template class pfb_arb_resampler<float, float>;

} // namespace gr::fde
