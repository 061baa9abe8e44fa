// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/symbol_tracker.h"

#include <algorithm>

namespace gr::fde::detail {
namespace {

constexpr size_t group = symbol_group::size;
constexpr float middle = (group - 1) / 2.0f;
using values = std::array<float, group>;

float sum(const values& x)
{
    std::array<float, 4> part{};
    for (size_t i = 0; i < group; i += 4)
        for (size_t lane = 0; lane < 4; ++lane)
            part[lane] += x[i + lane];
    return (part[0] + part[1]) + (part[2] + part[3]);
}

} // namespace

symbol_tracker::symbol_tracker(vector_f constellation, size_t block_symbols)
    : d_slicer(std::move(constellation)), d_errors(block_symbols)
{
    set_carrier(0);
}

void symbol_tracker::set_carrier(double frequency)
{
    d_frequency = frequency;
    d_phase = frequency * (middle - group);
    turn_carrier(0);
}

void symbol_tracker::expect(const gr_complex* symbols, size_t count)
{
    d_known = symbols;
    d_known_left = count;
}

void symbol_tracker::start_block(bool blind)
{
    d_blind = blind;
    d_done = 0;
    d_block = {};
}

void symbol_tracker::process(gr_complex* symbols, size_t n)
{
    while (n > 0) {
        const size_t first = d_done % group, count = std::min(n, group - first);
        for (size_t i = 0; i < count; ++i) {
            const float re = symbols[i].real(), im = symbols[i].imag();
            const size_t at = first + i;
            d_symbols.re[at] = re * d_turn.re[at] - im * d_turn.im[at];
            d_symbols.im[at] = re * d_turn.im[at] + im * d_turn.re[at];
            symbols[i] = { d_symbols.re[at], d_symbols.im[at] };
        }
        symbols += count;
        n -= count;
        d_done += count;
        if (d_done % group == 0)
            finish_group();
    }
}

void symbol_tracker::finish_group()
{
    const symbol_group& z = d_symbols;
    symbol_group wanted = d_slicer.decide(z);
    const size_t known = std::min(d_known_left, group);
    for (size_t i = 0; i < known; ++i, ++d_known, --d_known_left) {
        wanted.re[i] = d_known->real();
        wanted.im[i] = d_known->imag();
    }

    symbol_group error;
    values powers, squares, misses, slips;
    const float unit = 1 / d_slicer.power;
    for (size_t i = 0; i < group; ++i) {
        error.re[i] = wanted.re[i] - z.re[i];
        error.im[i] = wanted.im[i] - z.im[i];
        powers[i] = unit * (z.re[i] * z.re[i] + z.im[i] * z.im[i]);
        squares[i] = powers[i] * powers[i];
        misses[i] = unit * (error.re[i] * error.re[i] + error.im[i] * error.im[i]);
        slips[i] = unit * (z.im[i] * wanted.re[i] - z.re[i] * wanted.im[i]);
    }
    const float power = sum(powers);
    d_block.power += power;
    d_block.squares += sum(squares);
    d_block.has_training |= known > 0;

    // In silence or under an impulse, nothing is learnt and the carrier runs on.
    const bool in_range = power > 0.2f * group && power < 4.0f * group;
    gr_complex* errors = &d_errors[d_done - group];
    if (!in_range || known > 0) { // training has been learnt from already
        std::fill_n(errors, group, 0);
    } else {
        const float inverse_modulus = d_slicer.power / d_slicer.modulus;
        for (size_t i = 0; d_blind && i < group; ++i) {
            const float excess = std::max(1 - powers[i] * inverse_modulus, -2.0f);
            error.re[i] = excess * z.re[i];
            error.im[i] = excess * z.im[i];
        }
        for (size_t i = 0; i < group; ++i)
            errors[i] = { error.re[i] * d_turn.re[i] + error.im[i] * d_turn.im[i],
                          error.im[i] * d_turn.re[i] - error.re[i] * d_turn.im[i] };
    }
    if (in_range) {
        d_block.error += sum(misses);
        d_block.in_range += group;
        d_frequency *= d_blind ? 0.995 : 1; // a closed eye would let it wander off
    }
    turn_carrier(in_range ? sum(slips) / group : 0);
}

void symbol_tracker::turn_carrier(double error)
{
    constexpr double phase_gain = 0.25, frequency_gain = 0.012 / group, fastest = 0.03;
    d_frequency = std::clamp(d_frequency + frequency_gain * error, -fastest, fastest);
    d_phase += group * d_frequency + phase_gain * error;
    d_phase -= d_phase > pi ? 2 * pi : d_phase < -pi ? -2 * pi : 0;

    // Within a group the angle is small, and two terms of its series do.
    const gr_complex turn = std::polar(1.0f, static_cast<float>(-d_phase));
    const auto frequency = static_cast<float>(d_frequency);
    for (int i = 0; i < int{ group }; ++i) {
        const float angle = frequency * (middle - static_cast<float>(i));
        const float cosine = 1 - angle * angle / 2;
        d_turn.re[i] = turn.real() * cosine - turn.imag() * angle;
        d_turn.im[i] = turn.imag() * cosine + turn.real() * angle;
    }
}

} // namespace gr::fde::detail
