// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/kalman.h"
#include "ofdm/preamble_fit.h"
#include "ofdm/symbol_fit.h"

namespace gr::fde::detail {

/*!
 * \brief Follows a frame's phase and timing from symbol to symbol.
 *
 * Each has a Kalman filter, whose rate is the carrier or the clock. The oscillators'
 * phase noise is learnt from the innovations, and is kept from frame to frame.
 */
class sync_tracker
{
public:
    explicit sync_tracker(const ofdm_layout& layout)
        : d_period(real(layout.period())),
          d_length(real(layout.preamble.size())),
          d_slope_per_sample(-2 * pi / real(layout.size))
    {
    }

    //! Starts at a preamble's centre.
    void start(const preamble_fit& fit)
    {
        // Over a preamble, a random walk of the phase looks partly like a carrier.
        const double walk = d_phase_noise / (d_period * d_length);
        d_phase = { fit.at_centre().phase, fit.at_centre().carrier, 0,
                    fit.carrier_variance() + walk };
        d_timing = { 0, fit.at_centre().drift, 0, fit.drift_variance() };
        d_nominal_centre = fit.at_centre().centre;
        d_gain = fit.at_centre().gain;
    }

    //! Moves on by so many of the transmitter's samples.
    void advance(double samples)
    {
        d_nominal_centre += samples;
        d_phase.predict(samples, d_phase_noise, std::pow(carrier_wander / d_period, 2));
        d_timing.predict(samples, timing_jitter * timing_jitter, 0);
    }

    tuning now() const
    {
        return { d_nominal_centre + d_timing.value, d_timing.rate, d_phase.value,
                 d_phase.rate, d_gain };
    }

    phase_line variances() const
    {
        return { d_phase.variance,
                 d_timing.variance * d_slope_per_sample * d_slope_per_sample };
    }

    double drift_variance() const { return d_timing.rate_variance; }

    void correct(const symbol_fit::result& found)
    {
        const double surprise =
            std::pow(found.turn.phase, 2) + found.variances.phase - d_phase.variance;
        d_phase_noise = std::clamp(d_phase_noise + learning_rate * surprise,
                                   least_phase_noise, most_phase_noise);
        d_timing.correct(std::clamp(found.turn.slope / d_slope_per_sample, -1.0, 1.0),
                         found.variances.slope / variances().slope);
        d_timing.rate =
            std::clamp(d_timing.rate, -front_end::widest_drift, front_end::widest_drift);
        d_phase.variance = found.phase_prior;
        d_phase.correct(found.turn.phase, found.variances.phase / found.phase_prior);
        d_phase.rate = std::clamp(d_phase.rate, -pi, pi);
    }

    void forget() { d_phase_noise = first_phase_noise; }

private:
    //! Squared radians in each symbol. The first is that of a cheap radio.
    static constexpr double first_phase_noise = 1e-3, least_phase_noise = 2e-5,
                            most_phase_noise = 0.1;
    static constexpr double learning_rate = 0.05;

    //! In each symbol: of the carrier, in radians a symbol, and of the timing, in
    //! samples. They keep the filters awake through a long frame.
    static constexpr double carrier_wander = 1e-3, timing_jitter = 1e-3;

    double d_period, d_length, d_slope_per_sample;
    rate_kalman<double, double> d_phase{}, d_timing{};
    double d_nominal_centre = 0, d_phase_noise = first_phase_noise;
    float d_gain = 1;
};

} // namespace gr::fde::detail
