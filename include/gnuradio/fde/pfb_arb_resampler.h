// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fde/gathering.h>

namespace gr::fde {

/*!
 * \brief Stands in for gr::filter::pfb_arb_resampler_ccc, _ccf and _fff.
 *
 * Unlike them it takes the rate in double precision and does not drift, and it ends as if
 * zeros followed the stream, so that n items in give ceil(n · rate) out. It may gather
 * input for max_wait(). Each run starts afresh, and bad arguments throw
 * std::invalid_argument. Any thread may call its methods.
 */
template <class Item, class Tap>
class FDE_API pfb_arb_resampler : virtual public gr::block, public gathering
{
public:
    using sptr = std::shared_ptr<pfb_arb_resampler>;

    /*!
     * \param rate outputs for each input, from 1/65536 to 65536
     * \param taps a low-pass filter at `filter_size` times the input's rate, with a gain
     *        of `filter_size`
     * \param filter_size the filters that the taps are dealt out to, at most 65536
     */
    static sptr
    make(double rate, const std::vector<Tap>& taps, unsigned filter_size = 32);

    //! Keeps the recent input, and the phase.
    virtual void set_taps(const std::vector<Tap>& taps) = 0;

    //! Those of each filter.
    virtual std::vector<std::vector<Tap>> taps() const = 0;
    virtual void print_taps() = 0;
    virtual unsigned taps_per_filter() const = 0;

    //! The next output stays where it is, and the later ones follow at the new rate.
    virtual void set_rate(double rate) = 0;

    //! Which filter makes the next output, as an angle from 0 to below 2π.
    virtual void set_phase(float ph) = 0;
    virtual float phase() const = 0;

    //! rate = interpolation_rate() / (decimation_rate() + fractional_rate())
    virtual unsigned interpolation_rate() const = 0;
    virtual unsigned decimation_rate() const = 0;
    virtual float fractional_rate() const = 0;

    //! In whole outputs, for the rate and the taps that the block was made with.
    virtual int group_delay() const = 0;

    //! The stock block's estimate of the phase that a tone of `freq` has beyond that
    //! delay, in radians, at an input rate of `fs`.
    virtual float phase_offset(float freq, float fs) = 0;
};

using pfb_arb_resampler_ccc = pfb_arb_resampler<gr_complex, gr_complex>;
using pfb_arb_resampler_ccf = pfb_arb_resampler<gr_complex, float>;
using pfb_arb_resampler_fff = pfb_arb_resampler<float, float>;

} // namespace gr::fde
