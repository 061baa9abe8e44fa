// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/front_end.h"

namespace gr::fde::detail {

/*!
 * \brief Learns the radio's DC offset and image, from what preambles leave unexplained.
 *
 * Both outlast frames, so this is recursive least squares over many of them, each
 * weighted by its SNR. The image's response is a cubic in frequency: flat for gain and
 * phase, a slope for skew, and two terms for the rails' filters. A frame that contradicts
 * the past replaces it.
 */
class radio_estimator
{
public:
    //! A preamble as the radio sees it, with its carrier. All arrays are padded.
    struct observation {
        const gr_complex* model; //!< with image_reach zeros on either side
        const gr_complex* residual;
        const float* weights;
        double noise; //!< its variance, where the weight is 1
        float gain;
    };

    //! \param length of the preamble
    explicit radio_estimator(size_t length);

    //! With what the frame on trial has added.
    const radio_correction& trial() const { return d_trial.correction; }
    const radio_correction& settled() const { return d_settled.correction; }

    //! Starts a trial, for samples with this mean and variance.
    void begin(complex_d mean, double variance);

    //! Replaces the trial's evidence. Returns by how many nepers the fit will improve.
    double refine(const observation& seen);

    //! Keeps it, since it was a frame.
    void settle();

    void forget() { d_settled = {}; }

private:
    static constexpr size_t image_terms = 4,
                            terms = image_terms + 1; // the DC is the last

    struct estimate {
        std::array<complex_d, terms> values{};
        std::array<complex_d, terms * terms> information{};
        radio_correction correction;
    };

    void make_correction();

    ofdm_kernels d_kernels = make_ofdm_kernels();
    size_t d_length;
    std::array<vector_f, image_terms> d_basis; //!< taps
    std::array<vector_f, terms> d_regressors;
    estimate d_settled, d_trial;
    bool d_is_changed = false; //!< the radio, since the last frame
};

} // namespace gr::fde::detail
