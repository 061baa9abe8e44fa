// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/sparse_channel.h"

namespace gr::fde::detail {
namespace {

//! A tap holds a path if it has so many times the power of its noise: beside another
//! path, at a likely delay, and elsewhere. Noise passes the last two once in 150 and in
//! 3000.
constexpr float beside_path = 1.5f, likely_path = 5, unlikely_path = 8;

//! A tap with less than this share of the strongest new one's power may be its side lobe,
//! and waits for the next round.
constexpr float side_lobe = 0.15f;

//! The prior of a tap with no path, over its noise, if the band is full. It may still
//! show one later.
constexpr float likely_floor = 0.1f, unlikely_floor = 0.01f;

//! For each set of priors. More gain nothing that shows.
constexpr int gradient_steps = 3;

} // namespace

sparse_channel::sparse_channel(const ofdm_layout& layout)
    : d_length(layout.preamble.size()),
      d_reach(std::min(layout.size - 1, d_length) / 2),
      d_likely_reach(std::min(layout.likely_delay(), d_reach)),
      d_occupancy(static_cast<float>(layout.occupancy())),
      d_convolver(make_convolver(layout.preamble, d_length + d_reach)),
      d_correlator(make_convolver(
          conjugated(vector_f(layout.preamble.rbegin(), layout.preamble.rend())),
          d_length + d_reach)),
      d_taps(2 * d_reach + 1),
      d_trends(d_taps.size()),
      d_model(padded(d_length + 2 * model_margin)),
      d_priors(d_taps.size()),
      d_gradient(d_taps.size()),
      d_direction(d_taps.size()),
      d_curvature(d_taps.size()),
      d_echo(padded(d_length)),
      d_weighted(d_length),
      d_powers(d_taps.size() + 2),
      d_new_powers(d_taps.size())
{
}

bool sparse_channel::is_likely(size_t tap) const
{
    return tap + d_likely_reach >= d_reach && tap <= d_reach + d_likely_reach;
}

bool sparse_channel::is_path(size_t tap) const { return d_priors[tap] > likely_floor; }

// Within a narrow band, near taps are almost the same unknown. If they shared a path,
// none would seem to be needed.
bool sparse_channel::is_peak(size_t tap) const
{
    const auto near = static_cast<size_t>(0.5f / d_occupancy);
    const float* powers = d_new_powers.data();
    return std::none_of(powers + tap - std::min(tap, near),
                        powers + std::min(tap + near + 1, d_taps.size()),
                        [=](float other) { return other > powers[tap]; });
}

float sparse_channel::variance(size_t tap) const
{
    return d_tap_noise * d_priors[tap] / (1 + d_priors[tap]);
}

float sparse_channel::least_variance() const
{
    return d_tap_noise * d_occupancy * unlikely_floor;
}

double sparse_channel::occam_cost() const
{
    constexpr double for_its_place = 1; // where about one tap in three holds a path
    double cost = 0;
    for (size_t i = 0; i < d_taps.size(); ++i) {
        const float prior = d_priors[i];
        cost += std::norm(d_taps[i]) / (prior * d_tap_noise) +
                (is_path(i) ? std::log(1 + prior) + for_its_place : prior);
    }
    return cost;
}

void sparse_channel::clear()
{
    std::fill(d_taps.begin(), d_taps.end(), 0);
    std::fill(d_model.begin(), d_model.end(), 0);
    std::fill(d_priors.begin(), d_priors.end(), 0);
    d_freedom = 0;
}

void sparse_channel::correlate(const gr_complex* x, const float* weights, gr_complex* out)
{
    for (size_t n = 0; n < d_length; ++n)
        d_weighted[n] = weights[n] * x[n];
    d_correlator->filter(d_weighted.data(), d_length, d_length - 1 - d_reach,
                         d_taps.size(), out);
}

// What a tap would be with no prior, while the others stay, gives the prior that makes
// the data likeliest (Tipping and Faul, 2003). That alone would keep a third of the empty
// taps.
void sparse_channel::learn_priors(float total_weight)
{
    const float share = 1 / total_weight, per_noise = 1 / d_tap_noise;
    for (size_t i = 0; i < d_taps.size(); ++i)
        d_powers[i + 1] = per_noise * std::norm(d_taps[i] + share * d_gradient[i]);
    for (size_t i = 0; i < d_taps.size(); ++i)
        d_new_powers[i] = is_path(i) ? 0 : d_powers[i + 1];
    const float strongest_new =
        *std::max_element(d_new_powers.begin(), d_new_powers.end());
    float freedom = 0;
    for (size_t i = 0; i < d_taps.size(); ++i) {
        const float power = d_powers[i + 1];
        const float threshold = std::max(d_powers[i], d_powers[i + 2]) > likely_path
                                    ? beside_path
                                : is_likely(i) ? likely_path
                                               : unlikely_path;
        if (power > threshold &&
            (is_path(i) || (power > side_lobe * strongest_new && is_peak(i))))
            d_priors[i] = power - 1;
        else
            d_priors[i] = d_occupancy * (is_likely(i) ? likely_floor : unlikely_floor);
        freedom += d_priors[i] / (1 + d_priors[i]);
    }
    d_freedom = freedom;
}

void sparse_channel::refine(const gr_complex* residual,
                            const float* weights,
                            double noise)
{
    d_wide([&] { descend(residual, weights, noise); });
}

void sparse_channel::descend(const gr_complex* residual,
                             const float* weights,
                             double noise)
{
    const size_t count = d_taps.size();
    const auto weight = wide_sum(d_length, [=](size_t n) { return weights[n]; });
    d_noise = noise;
    d_tap_noise = static_cast<float>(noise) / weight;
    correlate(residual, weights, d_gradient.data());
    learn_priors(weight);

    // The cost is taken times the noise, so a prior pulls with weight / prior.
    const auto pull = [&](size_t i) { return weight / d_priors[i]; };
    const auto preconditioner = [&](size_t i) {
        return d_priors[i] / (weight * (1 + d_priors[i]));
    };
    for (size_t i = 0; i < count; ++i)
        d_gradient[i] -= pull(i) * d_taps[i];
    float last_slope = INFINITY;
    for (int step = 1;; ++step) {
        const auto slope = wide_sum(count, [&](size_t i) {
            return preconditioner(i) * std::norm(d_gradient[i]);
        });
        const float keep = slope / std::exchange(last_slope, slope);
        for (size_t i = 0; i < count; ++i)
            d_direction[i] = preconditioner(i) * d_gradient[i] + keep * d_direction[i];
        d_convolver->filter(d_direction.data(), count, d_reach, d_length, d_echo.data());
        const float curvature =
            d_kernels.weighted_inner(d_echo.data(), d_echo.data(), weights, d_length)
                .real() +
            wide_sum(count,
                     [&](size_t i) { return pull(i) * std::norm(d_direction[i]); });
        if (!(curvature > 0))
            return;
        const float length = slope / curvature;
        for (size_t i = 0; i < count; ++i)
            d_taps[i] += length * d_direction[i];
        for (size_t n = 0; n < d_length; ++n)
            d_model[model_margin + n] += length * d_echo[n];
        if (step == gradient_steps)
            return;
        correlate(d_echo.data(), weights, d_curvature.data());
        for (size_t i = 0; i < count; ++i)
            d_gradient[i] -= length * (d_curvature[i] + pull(i) * d_direction[i]);
    }
}

void sparse_channel::fit_trends(const gr_complex* residual, const float* weights)
{
    const auto time = [centre = static_cast<float>(d_length - 1) / 2](size_t n) {
        return static_cast<float>(static_cast<int>(n)) - centre;
    };
    const auto spread =
        wide_sum(d_length, [&](size_t n) { return weights[n] * time(n) * time(n); });
    for (size_t n = 0; n < d_length; ++n)
        d_echo[n] = residual[n] * (time(n) / spread);
    correlate(d_echo.data(), weights, d_trends.data());
    d_trend_variance = static_cast<float>(d_noise) / spread;
}

} // namespace gr::fde::detail
