// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/symbol_tracker.h"

namespace gr::fde::detail {
namespace {

// A group's power, over the constellation's. Beyond these it is silence or an impulse,
// and would teach the taps nonsense.
constexpr float faintest_group = 0.2f, loudest_group = 4.0f;

//! A pulse of noise adds at least half to a group's power, and halves its mean weight.
constexpr float faintest_pulse = 1.5f, pulse_weight = 0.5f;

//! Of a group's power, the share that must come from the samples, or the feedback rings
//! alone.
constexpr double least_forward_share = 0.4;

//! A group with less than this share of a false phase's error is not at one, and the
//! false_lock_detector's work is saved.
constexpr float suspect_error = 0.25f;

} // namespace

symbol_tracker::symbol_tracker(slicer points,
                               size_t block_symbols,
                               size_t feedback_taps,
                               size_t outputs)
    : d_slicer(std::move(points)),
      d_feedback(feedback_taps),
      d_forward(block_symbols),
      d_misses(block_symbols),
      d_decisions(feedback_taps + block_symbols),
      d_errors(outputs * block_symbols),
      d_guard(d_slicer),
      d_outputs(outputs)
{
    d_weights.fill(1);
}

float symbol_tracker::sum(const values& x)
{
    std::array<float, 4> part{};
    for (size_t i = 0; i < group; i += 4)
        for (size_t lane = 0; lane < 4; ++lane)
            part[lane] += x[i + lane];
    return (part[0] + part[1]) + (part[2] + part[3]);
}

double symbol_tracker::wrapped(double angle)
{
    if (std::abs(angle) <= pi)
        return angle;
    return angle -
           2 * pi * static_cast<int>(angle / (2 * pi) + std::copysign(0.5, angle));
}

void symbol_tracker::restart(const vector_f& feedback)
{
    d_guard.restart();
    std::fill(d_decisions.begin(), d_decisions.end(), 0);
    std::fill(std::copy(feedback.begin(), feedback.end(), d_feedback.begin()),
              d_feedback.end(), 0);
    d_done = 0;
    d_preamble = {};
}

void symbol_tracker::clear_block()
{
    if (d_done > 0)
        std::copy_n(d_decisions.data() + d_done, d_feedback.size(), d_decisions.begin());
    d_done = 0;
    d_block = {};
}

void symbol_tracker::process(const gr_complex* filtered, gr_complex* symbols, size_t n)
{
    while (n > 0) {
        const size_t first = d_done % group, count = std::min(n, group - first);
        d_group_has_training =
            d_preamble.is_open() || (first > 0 && d_group_has_training);
        take(filtered, symbols, first, count);
        filtered += d_outputs * count;
        symbols += count;
        n -= count;
        d_done += count;
        if (d_done % group == 0)
            finish_group();
    }
}

symbol_tracker::verdict symbol_tracker::judge()
{
    const parts &z = d_symbols, &wanted = d_wanted;
    verdict v;
    values squares, misses, phase_errors;
    const float unit = 1 / d_slicer.power;
    for (size_t i = 0; i < group; ++i) {
        v.error.re[i] = wanted.re[i] - z.re[i];
        v.error.im[i] = wanted.im[i] - z.im[i];
        v.powers[i] = unit * (z.re[i] * z.re[i] + z.im[i] * z.im[i]);
        squares[i] = v.powers[i] * v.powers[i];
        misses[i] = v.error.re[i] * v.error.re[i] + v.error.im[i] * v.error.im[i];
        phase_errors[i] = unit * (z.im[i] * wanted.re[i] - z.re[i] * wanted.im[i]);
    }
    const float power = sum(v.powers), miss = sum(misses);
    d_block.power += power;
    d_block.squares += sum(squares);
    d_block.has_training |= d_group_has_training;

    v.is_pulse = power > faintest_pulse * group && sum(d_weights) < pulse_weight * group;
    // An error that has risen in the whole group may be the taps' own, to be learnt from.
    const float per_best =
        1 / (*std::max_element(d_weights.begin(), d_weights.end()) + 1e-30f);
    for (size_t i = 0; i < group; ++i) {
        v.error.re[i] *= per_best * d_weights[i];
        v.error.im[i] *= per_best * d_weights[i];
    }
    d_block.pulsed += v.is_pulse ? group : 0;
    v.in_range = !v.is_pulse && power > faintest_group * group &&
                 power < loudest_group * group &&
                 (d_feedback.empty() || unit * energy(&d_forward[d_done - group], group) >
                                            least_forward_share * power);
    v.is_news = v.in_range && !d_group_has_training;
    v.phase_error = v.in_range ? sum(phase_errors) / group : 0;
    if (v.in_range) {
        d_block.error += unit * miss;
        d_block.in_range += group;
    } else if (!v.is_pulse) {
        d_preamble.note_silence(group);
    }
    v.escape =
        v.is_news && miss > suspect_error * group * d_slicer.false_phase_error
            ? d_guard.watch(d_slicer, z.re.data(), z.im.data(), misses.data(), group)
            : 0;
    return v;
}

void symbol_tracker::write_errors(const verdict& v)
{
    gr_complex* errors = &d_errors[d_done - group];
    if (!v.is_news) {
        std::fill_n(errors, group, 0);
        return;
    }
    for (size_t i = 0; i < group; ++i)
        errors[i] = { v.error.re[i] * d_turn.re[i] + v.error.im[i] * d_turn.im[i],
                      v.error.im[i] * d_turn.re[i] - v.error.re[i] * d_turn.im[i] };
}

void symbol_tracker::write_misses(const verdict& v)
{
    for (size_t i = 0; i < group; ++i)
        d_misses[d_done - group + i] = v.in_range ? v.error[i] : 0;
}

// The decision-feedback equalizer of Austin, adapted by LMS as by George, Bowen and
// Storey.
void symbol_tracker::learn_feedback(float step)
{
    if (!d_learns_feedback || d_block.has_training)
        return;
    const float scale = step / (d_slicer.power * static_cast<float>(d_done));
    for (size_t age = 1; age <= d_feedback.size(); ++age)
        d_feedback[age - 1] -= scale * feedback_gradient(age);
}

gr_complex symbol_tracker::feedback_gradient(size_t age) const
{
    gr_complex gradient = 0;
    for (size_t k = 0; k < d_done; ++k)
        gradient +=
            times(d_misses[k], std::conj(d_decisions[d_feedback.size() + k - age]));
    return gradient;
}

} // namespace gr::fde::detail
