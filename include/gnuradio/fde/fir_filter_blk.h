// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/gathering.h>
#include <gnuradio/sync_decimator.h>

namespace gr::fde {

/*!
 * \brief Stands in for gr::filter::fir_filter_ccc, _ccf, _fcc and _fff.
 *
 * It may gather input for max_wait(), and loses none: n items in give ceil(n /
 * decimation) out. Each run starts afresh, and bad taps throw std::invalid_argument.
 */
template <class In, class Out, class Tap>
class FDE_API fir_filter_blk : virtual public gr::sync_decimator, public gathering
{
public:
    using sptr = std::shared_ptr<fir_filter_blk>;

    static sptr make(int decimation, const std::vector<Tap>& taps);

    virtual void set_taps(const std::vector<Tap>& taps) = 0;
    virtual std::vector<Tap> taps() const = 0;
};

using fir_filter_ccc = fir_filter_blk<gr_complex, gr_complex, gr_complex>;
using fir_filter_ccf = fir_filter_blk<gr_complex, gr_complex, float>;
using fir_filter_fcc = fir_filter_blk<float, gr_complex, gr_complex>;
using fir_filter_fff = fir_filter_blk<float, float, float>;

} // namespace gr::fde
