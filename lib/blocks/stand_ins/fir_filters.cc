// SPDX-License-Identifier: GPL-3.0-or-later
// The decimating and the interpolating FIR filter, and the rational resampler.

#include "blocks/stand_ins/stand_in.h"
#include <gnuradio/fde/fir_filter_blk.h>
#include <gnuradio/fde/interp_fir_filter.h>
#include <gnuradio/fde/rational_resampler.h>
#include <gnuradio/filter/firdes.h>

namespace gr::fde {

using namespace detail;

namespace {

//! Up to so many taps for each output, a transform would save little. Without one, sums
//! of whole numbers are exact, as they are in the stock blocks.
constexpr size_t summed_taps = 64;

template <class In, class Out>
stream_options fir_options(cadence rate)
{
    return { .rate = rate,
             .call = gathered_call<In, Out>(rate.ratio()),
             .time_domain_taps = summed_taps };
}

//! \tparam Sync the public class's base: a sync_decimator or a sync_interpolator
template <class Block, class Sync, class In, class Out, class Tap>
class fir_filter_impl final : public stand_in<Block, In, Out, Tap>
{
public:
    fir_filter_impl(const char* name, const std::vector<Tap>& taps, cadence rate)
        : Sync(with_suffix<In, Out, Tap>(name),
               sample_streams<In>(),
               sample_streams<Out>(),
               static_cast<unsigned>(std::max(rate.interpolation(), rate.decimation()))),
          fir_filter_impl::stand_in(taps, fir_options<In, Out>(rate))
    {
        if constexpr (std::is_same_v<Sync, sync_interpolator>)
            this->set_output_multiple(1);
    }
};

//! The stock resampler's own filter, to the bit: a Kaiser low-pass that keeps `bandwidth`
//! of the lower rate on each side of 0 Hz, and stops from half that rate on.
template <class Tap>
std::vector<Tap> resampler_taps(cadence rate, float bandwidth)
{
    constexpr float usual_bandwidth = 0.4f, half = 0.5f;
    constexpr double beta = 7;
    if (!(bandwidth < half))
        refuse("fractional_bw must be below 0.5, not ", bandwidth);
    const auto up = static_cast<float>(rate.interpolation());
    const float lower_rate = std::min(up / static_cast<float>(rate.decimation()), 1.0f),
                width =
                    lower_rate * (half - (bandwidth > 0 ? bandwidth : usual_bandwidth));

    // The rule of thumb (fred harris's) by which firdes would size, and then fill, them.
    const double count =
        fft::window::max_attenuation(fft::window::WIN_KAISER, beta) * up / (22 * width);
    if (count >= max_taps)
        refuse("fractional_bw ", bandwidth, " would take ", std::floor(count),
               " taps at these rates; the limit is ", max_taps);
    const std::vector<float> taps = filter::firdes::low_pass(
        up, up, lower_rate * half - width / 2, width, fft::window::WIN_KAISER, beta);
    return { taps.begin(), taps.end() };
}

/*!
 * The stock resampler has no history: its first output has a whole filter of input under
 * it. So this one leaves out the outputs before that, and makes up for them with zeros
 * after the stream's end. Tags know nothing of it.
 */
template <class In, class Out, class Tap>
class rational_resampler_impl final
    : public stand_in<rational_resampler<In, Out, Tap>, In, Out, Tap>
{
    using base = typename rational_resampler_impl::stand_in;

public:
    rational_resampler_impl(const std::vector<Tap>& taps, cadence rate, float bandwidth)
        : block(with_suffix<In, Out, Tap>("fde_rational_resampler_"),
                sample_streams<In>(),
                sample_streams<Out>()),
          base(taps.empty() ? resampler_taps<Tap>(rate, bandwidth) : taps,
               fir_options<In, Out>(rate)),
          d_bandwidth(bandwidth)
    {
    }

    unsigned interpolation() const override
    {
        return static_cast<unsigned>(this->d_rate.interpolation());
    }

    unsigned decimation() const override
    {
        return static_cast<unsigned>(this->d_rate.decimation());
    }

    void set_taps(const std::vector<Tap>& taps) override
    {
        base::set_taps(taps.empty() ? resampler_taps<Tap>(this->d_rate, d_bandwidth)
                                    : taps);
    }

private:
    void run(work_call& c) override
    {
        if (!this->d_lead && c.available > 0) {
            d_zeros_owed = this->d_rate.inputs_under(this->d_taps.get()->size()) - 1;
            this->d_lead = d_zeros_owed * this->d_rate.interpolation();
            this->d_filter.skip(*this->d_lead);
        }
        base::run(c);
        if (c.consumed == c.available && c.input.batch_is_last())
            d_zeros_owed -= filter_zeros(c, this->d_filter, d_zeros_owed);
    }

    bool has_output() override { return d_zeros_owed > 0 && this->input_has_ended(); }

    void start_afresh() override
    {
        base::start_afresh();
        d_zeros_owed = 0;
    }

    const float d_bandwidth;
    size_t d_zeros_owed = 0;
};

} // namespace

template <class In, class Out, class Tap>
typename fir_filter_blk<In, Out, Tap>::sptr
fir_filter_blk<In, Out, Tap>::make(int decimation, const std::vector<Tap>& taps)
{
    return gnuradio::make_block_sptr<
        fir_filter_impl<fir_filter_blk, sync_decimator, In, Out, Tap>>(
        "fde_fir_filter_", taps, check_rates(1, decimation));
}

template <class In, class Out, class Tap>
typename interp_fir_filter<In, Out, Tap>::sptr
interp_fir_filter<In, Out, Tap>::make(unsigned interpolation,
                                      const std::vector<Tap>& taps)
{
    return gnuradio::make_block_sptr<
        fir_filter_impl<interp_fir_filter, sync_interpolator, In, Out, Tap>>(
        "fde_interp_fir_filter_", taps, check_rates(interpolation, 1));
}

template <class In, class Out, class Tap>
typename rational_resampler<In, Out, Tap>::sptr
rational_resampler<In, Out, Tap>::make(unsigned interpolation,
                                       unsigned decimation,
                                       const std::vector<Tap>& taps,
                                       float fractional_bw)
{
    // People give the two sample rates as the factors.
    const cadence given(at_least("interpolation", interpolation, 1),
                        at_least("decimation", decimation, 1)),
        lowest = given.reduced();
    if (std::max(lowest.interpolation(), lowest.decimation()) > most_factor)
        refuse("interpolation and decimation must be at most ", most_factor,
               " in their lowest terms, not ", lowest.interpolation(), " and ",
               lowest.decimation());
    return gnuradio::make_block_sptr<rational_resampler_impl<In, Out, Tap>>(
        taps, taps.empty() ? lowest : given, fractional_bw);
}

template class fir_filter_blk<gr_complex, gr_complex, gr_complex>;
template class fir_filter_blk<gr_complex, gr_complex, float>;
template class fir_filter_blk<float, gr_complex, gr_complex>;
template class fir_filter_blk<float, float, float>;
template class interp_fir_filter<gr_complex, gr_complex, gr_complex>;
template class interp_fir_filter<gr_complex, gr_complex, float>;
template class interp_fir_filter<float, gr_complex, gr_complex>;
template class interp_fir_filter<float, float, float>;
template class rational_resampler<gr_complex, gr_complex, gr_complex>;
template class rational_resampler<gr_complex, gr_complex, float>;
template class rational_resampler<float, gr_complex, gr_complex>;
template class rational_resampler<float, float, float>;

} // namespace gr::fde
