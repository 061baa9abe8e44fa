// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/symbol_fit.h"

#include <cfloat>

namespace gr::fde::detail {
namespace {

constexpr int most_passes = 5;

//! Another pass is made if a turn has changed the errors by this share of the noise, or
//! the noise has changed by this factor.
constexpr double notable_turn = 0.15, notable_rise = 1.5;

//! The pilots show a jump if they are so many deviations, squared, from their prediction.
constexpr double jump_significance = 16;

//! A smaller change of amplitude is left to the channel's tracker.
constexpr double least_level_jump = 0.2;

//! Fewer pilots would agree by chance, and so tell no jump from interference.
constexpr size_t least_witnesses = 3;

//! In nepers: the odds against a symbol's last carriers being empty, against its being
//! noise, and against another signal's having taken over.
constexpr float empty_tail_cost = 8, noise_cost = 3, other_signal_cost = 7;

//! Decisions are taken to tell at least this, so that a step by them stays small.
constexpr float least_efficiency = 0.15f;

//! Times a symbol's power: a variance at which its soft bits are 0.
constexpr float unknown_variance = 1e6f;

//! Of the noise: a response is taken to have this much power, even in a null.
constexpr float deepest_null = 1e-6f;

//! A pulse in one symbol raises the noise that is expected in the next as if by this
//! factor.
constexpr float fastest_rise = 3;

vector_f rail_levels(const slicer& constellation)
{
    vector_f levels;
    if (constellation.is_square())
        for (const gr_complex point : constellation.points)
            if (constellation.is_same_point(point.imag(), constellation.points[0].imag()))
                levels.emplace_back(point.real());
    return levels;
}

} // namespace

symbol_fit::symbol_fit(const ofdm_layout& layout)
    : d_layout(layout),
      d_bins(layout.used.size()),
      d_symbols(padded(d_bins.size())),
      d_responses(d_symbols.size()),
      d_carriers(d_symbols.size()),
      d_noises(d_symbols.size()),
      d_precisions(d_symbols.size()),
      d_variances(d_symbols.size()),
      d_errors(d_symbols.size()),
      d_shares(d_symbols.size()),
      d_pulls(d_symbols.size()),
      d_weights(d_symbols.size()),
      d_best{ d_symbols, d_carriers },
      d_rival(d_best)
{
    for (const slicer& constellation : layout.constellations)
        d_levels.push_back(rail_levels(constellation));
}

const symbol_fit::result& symbol_fit::run(const input& in)
{
    const constellation_range choice{ in.choice.first,
                                      std::min(in.choice.end, d_levels.size()) };
    d_prior = in.variances;
    d_noise_rise = 1;
    d_result = {};
    d_wide([&] {
        equalize(in);
        start_from_pilots();
        drop_empty_tail(choice);
        for (int pass = 0; pass < most_passes; ++pass) {
            decide(choice);
            if (!maximise())
                break;
        }
        finish();
    });
    d_result.phase_prior = d_prior.phase;
    return d_result;
}

void symbol_fit::equalize(const input& in)
{
    const auto &pilots = d_layout.pilots_of(in.index), &data = d_layout.data_of(in.index);
    d_pilots = pilots.size();
    d_count = d_pilots + data.size();
    std::copy(data.begin(), data.end(),
              std::copy(pilots.begin(), pilots.end(), d_bins.begin()));
    for (size_t i = 0; i < d_count; ++i) {
        const uint32_t bin = d_bins[i];
        d_symbols[i] = in.bins[bin];
        d_responses[i] = in.response[bin];
        d_noises[i] = in.noise.own(bin);
    }
    each_of(d_count, [&](size_t i) {
        const float noise = in.noise.pooled(d_noises[i]),
                    power = std::norm(d_responses[i]) + deepest_null * noise;
        d_symbols[i] = times(d_symbols[i], std::conj(d_responses[i])) * (1 / power);
        d_noises[i] = noise;
        d_precisions[i] = power / noise;
        d_carriers[i] = static_cast<float>(d_layout.carrier_of(d_bins[i]));
    });
    d_result.turn.slope = 2 * pi * in.lateness / real(d_layout.size);
    turn_to({});
    std::fill_n(d_shares.begin(), d_pilots, 1);
    const vector_f& values = d_layout.pilot_values_of(in.index);
    for (decisions* each : { &d_best, &d_rival }) {
        std::copy(values.begin(), values.end(), each->means.begin());
        std::fill_n(each->doubts.begin(), d_pilots, 0);
    }
}

void symbol_fit::turn_to(const phase_line& turn)
{
    const phase_line before = std::exchange(d_result.turn, turn);
    d_kernels.turn(d_symbols.data(), d_carriers.data(), d_count,
                   static_cast<float>(before.phase - turn.phase),
                   static_cast<float>(before.slope - turn.slope), d_symbols.data());
}

void symbol_fit::start_from_pilots()
{
    d_result.gain = 1;
    complex_d product = 0;
    double known = 0, heard = 0;
    for (size_t i = 0; i < d_pilots; ++i) {
        product += d_precisions[i] * times(d_symbols[i], std::conj(d_best.means[i]));
        known += d_precisions[i] * std::norm(d_best.means[i]);
        heard += d_precisions[i] * std::norm(d_symbols[i]);
    }
    if (!(known > 0))
        return;
    const double size = std::abs(product) / known, angle = std::arg(product);
    const double disagreement =
        d_pilots > 1 ? (heard - size * size * known) / real(d_pilots - 1) : 0;
    const double variance = std::max(disagreement, 1.0) / (2 * known); // of each
    if (d_pilots >= least_witnesses && size * size > jump_significance * 2 * variance) {
        if (angle * angle > jump_significance * (d_prior.phase + variance))
            d_prior.phase = angle * angle;
        if (std::abs(size - 1) >
            std::max(least_level_jump, std::sqrt(jump_significance * variance)))
            d_result.gain = static_cast<float>(size);
    }
    if (d_result.gain != 1) {
        for (size_t i = 0; i < d_count; ++i) {
            d_symbols[i] /= d_result.gain;
            d_responses[i] *= d_result.gain;
            d_precisions[i] *= d_result.gain * d_result.gain;
        }
    }
    turn_to({ angle * d_prior.phase /
                  (d_prior.phase + variance / std::min(size + FLT_MIN, 1.0)),
              0 });
}

// GNU Radio's allocator leaves the rest of a frame's last symbol empty.
void symbol_fit::drop_empty_tail(constellation_range choice)
{
    float power = INFINITY;
    for (size_t each = choice.first; each < choice.end; ++each)
        power = std::min(power, d_layout.constellations[each].power);
    d_filled = d_count;
    float odds = 0, best = empty_tail_cost; // against a Gaussian signal of that power
    for (size_t i = d_count; i-- > d_pilots && odds > -empty_tail_cost;) {
        const float snr = d_precisions[i] * power;
        // Leakage from the filled carriers can be well above the preamble's noise.
        constexpr float clearest = 30;
        const float taken = std::min(snr, clearest);
        odds += std::log(1 + taken) -
                taken / power * std::norm(d_symbols[i]) * taken / (1 + taken);
        if (odds > best)
            std::tie(best, d_filled) = std::pair(odds, i);
    }
}

// The last symbol's goes first, since most of the others then need no more than a glance.
void symbol_fit::decide(constellation_range choice)
{
    const auto consider = [this](size_t each, float to_beat) {
        const bool is_square = !d_levels[each].empty();
        const vector_f& points =
            is_square ? d_levels[each] : d_layout.constellations[each].points;
        const decision_job job{ &d_symbols[d_pilots],
                                &d_precisions[d_pilots],
                                1 / d_noise_rise,
                                d_filled - d_pilots,
                                points.data(),
                                points.size(),
                                is_square,
                                &d_rival.means[d_pilots],
                                &d_rival.doubts[d_pilots] };
        if (to_beat > -INFINITY && d_kernels.likelihood_bound(job) <= to_beat)
            return;
        if (const float likelihood = d_kernels.decide(job); !(likelihood <= to_beat)) {
            std::swap(d_best, d_rival);
            d_likelihood = likelihood;
            d_constellation = each;
        }
    };
    const size_t first = std::clamp(d_constellation, choice.first, choice.end - 1);
    consider(first, -INFINITY);
    for (size_t each = choice.end; each-- > choice.first;)
        if (each != first)
            consider(each, d_likelihood);
}

void symbol_fit::measure_errors()
{
    each_of(d_filled, [this](size_t i) {
        d_errors[i] = std::norm(d_symbols[i] - d_best.means[i]) + d_best.doubts[i];
    });
}

//! Takes a step of Newton's method for the turn, and measures the noise. Returns whether
//! the decisions are now out of date.
bool symbol_fit::maximise()
{
    const float scale = 1 / d_noise_rise;
    // Tweedie's formula: the more doubt, the less a decision's error follows the
    // symbol's.
    each_of(d_filled, [&](size_t i) {
        d_weights[i] = scale * d_precisions[i] * std::norm(d_best.means[i]);
    });
    const float possible = sum_over_data([&](size_t i) { return d_weights[i]; });
    const float told =
        possible - scale * sum_over_data([&](size_t i) {
                       return d_weights[i] * d_precisions[i] * d_best.doubts[i];
                   });
    const float efficiency = std::max(told / (possible + FLT_MIN), least_efficiency);

    std::fill(&d_shares[d_pilots], &d_shares[d_filled], efficiency);

    measure_errors();
    each_of(d_filled, [&](size_t i) {
        const float error = scale * d_precisions[i] * d_errors[i];
        const float trust =
            2 * outlier_distance / (error > outlier_distance ? error : outlier_distance);
        d_pulls[i] = trust * scale * d_precisions[i] *
                     times(d_symbols[i], std::conj(d_best.means[i])).imag();
        d_weights[i] *= trust * d_shares[i];
    });
    const float errors = wide_sum(d_filled, [&](size_t i) {
        const float error = scale * d_precisions[i] * d_errors[i];
        return error < outlier_distance ? error : outlier_distance;
    });
    const float *k = d_carriers.data(), *pull = d_pulls.data(),
                *weight = d_weights.data();
    const float pulls = wide_sum(d_filled, [=](size_t i) { return pull[i]; }),
                pulls_k = wide_sum(d_filled, [=](size_t i) { return pull[i] * k[i]; }),
                weights = wide_sum(d_filled, [=](size_t i) { return weight[i]; }),
                weights_k =
                    wide_sum(d_filled, [=](size_t i) { return weight[i] * k[i]; }),
                weights_kk =
                    wide_sum(d_filled, [=](size_t i) { return weight[i] * k[i] * k[i]; });
    const phase_line now = d_result.turn;
    const double a = weights + 1 / d_prior.phase, c = weights_kk + 1 / d_prior.slope;
    // Rounding must not make it singular where there is only one carrier.
    const double b = (1 - FLT_EPSILON * 8) * weights_k, determinant = a * c - b * b;
    const double along = pulls - now.phase / d_prior.phase,
                 across = pulls_k - now.slope / d_prior.slope;
    const phase_line step{ (c * along - b * across) / determinant,
                           (a * across - b * along) / determinant };
    d_result.variances = { c / determinant, a / determinant };
    turn_to({ now.phase + step.phase, now.slope + step.slope });

    const auto count = static_cast<float>(std::max<size_t>(d_filled, 1));
    const double explained =
        (weights * step.phase * step.phase + 2 * b * step.phase * step.slope +
         weights_kk * step.slope * step.slope) /
        2;
    d_result.is_present = is_likelier_than_noise();
    const auto measured = static_cast<float>(d_noise_rise * (errors - explained) / count);
    const float rise = measured > chance_limit(count) ? measured : 1,
                change = rise / std::exchange(d_noise_rise, rise);
    return explained > notable_turn * count ||
           std::max(change, 1 / change) > notable_rise;
}

bool symbol_fit::is_likelier_than_noise() const
{
    if (d_filled == d_pilots && d_count > d_pilots)
        return false;
    const auto count = static_cast<float>(d_filled);
    float signal = d_likelihood - count * std::log(d_noise_rise);
    for (size_t i = 0; i < d_pilots; ++i)
        signal -=
            std::min(d_precisions[i] * d_errors[i] / d_noise_rise, outlier_distance);
    const float energy = d_kernels
                             .weighted_inner(d_symbols.data(), d_symbols.data(),
                                             d_precisions.data(), d_filled)
                             .real();
    const float other =
        energy > count ? -count * (1 + std::log(energy / count)) : -INFINITY;
    return signal > std::max(-energy - noise_cost, other - other_signal_cost);
}

void symbol_fit::finish()
{
    const slicer& constellation = d_layout.constellations[d_constellation];
    measure_errors();
    std::fill(&d_errors[d_filled], &d_errors[d_count], 0);
    const float rise = d_noise_rise;
    each_of(d_count, [&](size_t i) {
        d_variances[i] =
            std::max(rise / d_precisions[i], d_errors[i] * (1 / outlier_distance));
    });
    d_result.decisions = d_filled - d_pilots;
    d_result.weight = sum_over_data([this](size_t i) { return d_precisions[i]; });
    d_result.error =
        sum_over_data([this](size_t i) { return d_precisions[i] * d_errors[i]; });
    d_result.power = constellation.power;
    d_result.spacing = constellation.spacing;

    // A format whose preamble and points are on very different scales can overflow.
    d_result.is_present &=
        std::isfinite(d_kernels
                          .weighted_inner(d_symbols.data(), d_symbols.data(),
                                          d_precisions.data(), d_count)
                          .real() +
                      wide_sum(d_count, [this](size_t i) { return d_variances[i]; }));
    for (size_t i = 0; !d_result.is_present && i < d_count; ++i) {
        d_symbols[i] = is_finite(d_symbols[i]) ? d_symbols[i] : 0;
        d_variances[i] = std::min(
            unknown_variance * (constellation.power + std::norm(d_symbols[i])), FLT_MAX);
    }
}

symbol_fit::lesson symbol_fit::teach(vector_f& gradient, carrier_noise& noise)
{
    const float kept = std::min(1.0f, fastest_rise / d_noise_rise);
    return d_wide([&] {
        each_of(d_filled, [&](size_t i) {
            const float power = d_precisions[i] * d_noises[i],
                        precision = 1 / (power * d_variances[i]);
            const gr_complex pull =
                times(std::conj(d_best.means[i]), d_symbols[i] - d_best.means[i]) -
                d_best.doubts[i];
            d_responses[i] = precision * times(d_responses[i], pull);
            d_errors[i] *= kept * power;
            d_weights[i] = precision * std::norm(d_best.means[i]) * d_shares[i];
        });
        const float sum = wide_sum(d_filled, [this](size_t i) { return d_weights[i]; });
        const float squares =
            wide_sum(d_filled, [this](size_t i) { return d_weights[i] * d_weights[i]; });
        std::fill(gradient.begin(), gradient.end(), 0);
        for (size_t i = 0; i < d_filled; ++i)
            gradient[d_bins[i]] = d_responses[i];
        noise.update(d_bins.data(), d_errors.data(), d_filled);
        return lesson{ sum, squares };
    });
}

} // namespace gr::fde::detail
