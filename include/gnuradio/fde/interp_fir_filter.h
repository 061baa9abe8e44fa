// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/gathering.h>
#include <gnuradio/sync_interpolator.h>

namespace gr::fde {

/*!
 * \brief Stands in for gr::filter::interp_fir_filter_ccc, _ccf, _fcc and _fff.
 *
 * It may gather input for max_wait(). Each run starts afresh, and bad taps throw
 * std::invalid_argument.
 */
template <class In, class Out, class Tap>
class FDE_API interp_fir_filter : virtual public gr::sync_interpolator, public gathering
{
public:
    using sptr = std::shared_ptr<interp_fir_filter>;

    //! \param interpolation at most 65536
    static sptr make(unsigned interpolation, const std::vector<Tap>& taps);

    virtual void set_taps(const std::vector<Tap>& taps) = 0;

    //! With zeros up to a multiple of the interpolation.
    virtual std::vector<Tap> taps() const = 0;
};

using interp_fir_filter_ccc = interp_fir_filter<gr_complex, gr_complex, gr_complex>;
using interp_fir_filter_ccf = interp_fir_filter<gr_complex, gr_complex, float>;
using interp_fir_filter_fcc = interp_fir_filter<float, gr_complex, gr_complex>;
using interp_fir_filter_fff = interp_fir_filter<float, float, float>;

} // namespace gr::fde
