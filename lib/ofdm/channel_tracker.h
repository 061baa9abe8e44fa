// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/dft.h"
#include "ofdm/kalman.h"
#include "ofdm/sparse_channel.h"

namespace gr::fde::detail {

/*!
 * \brief Follows the channel through a frame, with a Kalman filter for each tap.
 *
 * A tap may change in proportion to its size, so the empty ones stay empty and add no
 * noise. How fast is learnt from the innovations, and is kept from frame to frame.
 */
class channel_tracker
{
public:
    explicit channel_tracker(const ofdm_layout& layout);

    //! Starts from a preamble. Returns by how many samples a symbol's DFT should begin
    //! before its prefix ends, to hold the least of its neighbours.
    size_t start(const sparse_channel& fitted);

    //! Moves on by so many symbols.
    void predict(float symbols);

    //! What the DFT has in each bin, for a carrier of value 1.
    const vector_f& response();

    //! Takes the log-likelihood's gradient for each bin's response, which it overwrites,
    //! and the sum and the sum of squares of the bins' Fisher information. Returns the
    //! share of the symbol's errors that the correction explains, beyond what it would of
    //! noise.
    float correct(vector_f& gradient, double information, double squared);

    //! For a step in the level.
    void scale(float gain);

    //! The impulse response, for samples in and samples out, with so many before the
    //! strongest path and after it.
    vector_f taps_around_strongest(size_t reach) const;

    //! How fast the channel changes.
    void forget();

private:
    using tap_filter = rate_kalman<gr_complex, float>;

    tap_filter tap(size_t i) const
    {
        return { by_parts(d_values[i]), by_parts(d_rates[i]), d_variances[i],
                 d_rate_variances[i], d_covariances[i] };
    }
    void set_tap(size_t i, const tap_filter& tap);
    size_t choose_backoff(const sparse_channel& fitted) const;
    void measure_mobility();

    const ofdm_layout& d_layout;
    wide_loops d_wide;
    dft d_dft;
    // By delay in the DFT's window. The filters lie part by part, so that loops
    // vectorise.
    vector_f d_values, d_rates;
    std::vector<float> d_variances, d_rate_variances, d_covariances;
    std::vector<float> d_powers;     //!< with a 0 at either end
    std::vector<float> d_mobilities; //!< each tap changes in proportion to this power
    std::vector<float> d_gains;      //!< in likelihood, by each tap's correction
    std::vector<float> d_surprises;  //!< the same, scaled to have a known mean
    vector_f d_response;
    size_t d_backoff = 0;
    float d_faint = 0;   //!< the power of a path that may yet fade in
    float d_doppler = 0; //!< its mean square, in squared radians a symbol
};

} // namespace gr::fde::detail
