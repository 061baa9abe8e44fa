// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fde/coefficients.h>
#include <gnuradio/fde/gathering.h>

namespace gr::fde {

/*!
 * \brief One stream in, and out a channel for each frequency: shifted to 0 Hz, filtered
 * and decimated.
 *
 * The input first goes through `front`, which can so remove IQ imbalance before any
 * shift. The channels share one forward transform. Frequencies are arbitrary, and the
 * phase of a shift starts at 0, never drifts, and is continuous through a retune.
 *
 * A retune is a dict of `freq` and optionally `chan`, on the message port `tune` or in a
 * stream tag `fde_tune`. `front` is changed as an equalizer's filter is, by the port
 * `coefficients` or a tag `fde_coefficients`. A message or tag that is not valid logs a
 * warning and changes nothing.
 *
 * Tags go to every output, as the equalizer moves them, by the delay of `front`.
 * `rx_freq` and `rx_rate` get the channel's own values, and a retune sends a new
 * `rx_freq`. Every member may be called from any thread.
 */
class FDE_API tuner : virtual public gr::block, public gathering
{
public:
    using sptr = std::shared_ptr<tuner>;

    /*!
     * \param taps the filter for every channel, at the input's rate: usually a low-pass
     * \param frequencies in Hz from the input's centre; from 1 to 1024 of them
     * \param nthreads up to 64 threads share the channels
     */
    static sptr make(const std::vector<gr_complex>& taps,
                     int decimation,
                     const std::vector<double>& frequencies,
                     double sample_rate,
                     const coefficients& front = coefficients(),
                     int nthreads = 1);

    //! The same, for real taps such as those of firdes.
    template <class Real, class = std::enable_if_t<std::is_floating_point_v<Real>>>
    static sptr make(const std::vector<Real>& taps,
                     int decimation,
                     const std::vector<double>& frequencies,
                     double sample_rate,
                     const coefficients& front = coefficients(),
                     int nthreads = 1)
    {
        return make(std::vector<gr_complex>(taps.begin(), taps.end()), decimation,
                    frequencies, sample_rate, front, nthreads);
    }

    virtual void set_frequency(double frequency, int channel = 0) = 0;
    virtual double frequency(int channel = 0) const = 0;

    //! Retunes the channels whose frequencies differ from these. There is one for each.
    virtual void set_frequencies(const std::vector<double>& frequencies) = 0;

    virtual void set_taps(const std::vector<gr_complex>& taps) = 0;

    template <class Real, class = std::enable_if_t<std::is_floating_point_v<Real>>>
    void set_taps(const std::vector<Real>& taps)
    {
        set_taps(std::vector<gr_complex>(taps.begin(), taps.end()));
    }

    virtual void set_front(const coefficients& front) = 0;
};

} // namespace gr::fde
