// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fde/gathering.h>

namespace gr::fde {

/*!
 * \brief Stands in for gr::filter::rational_resampler_ccc, _ccf, _fcc and _fff.
 *
 * Like them it starts with the first output that has a whole filter of input under it.
 * Unlike them it ends as if zeros followed the stream, so that n items in give
 * ceil(n · interpolation / decimation) out. It may gather input for max_wait(). Each run
 * starts afresh, and bad arguments throw std::invalid_argument.
 */
template <class In, class Out, class Tap>
class FDE_API rational_resampler : virtual public gr::block, public gathering
{
public:
    using sptr = std::shared_ptr<rational_resampler>;

    /*!
     * In their lowest terms, both factors are at most 65536.
     *
     * \param taps at the interpolated rate. With none, the factors are put in their
     *        lowest terms, and get the stock resampler's own low-pass filter.
     * \param fractional_bw the edge of that filter's pass band, as a share of the lower
     *        rate: below 0.5, or 0 for 0.4
     */
    static sptr make(unsigned interpolation,
                     unsigned decimation,
                     const std::vector<Tap>& taps = {},
                     float fractional_bw = 0);

    virtual unsigned interpolation() const = 0;
    virtual unsigned decimation() const = 0;

    //! With none, it gets its own low-pass filter.
    virtual void set_taps(const std::vector<Tap>& taps) = 0;

    //! With zeros up to a multiple of the interpolation.
    virtual std::vector<Tap> taps() const = 0;
};

using rational_resampler_ccc = rational_resampler<gr_complex, gr_complex, gr_complex>;
using rational_resampler_ccf = rational_resampler<gr_complex, gr_complex, float>;
using rational_resampler_fcc = rational_resampler<float, gr_complex, gr_complex>;
using rational_resampler_fff = rational_resampler<float, float, float>;

} // namespace gr::fde
