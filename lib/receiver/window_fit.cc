// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/window_fit.h"

#include "receiver/symbol_tracker.h"
#include "receiver/training.h"
#include <map>
#include <numeric>

namespace gr::fde::detail {

struct window_fit::progress {
    solution fit;
    vector_d y; //!< the taps' output
    carrier_path carrier;
    double leverage = 0; //!< how far the fit has pulled each y to its own target
    vector_d targets = {}, z = {}, decisions = {};
    double error = 1;
};

window_fit::window_fit(const complex_d* centre,
                       size_t symbols,
                       size_t most_taps,
                       size_t feedback_taps,
                       const slicer& points)
    : d_centre(centre),
      d_symbols(symbols),
      d_margin(most_taps),
      d_taps(std::min(most_taps, std::max<size_t>(symbols / 10, 11) | 1)),
      d_feedback_taps(std::min(feedback_taps, symbols / 24)),
      d_points(points)
{
}

fir_fit window_fit::factored(const complex_d* centre, bool widely_linear) const
{
    fir_fit fit(d_taps, 2, widely_linear);
    fit.add_rows(oldest(centre), d_symbols);
    fit.add_ridge(0.1 + 1e-5 * real(d_symbols));
    fit.add_ridge(3, d_taps);
    fit.factor();
    return fit;
}

vector_d window_fit::at_scale(vector_d y) const
{
    const double gain = std::sqrt(d_points.power * real(y.size()) / (energy(y) + 1e-200));
    for (complex_d& z : y)
        z *= gain;
    return y;
}

// The super-exponential step, with 2 for `damping`, leaps to CMA's resting place.
solution window_fit::sharpened(const solution& seed) const
{
    constexpr double damping = 2.4;
    vector_d x(d_centre - d_margin, d_centre + 2 * d_symbols + d_margin);
    complex_d image = 0;
    for (size_t n = 0; n < x.size() && d_points.circular; ++n)
        image += x[n] * x[n] / (2 * real(x.size()));
    for (complex_d& z : x)
        z -= image * std::conj(z);

    const complex_d* centre = &x[d_margin];
    const fir_fit fit = factored(centre, false);
    solution result = seed;
    for (int round = 0; round < 12; ++round) {
        vector_d y = at_scale(result.filtered(centre, d_symbols, 2));
        for (complex_d& z : y)
            z *= damping - std::min(std::norm(z) / d_points.power, 4.0);
        result.taps = fit.taps_for(fit.correlate(oldest(centre), d_symbols, y.data()));
        result.delay = d_taps / 2;
    }
    for (size_t i = 0; i < d_taps; ++i)
        result.taps.conjugate[i] = -gr_complex(image) * result.taps.direct[i];
    return result;
}

// Decides each symbol, and finds the carrier again from the decisions.
void window_fit::decide(progress& p, const vector_d* known) const
{
    for (size_t k = 0; k < p.targets.size(); ++k)
        p.y[k] = (p.y[k] - p.leverage * p.targets[k]) / (1 - p.leverage);
    p.z.resize(d_symbols);
    p.decisions.resize(d_symbols);
    p.targets.resize(d_symbols);
    vector_d tone(d_symbols);
    double missed = 0;
    for (size_t k = 0; k < d_symbols; ++k) {
        const complex_d echo = fed_back(p.fit.feedback, p.decisions, k);
        p.z[k] = p.y[k] * std::conj(p.carrier.phasors[k]) - echo;
        p.decisions[k] = known ? (*known)[k] : complex_d(d_points.at(p.z[k]).nearest);
        tone[k] = p.y[k] * std::conj(p.decisions[k] + echo);
        missed += std::norm(p.z[k] - p.decisions[k]);
    }
    p.error = missed / (d_points.power * real(d_symbols));
    p.carrier = follow_carrier(tone, p.carrier.frequency);
}

window_finding window_fit::refine(progress& p, const vector_d* known) const
{
    std::map<bool, fir_fit> fits; // by whether they are widely linear
    decide(p, known);
    for (int round = 0; round < 14; ++round) {
        // A conjugate branch doubles the unknowns, which pays only if there is little
        // noise.
        const bool widely_linear = p.error < 0.05 && d_symbols >= 8 * d_taps &&
                                   image_is_distinct(d_points, p.carrier.frequency) &&
                                   (std::abs(p.carrier.frequency) > 0.03 ||
                                    !is_one_dimensional(narrow(p.decisions)));
        if (fits.count(widely_linear) == 0)
            fits.emplace(widely_linear, factored(d_centre, widely_linear));
        const fir_fit& fit = fits.at(widely_linear);
        p.fit = fit_symbols(fit, oldest(d_centre), p.decisions, 0, p.carrier.phasors,
                            d_feedback_taps);
        p.fit.delay = d_taps / 2;
        p.y = p.fit.filtered(d_centre, d_symbols, 2);
        p.leverage = real(fit.size() + d_feedback_taps) / real(d_symbols);
        for (size_t k = 0; k < d_symbols; ++k)
            p.targets[k] = (p.decisions[k] + fed_back(p.fit.feedback, p.decisions, k)) *
                           p.carrier.phasors[k];
        const double before = p.error;
        decide(p, known);
        if (round > 0 && p.error > 0.99 * before)
            break;
    }

    window_finding found{ p.fit, {} };
    found.start.lengthen(d_margin);
    found.start.error = p.error;
    found.start.frequency = p.carrier.frequency;
    found.start.phase = std::arg(p.carrier.phasors[0]);
    double phase = found.start.phase - p.carrier.frequency;
    for (size_t k = 0; k < std::min<size_t>(d_symbols, 2048); ++k) {
        phase += p.carrier.frequency;
        phase += std::remainder(std::arg(p.carrier.phasors[k]) - phase, 2 * pi);
        const complex_d z = p.y[k] * std::conj(p.carrier.phasors[k]) -
                            fed_back(p.fit.feedback, p.decisions, k);
        found.phases.push_back(phase +
                               (z * std::conj(p.decisions[k])).imag() / d_points.power);
    }
    double sum = 0, squares = 1e-30;
    for (const complex_d z : p.z) {
        sum += d_points.at(z).score;
        squares += std::pow(d_points.at(z).score, 2);
    }
    found.evidence = sum / std::sqrt(squares * real(d_symbols) / symbol_tracker::group);

    double behind = 0, least = 0;
    for (size_t k = 0; k < d_symbols; ++k) {
        behind += d_points.at(p.z[k]).score - sum / real(2 * d_symbols);
        if (behind < least) {
            least = behind;
            found.first = k + 1;
        }
    }
    return found;
}

std::optional<window_finding> window_fit::blind(const solution& seed) const
{
    progress p{ {}, at_scale(seed.filtered(d_centre, d_symbols, 2)), {} };
    p.carrier = find_carrier(p.y, d_points, seed.frequency);
    window_finding found = refine(p, nullptr);

    // A simpler modulation, or a pair of tones, can sit on some of the points.
    std::map<std::pair<double, double>, double> counts;
    for (const complex_d s : p.decisions)
        ++counts[{ s.real(), s.imag() }];
    double same = 0;
    for (const auto& [point, count] : counts)
        same += count * (count - 1) / real(d_symbols * (d_symbols - 1));
    const double deviations =
        found.evidence * std::sqrt(real(d_symbols) / symbol_tracker::group);
    if (deviations < 7 || same * real(d_points.points.size()) > 1.7 ||
        energy(p.y) < 0.5 * energy(p.z))
        return std::nullopt;
    return found;
}

std::optional<window_finding> window_fit::trained(const solution& seed,
                                                  const vector_d& known) const
{
    progress p{ {},
                at_scale(seed.filtered(d_centre, d_symbols, 2)),
                { seed.frequency, vector_d(d_symbols) } };
    window_finding found = refine(p, &known);
    const double total =
        energy(known.data(), d_symbols) / (d_points.power * real(d_symbols));
    if (!(found.start.error < 0.7 * total) || energy(p.y) < 0.5 * energy(p.z))
        return std::nullopt;
    found.first = 0;
    return found;
}

} // namespace gr::fde::detail
