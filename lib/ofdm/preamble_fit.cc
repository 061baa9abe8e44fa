// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble_fit.h"

#include "dsp/window.h"
#include <cfloat>

namespace gr::fde::detail {
namespace {

//! Of the power. A floor 60 dB down ends the fit, and keeps it clear of rounding.
constexpr double least_noise = 1e-6;

//! The fit has settled when a round gains fewer nepers than these: by the taps, and by
//! the tuning or the radio.
constexpr double least_tap_gain = 80, least_gain = 8;

//! However short the preamble, a round that takes this share off the noise is progress.
constexpr double most_idle_share = 0.25;

//! A clock that is far off needs the most rounds, since it is found from the middle of
//! the band outwards.
constexpr int most_rounds = 24;

//! A sample loses weight if the mean error of so many around it is so many times the
//! noise. That happens by chance to one in 400.
constexpr size_t error_window = 4;
constexpr float misfit = 3;

//! A step of gain counts if it is this share of the amplitude, and so many deviations.
constexpr double least_gain_step = 0.25, step_deviations = 5;

//! Of a clock's offset before any evidence.
constexpr double drift_deviation = 150e-6;

//! Values in each band that has its own noise level, when the evidence is weighed.
constexpr size_t band_values = 8;

//! In nepers. Symbols of data, which are most like a preamble, seldom reach 15.
constexpr double least_evidence = 22;

//! Nothing so weak could be received, and a long stretch of noise can give that much
//! evidence.
constexpr double least_band_snr = 0.15;

//! What is explained must fill about this share of the bands. A strong narrow signal
//! leaks into all of them, and would seem to be explained in each.
constexpr double least_spread = 0.2;

//! Of a FIR differentiator that holds to about 0.4 of the sample rate.
constexpr size_t differentiator_reach = 8;

} // namespace

preamble_fit::preamble_fit(const ofdm_layout& layout)
    : d_layout(layout),
      d_length(layout.preamble.size()),
      d_dft(layout.size),
      d_channel(layout),
      d_differentiator(2 * differentiator_reach + 1),
      d_samples(padded(d_length)),
      d_residual(d_samples.size()),
      d_turned(d_samples.size()),
      d_regressor(padded(d_length + 2 * radio_correction::image_reach)),
      d_bins(layout.size),
      d_weights(d_samples.size()),
      d_ones(d_samples.size(), 1),
      d_errors(d_length + error_window),
      d_signal_spectrum(layout.size),
      d_noise_spectrum(layout.size)
{
    for (size_t k = 1; k <= differentiator_reach; ++k) {
        const auto tap =
            static_cast<float>((k % 2 == 0 ? 1 : -1) / real(k) *
                               parabolic(real(k) / (differentiator_reach + 1)));
        d_differentiator[differentiator_reach + k] = tap;
        d_differentiator[differentiator_reach - k] = -tap;
    }
}

bool preamble_fit::run(const sample_queue& queue,
                       front_end& front,
                       radio_estimator& radio,
                       const preamble_search::candidate& found)
{
    const gr_complex* x = queue.at(found.start);
    const complex_d mean = total(x, d_length) / real(d_length);
    const double variance =
        std::max(energy(x, d_length) / real(d_length) - std::norm(mean), 0.0);
    radio.begin(mean, variance);
    d_tuning = { static_cast<double>(found.start) + real(d_length - 1) / 2, 0, 0,
                 2 * pi * found.carrier, static_cast<float>(unit_gain(variance, 1)) };
    d_channel.clear();
    d_noise = INFINITY;
    d_first_trusted = 0;
    front.read(queue, radio.trial(), d_tuning, d_length, d_samples.data());

    // The radio and the clock cost most and seldom matter, so they wait for the rest to
    // settle.
    const double least_progress =
        std::min(least_tap_gain / real(d_length), most_idle_share);
    bool is_correcting = false;
    double before = INFINITY;
    for (int round = 0; round < most_rounds; ++round) {
        measure_residual();
        d_channel.refine(d_residual.data(), d_weights.data(), d_noise);
        measure_residual();
        if (round == 0 && has_gain_step()) {
            d_first_trusted = d_length / 2;
            d_channel.clear();
            d_noise = INFINITY;
            continue;
        }
        const tuning read_with = d_tuning;
        const double carrier_gain = refine_carrier();
        const bool has_settled =
            d_noise > (1 - least_progress) * std::exchange(before, d_noise) &&
            carrier_gain < least_gain;
        if (has_settled || is_correcting || round + 1 == most_rounds) {
            is_correcting = refine_radio(front, radio, read_with) +
                                refine_clock(front.resamples(d_tuning, d_length)) >
                            least_gain;
            if (!std::isfinite(d_tuning.drift + d_tuning.carrier))
                return false;
            if (has_settled && !is_correcting)
                break;
            front.read(queue, radio.trial(), d_tuning, d_length, d_samples.data());
        } else {
            front.turn(d_samples.data(), d_length, read_with.phase - d_tuning.phase,
                       read_with.carrier - d_tuning.carrier, d_samples.data());
        }
    }
    d_channel.fit_trends(d_residual.data(), d_weights.data());
    const double snr = energy(d_channel.model(), d_length) /
                       (real(d_length) * d_noise * d_layout.occupancy());
    return snr > least_band_snr && evidence() > least_evidence;
}

//! Iteratively reweighted least squares, with a weight that falls to 0.
void preamble_fit::measure_residual()
{
    d_wide([this] {
        const gr_complex* model = d_channel.model();
        float* errors = &d_errors[error_window / 2];
        each_of(d_length, [&](size_t n) {
            d_residual[n] = d_samples[n] - model[n];
            errors[n] = std::norm(d_residual[n]);
        });
        const float plain = wide_sum(d_length, [=](size_t n) { return errors[n]; });
        const auto limit = static_cast<float>(
            misfit * error_window *
            std::max(std::min(d_noise, plain / real(d_length)), least_noise));
        each_of(d_length, [&](size_t n) {
            static_assert(error_window == 4);
            const float around =
                d_errors[n] + d_errors[n + 1] + d_errors[n + 2] + d_errors[n + 3];
            const float share = limit / (around > limit ? around : limit);
            d_weights[n] = share * share;
        });
        std::fill_n(d_weights.begin(), d_first_trusted, 0);
        const float weight =
            wide_sum(d_length, [this](size_t n) { return d_weights[n]; });
        const float error =
            wide_sum(d_length, [&](size_t n) { return d_weights[n] * errors[n]; });
        d_noise = std::max(
            error / std::max(weight - d_channel.degrees_of_freedom(), weight / 2.0),
            least_noise);
    });
}

//! Whether the start has another level than the rest, as while an AGC settles. If it is
//! the stronger part, the weights alone would keep it, and drop the part that the data
//! follow.
bool preamble_fit::has_gain_step() const
{
    if (d_length < 2 * d_layout.size) // half of it would not show the channel
        return false;
    const auto gain_and_variance = [this](size_t first, size_t count) {
        const gr_complex* model = d_channel.model() + first;
        const auto with = [&](const gr_complex* x) {
            return double{ std::abs(
                d_kernels.weighted_inner(x, model, d_ones.data(), count)) };
        };
        const double own = with(model) + FLT_MIN;
        return std::pair(with(&d_samples[first]) / own,
                         d_noise / (2 * own * d_layout.occupancy()));
    };
    const auto [early, early_variance] = gain_and_variance(0, d_length / 4);
    const auto [late, late_variance] = gain_and_variance(d_length / 2, d_length / 2);
    return std::abs(early - late) >
           std::max(least_gain_step * std::max(early, late),
                    step_deviations * std::sqrt(early_variance + late_variance));
}

// These are steps of Gauss and Newton's method. Each returns its gain in nepers.

double preamble_fit::refine_carrier()
{
    const gr_complex* model = d_channel.model();
    // It turns about the middle of the trusted samples, whose phase the taps already
    // have.
    const auto centre = static_cast<float>(d_first_trusted + d_length - 1) / 2;
    for (int n = 0; n < static_cast<int>(d_length); ++n)
        d_regressor[n] = (static_cast<float>(n) - centre) * model[n];
    const auto with = [this](const vector_f& x) {
        return complex_d(d_kernels.weighted_inner(x.data(), d_regressor.data(),
                                                  d_weights.data(), d_length));
    };
    // The search has left at most a quarter of a cycle over the preamble.
    const double prior = std::pow(pi / 2 / real(d_length), 2);
    d_carrier_variance = 1 / (2 * with(d_regressor).real() / d_noise + 1 / prior);
    const double step = d_carrier_variance * 2 * with(d_residual).imag() / d_noise;
    d_tuning.carrier += step;
    d_tuning.phase -= step * real(d_first_trusted) / 2;
    return step * step / (2 * d_carrier_variance);
}

double preamble_fit::refine_clock(bool is_resampled)
{
    std::fill(d_regressor.begin(), d_regressor.end(), 0);
    d_kernels.add_conjugate_fir(d_channel.model(), d_length, d_differentiator.data(),
                                d_differentiator.size(), d_regressor.data());
    const auto centre = static_cast<float>(d_length - 1) / 2;
    for (int n = 0; n < static_cast<int>(d_length); ++n)
        d_regressor[n] = (centre - static_cast<float>(n)) * std::conj(d_regressor[n]);
    const auto with = [this](const vector_f& x) {
        return 2 *
               d_kernels
                   .weighted_inner(x.data(), d_regressor.data(), d_weights.data(),
                                   d_length)
                   .real() /
               d_noise;
    };
    const double information = with(d_regressor),
                 applied = is_resampled ? d_tuning.drift : 0;
    d_drift_variance = 1 / (information + std::pow(drift_deviation, -2));
    const double drift =
        std::clamp(d_drift_variance * (information * applied + with(d_residual)),
                   -front_end::widest_drift, front_end::widest_drift);
    return information / 2 * std::pow(drift - std::exchange(d_tuning.drift, drift), 2);
}

double preamble_fit::refine_radio(const front_end& front,
                                  radio_estimator& radio,
                                  const tuning& read_with)
{
    gr_complex* model = &d_regressor[radio_correction::image_reach];
    std::fill(d_regressor.begin(), d_regressor.end(), 0);
    front.turn(d_channel.model(), d_length, read_with.phase, read_with.carrier, model);
    front.turn(d_residual.data(), d_length, read_with.phase, read_with.carrier,
               d_turned.data());
    return radio.refine(
        { model, d_turned.data(), d_weights.data(), d_noise, d_tuning.gain });
}

void preamble_fit::take_spectrum(const vector_f& x, std::vector<float>& powers)
{
    std::fill(powers.begin(), powers.end(), 0);
    for (size_t first = 0; first < d_length; first += d_bins.size()) {
        const size_t count = std::min(d_bins.size(), d_length - first);
        for (size_t n = 0; n < count; ++n)
            d_bins[n] = std::sqrt(d_weights[first + n]) * x[first + n];
        std::fill(d_bins.data() + count, d_bins.data() + d_bins.size(), 0);
        d_dft.forward(d_bins.data(), d_bins.data());
        for (size_t k = 0; k < powers.size(); ++k)
            powers[k] += std::norm(d_bins[k]);
    }
}

// The likelihood ratio, within the band, against noise of any spectrum. Against white
// noise, a tone or a narrow signal would pass, since a few taps explain much of either.
double preamble_fit::evidence()
{
    take_spectrum(d_samples, d_signal_spectrum);
    take_spectrum(d_residual, d_noise_spectrum);
    const size_t size = d_layout.size, width = ceil_div(band_values * size, d_length);
    const double scale =
        d_noise * real(size * size) /
        (sum_of<float>(size, [this](size_t k) { return d_noise_spectrum[k]; }) + FLT_MIN);
    const double floor = least_noise * real(d_length);
    double sum = 0, explained = 0, squares = 0, bands = 0;
    for (size_t first = 0; first < d_layout.preamble_band.size(); first += width) {
        const size_t count = std::min(width, d_layout.preamble_band.size() - first);
        const auto band = [&](const std::vector<float>& powers) {
            return floor + sum_of<float>(count, [&](size_t i) {
                       return powers[d_layout.preamble_band[first + i]];
                   });
        };
        const double before = band(d_signal_spectrum), after = band(d_noise_spectrum);
        sum += real(count * d_length) / real(size) * std::log(before / after);
        const double own = std::max(before - after, 0.0);
        explained += own;
        squares += own * own;
        ++bands;
    }
    if (explained * explained < least_spread * bands * squares)
        return 0;
    for (float& power : d_noise_spectrum)
        power =
            static_cast<float>(std::max(scale * power, least_noise * real(size) / 10));
    sum *= wide_sum(d_length, [this](size_t n) { return d_weights[n]; }) / real(d_length);
    // In another symbol the prefix repeats what follows, and is no evidence of its own.
    return sum * real(size) / real(d_layout.period()) - d_channel.occam_cost();
}

} // namespace gr::fde::detail
