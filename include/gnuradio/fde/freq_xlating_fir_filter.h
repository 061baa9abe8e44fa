// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/gathering.h>
#include <gnuradio/sync_decimator.h>

namespace gr::fde {

/*!
 * \brief Stands in for gr::filter::freq_xlating_fir_filter_ccc, _ccf, _fcc and _fcf.
 *
 * It has their message port `freq`, and their tag `freq` after each change. Unlike them
 * it gives ceil(n / decimation) items for n; its phase does not drift; each run starts
 * afresh; and bad arguments throw std::invalid_argument.
 */
template <class In, class Out, class Tap>
class FDE_API freq_xlating_fir_filter : virtual public gr::sync_decimator,
                                        public gathering
{
public:
    using sptr = std::shared_ptr<freq_xlating_fir_filter>;

    static sptr make(int decimation,
                     const std::vector<Tap>& taps,
                     double center_freq,
                     double sampling_freq);

    virtual void set_center_freq(double center_freq) = 0;
    virtual double center_freq() const = 0;
    virtual void set_taps(const std::vector<Tap>& taps) = 0;
    virtual std::vector<Tap> taps() const = 0;
};

using freq_xlating_fir_filter_ccc =
    freq_xlating_fir_filter<gr_complex, gr_complex, gr_complex>;
using freq_xlating_fir_filter_ccf =
    freq_xlating_fir_filter<gr_complex, gr_complex, float>;
using freq_xlating_fir_filter_fcc =
    freq_xlating_fir_filter<float, gr_complex, gr_complex>;
using freq_xlating_fir_filter_fcf = freq_xlating_fir_filter<float, gr_complex, float>;

} // namespace gr::fde
