// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/kernels/window_filter.h"
#include "ofdm/kernels.h"
#include "ofdm/layout.h"

namespace gr::fde::detail {

/*!
 * \brief The impulse response that turns the preamble into what was received.
 *
 * Each tap has a Gaussian prior whose variance is learnt, which is Tipping's sparse
 * Bayesian learning (2001). Taps with no path so drop out, and take their noise with
 * them: a fit of carrier by carrier would keep it all. The cost is
 *
 *     Σ weight·|received − taps * preamble|² / noise + Σ |tap|² / prior,
 *
 * and a few steps of conjugate gradients (Hestenes and Stiefel, 1952) lower it, with the
 * convolutions done by FFT. So any preamble will do, of any length.
 */
class sparse_channel
{
public:
    explicit sparse_channel(const ofdm_layout& layout);

    //! Taps on either side of the strongest path.
    size_t reach() const { return d_reach; }

    const vector_f& taps() const { return d_taps; }

    double noise() const { return d_noise; } //!< as it was last given

    //! The variance of a tap's error.
    float variance(size_t tap) const;

    //! That of an empty tap at an unlikely delay.
    float least_variance() const;

    //! The preamble behind the taps, with zeros on either side.
    const gr_complex* model() const { return &d_model[model_margin]; }

    //! How many values the taps have in effect taken from the data.
    double degrees_of_freedom() const { return d_freedom; }

    //! In nepers: what the marginal likelihood charges for the taps.
    double occam_cost() const;

    void clear();

    //! Learns the priors anew, and then the taps. The arrays are padded.
    void refine(const gr_complex* residual, const float* weights, double noise);

    //! Fits a straight line in time to each tap, from the last residual.
    void fit_trends(const gr_complex* residual, const float* weights);

    //! Each tap's change in a sample, with no prior, and the variance of each.
    const vector_f& trends() const { return d_trends; }
    float trend_variance() const { return d_trend_variance; }

private:
    static constexpr size_t model_margin = 16;

    bool is_likely(size_t tap) const;
    bool is_path(size_t tap) const;
    bool is_peak(size_t tap) const;
    void correlate(const gr_complex* x, const float* weights, gr_complex* out);
    void descend(const gr_complex* residual, const float* weights, double noise);
    void learn_priors(float total_weight);

    wide_loops d_wide;
    ofdm_kernels d_kernels = make_ofdm_kernels();
    size_t d_length, d_reach, d_likely_reach;
    float d_occupancy;
    window_filter_ptr d_convolver, d_correlator;
    vector_f d_taps, d_trends, d_model;
    std::vector<float> d_priors; //!< over d_tap_noise
    float d_tap_noise = 0;       //!< the variance of a tap that is fitted alone
    float d_trend_variance = 0;
    double d_noise = 0, d_freedom = 0;

    vector_f d_gradient, d_direction, d_curvature, d_echo, d_weighted;
    std::vector<float> d_powers;     //!< over d_tap_noise, with a 0 at either end
    std::vector<float> d_new_powers; //!< those of the taps that hold no path yet
};

} // namespace gr::fde::detail
