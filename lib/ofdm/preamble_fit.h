// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/dft.h"
#include "ofdm/preamble_search.h"
#include "ofdm/radio_estimator.h"
#include "ofdm/sparse_channel.h"

namespace gr::fde::detail {

/*!
 * \brief Explains a preamble's samples, and says whether they are one.
 *
 * The unknowns are the channel, the carrier, the clock, the radio's faults and the noise.
 * Each is improved in turn while the others stay, until the residual no longer falls.
 * Samples that fit far worse than the rest get less weight: echoes of what lies on either
 * side, a transmitter's ramps, a gain that is still settling.
 */
class preamble_fit
{
public:
    explicit preamble_fit(const ofdm_layout& layout);

    //! Returns whether it is a preamble. If so, the rest describes it.
    bool run(const sample_queue& queue,
             front_end& front,
             radio_estimator& radio,
             const preamble_search::candidate& found);

    const tuning& at_centre() const { return d_tuning; }
    double carrier_variance() const { return d_carrier_variance; }
    double drift_variance() const { return d_drift_variance; }
    double unexplained_share() const { return d_noise; } //!< of the samples' power
    const sparse_channel& channel() const { return d_channel; }

    //! The noise's variance in each bin of a symbol's DFT.
    const std::vector<float>& noise_spectrum() const { return d_noise_spectrum; }

private:
    void measure_residual();
    bool has_gain_step() const;
    double refine_carrier();
    double refine_clock(bool is_resampled);
    double
    refine_radio(const front_end& front, radio_estimator& radio, const tuning& read_with);
    void take_spectrum(const vector_f& x, std::vector<float>& powers);
    double evidence();

    const ofdm_layout& d_layout;
    size_t d_length;
    ofdm_kernels d_kernels = make_ofdm_kernels();
    wide_loops d_wide;
    dft d_dft;
    sparse_channel d_channel;
    vector_f d_differentiator;

    tuning d_tuning{};
    size_t d_first_trusted = 0; //!< samples before it have no weight
    double d_noise = 0, d_carrier_variance = 0, d_drift_variance = 0;
    vector_f d_samples, d_residual, d_turned, d_regressor, d_bins;
    std::vector<float> d_weights, d_ones, d_errors, d_signal_spectrum, d_noise_spectrum;
};

} // namespace gr::fde::detail
