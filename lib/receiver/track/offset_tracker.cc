// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/offset_tracker.h"

#include "receiver/offset_rails.h"

namespace gr::fde::detail {

gr_complex offset_tracker::staggered_echo(size_t k, gr_complex forward) const
{
    const size_t taps = d_feedback.size();
    if (taps == 0)
        return 0;
    gr_complex echo = echo_in(k).real();
    float later = d_slicer.at(forward - echo).nearest.real();
    for (size_t age = 1; age <= taps; ++age) {
        const gr_complex tap = d_feedback[age - 1], sent = d_decisions[taps + k - age];
        echo += gr_complex(0, tap.real() * sent.imag() + tap.imag() * later);
        later = sent.real();
    }
    return echo;
}

gr_complex offset_tracker::feedback_gradient(size_t age) const
{
    gr_complex gradient = 0;
    for (size_t k = 0; k < d_done; ++k) {
        const gr_complex* sent = &d_decisions[d_feedback.size() + k - age];
        gradient += gr_complex(dot(d_misses[k], sent[0]),
                               dot(d_misses[k], { -sent[0].imag(), sent[1].real() }));
    }
    return gradient;
}

void offset_tracker::take(const gr_complex* filtered,
                          gr_complex* symbols,
                          size_t first,
                          size_t count)
{
    if (first == 0)
        d_half_rotor = std::sqrt(d_rotor);
    gr_complex turn = d_next_turn;
    for (size_t i = 0; i < count; ++i) {
        d_turn.set(first + i, turn);
        const auto [forward, crossings] =
            rails_of(times(filtered[2 * i], turn),
                     times(filtered[2 * i + 1], times(turn, d_half_rotor)));
        const gr_complex z = symbols[i] = forward - staggered_echo(d_done + i, forward);
        const gr_complex decision = d_preamble.decide(z, d_slicer.at(z).nearest);
        keep(d_done + i, forward, z, decision);
        d_crossings[d_done + i] = crossings;
        d_scores[first + i] = offset_score(d_slicer, z, crossings);
        turn = advance(first + i, turn,
                       offset_phase_error(d_slicer, decision - z, crossings));
    }
    d_next_turn = turn;
}

void offset_tracker::write_errors(const verdict& v)
{
    gr_complex* errors = &d_errors[2 * (d_done - group)];
    for (size_t i = 0; i < group; ++i) {
        const gr_complex error = v.is_news ? v.error[i] : 0, back = std::conj(d_turn[i]);
        errors[2 * i] = error.real() * back;
        errors[2 * i + 1] =
            times({ 0, error.imag() }, times(back, std::conj(d_half_rotor)));
    }
}

float offset_tracker::timing_error() const
{
    constexpr float share = 1.25f; // for the usual pulses
    return timing_from(share, [&](size_t k) {
        return gr_complex(d_crossings[k].imag() - d_crossings[k - 1].imag(),
                          d_crossings[k + 1].real() - d_crossings[k].real());
    });
}

} // namespace gr::fde::detail
