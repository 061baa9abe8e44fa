// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/gathering.h>
#include <gnuradio/sync_decimator.h>

namespace gr::fde {

/*!
 * \brief Stands in for gr::filter::fft_filter_ccc, _ccf and _fff.
 *
 * Unlike them it holds nothing back for longer than max_wait(), so n items in give ceil(n
 * / decimation) out; set_taps() keeps the history; each run starts afresh; and bad taps
 * throw std::invalid_argument.
 */
template <class Item, class Tap>
class FDE_API fft_filter : virtual public gr::sync_decimator, public gathering
{
public:
    using sptr = std::shared_ptr<fft_filter>;

    static sptr make(int decimation, const std::vector<Tap>& taps, int nthreads = 1);

    virtual void set_taps(const std::vector<Tap>& taps) = 0;
    virtual std::vector<Tap> taps() const = 0;

    //! Up to 64 threads share a call that is long enough.
    virtual void set_nthreads(int n) = 0;
    virtual int nthreads() const = 0;
};

using fft_filter_ccc = fft_filter<gr_complex, gr_complex>;
using fft_filter_ccf = fft_filter<gr_complex, float>;
using fft_filter_fff = fft_filter<float, float>;

} // namespace gr::fde
