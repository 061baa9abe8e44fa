// SPDX-License-Identifier: GPL-3.0-or-later
// How a window_fit starts from known symbols, or from an earlier solution.

#include "receiver/acquire/training.h"
#include "receiver/acquire/window_fit.h"
#include "receiver/track/lock_detector.h"

namespace gr::fde::detail {

// What a receiver that learnt nothing would make of the window.
window_fit::progress window_fit::run_on(const solution& start,
                                        const preamble& opening) const
{
    // A loop that settles in 50 symbols. It only has to keep the decisions right.
    constexpr double gain = 0.06, rate_gain = gain * gain / 4;
    progress p = begin(start);
    p.fit = start;
    p.y = start.filtered(d_centre, d_symbols, 2);
    preamble trial = opening;
    vector_d& decisions = p.symbols.decisions;
    double phase = start.phase, frequency = start.frequency;
    for (size_t k = 0; k < d_symbols; ++k) {
        p.carrier.phasors[k] = std::polar(1.0, phase);
        const complex_d z = p.y[k] * std::conj(p.carrier.phasors[k]) -
                            fed_back(start.feedback, decisions, k);
        decisions[k] = trial.decide(gr_complex(z), d_points.at(z).nearest);
        const double phase_error =
            std::clamp((z * std::conj(decisions[k])).imag() / d_points.power, -1.0, 1.0);
        frequency += rate_gain * phase_error;
        phase += frequency + gain * phase_error;
    }
    p.carrier.frequency = (phase - start.phase) / real(d_symbols);
    return p;
}

window_fit::errors window_fit::errors_of(const solution& present) const
{
    d_meter.add(d_symbols, 1);
    progress p = run_on(present, {});
    settle(p, {});
    return { p.symbols.error,
             std::min(p.symbols.error_from(d_symbols / 2, d_points),
                      p.symbols.usual_error(d_points)),
             energy(p.y) / (d_points.power * real(d_symbols)) };
}

std::optional<window_finding> window_fit::trained(const solution& seed,
                                                  const vector_f& known) const
{
    constexpr double most_unexplained = 0.7; // as at an Es/N0 of −4 dB
    progress p = begin(seed);
    window_finding found = refine(p, { known.data(), d_symbols });
    const double power =
        energy(known.data(), d_symbols) / (d_points.power * real(d_symbols));
    if (!(found.start.error < most_unexplained * power) || !comes_from_taps(p))
        return std::nullopt;
    return found;
}

std::optional<window_finding>
window_fit::continued(const solution& start, const preamble& opening, size_t known) const
{
    progress p = run_on(start, opening);
    window_finding found = refine(p, opening);
    const trial_symbols data = p.symbols.from(p.first_data);
    const bool has_data = data.z.size() >= least_symbols && data.are_credible(d_points);
    if (!comes_from_taps(p) ||
        !is_alike(p.symbols.z.data(), p.symbols.decisions.data(), known) ||
        (!has_data && known < telling_symbols))
        return std::nullopt;
    found.evidence = has_data ? data.evidence() : lock_detector::middling_evidence;
    return found;
}

} // namespace gr::fde::detail
