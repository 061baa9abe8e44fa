// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble_search.h"

#include "receiver/resampler.h"
#include <numeric>

namespace gr::fde::detail {
namespace {

//! At each delay, noise gives a log-likelihood ratio that is exponential with a mean
//! of 1. A score adds up what exceeds this, and so suits one path as well as many.
constexpr double path_cost = 2;

//! What noise seldom scores over so many delays: its mean, four deviations, and the tail
//! of a single path.
double score_threshold(size_t delays)
{
    const double mean = std::exp(-path_cost), variance = mean * (2 - mean), tail = 10;
    return mean * real(delays) + 4 * std::sqrt(variance * real(delays)) + tail;
}

//! So many times the threshold is no wrong carrier's score.
constexpr double convincing = 5;

//! The same preamble, found from another peak, scores less than so many times as much.
constexpr double just_better = 1.5;

//! A weaker frame could not be tracked.
constexpr double least_carrier_snr = 0.5;

//! Carriers are tried up to so many deviations from a peak's.
constexpr double carrier_deviations = 2;

} // namespace

preamble_search::preamble_search(const ofdm_layout& layout, double widest_carrier)
    : d_layout(layout),
      d_length(static_cast<int64_t>(layout.preamble.size())),
      d_widest(std::min(widest_carrier / real(layout.size), 0.5)),
      d_run(repetition::within(layout.preamble, layout.size, layout.prefix)),
      d_gate(d_run ? std::make_optional<repetition_detector>(
                         *d_run, least_carrier_snr * layout.occupancy())
                   : std::nullopt),
      d_span(d_gate ? d_gate->uncertainty() + static_cast<int64_t>(layout.prefix)
                    : d_length / 2),
      d_places(2 * d_span + 1),
      d_threshold(score_threshold(std::min(2 * layout.prefix + 1, d_places))),
      d_detector(layout.preamble, 0, d_places),
      d_samples(padded(d_places + d_length - 1)),
      d_turned(d_samples.size()),
      d_energies(d_places),
      d_likeness(d_places),
      d_times(d_samples.size())
{
    std::iota(d_times.begin(), d_times.end(), 0.0f);
}

int64_t preamble_search::next_peak_start() const
{
    return d_peak ? d_peak->start : d_gate ? d_gate->position() : d_next_place;
}

int64_t preamble_search::position() const
{
    return std::min(next_peak_start() - d_span, d_best ? d_best->start : INT64_MAX);
}

std::optional<preamble_search::peak> preamble_search::next_peak(const sample_queue& queue,
                                                                int64_t limit)
{
    if (d_gate)
        return d_gate->next(queue, limit);
    if (d_next_place - d_span >= std::min(limit, queue.end()))
        return std::nullopt;
    const int64_t start = std::exchange(d_next_place, d_next_place + 2 * d_span + 1);
    return peak{ start, 0, d_widest / carrier_deviations };
}

std::optional<preamble_search::candidate> preamble_search::next(const sample_queue& queue)
{
    const auto give = [this](std::optional<candidate> successor) {
        d_given = d_best;
        return std::exchange(d_best, successor);
    };
    for (;;) {
        const int64_t limit = d_best ? d_best->start + d_length : INT64_MAX;
        if (!d_peak)
            d_peak = next_peak(queue, limit);
        if (!d_peak)
            return d_best && (queue.ended() || next_peak_start() >= limit) ? give({})
                                                                           : std::nullopt;
        if (!queue.reaches(d_peak->start + d_span + d_length))
            return std::nullopt;
        const auto found = correlate(queue, *std::exchange(d_peak, std::nullopt));
        if (!found || (d_given && found->start < d_given->start + d_length &&
                       found->score < d_given->score * just_better))
            continue;
        if (found->start >= limit)
            return give(found);
        if (!d_best || found->score > d_best->score)
            d_best = found;
    }
}

std::optional<preamble_search::candidate>
preamble_search::correlate(const sample_queue& queue, const peak& around)
{
    take_samples(queue, around.start - d_span);
    const double usual = std::min(usual_carrier / real(d_layout.size), d_widest);
    candidate best{};
    try_carriers(around, -1, usual, best);
    if (best.score < convincing * d_threshold)
        try_carriers(around, usual, d_widest, best);
    return best.score > d_threshold ? std::optional(best) : std::nullopt;
}

void preamble_search::take_samples(const sample_queue& queue, int64_t first)
{
    const size_t length = d_layout.preamble.size(), count = d_places + length - 1;
    gr_complex* x = d_samples.data();
    std::copy_n(queue.at(first), count, x);
    // Once turned, a DC offset would be a tone. Beyond the stream's ends there is none.
    const int64_t end = first + static_cast<int64_t>(count),
                  from = std::clamp<int64_t>(0, first, end);
    if (const auto heard = static_cast<size_t>(std::clamp(queue.end(), from, end) - from);
        heard > 0)
        subtract(gr_complex(total(queue.at(from), heard) / real(heard)),
                 x + (from - first), heard);
    const auto gain = static_cast<float>(unit_gain(energy(x, count), count));
    for (size_t i = 0; i < count; ++i)
        x[i] *= gain;

    constexpr double rounding = 1e-9; // of the transform, as a share of all the energy
    double sum = energy(x, length - 1) + rounding * real(count);
    for (size_t i = 0; i < d_places; ++i) {
        sum += std::norm(complex_d(x[i + length - 1]));
        d_energies[i] = static_cast<float>(sum);
        sum -= std::norm(complex_d(x[i]));
    }
}

//! Those whose size is above `least`, and at most `most`.
void preamble_search::try_carriers(const peak& around,
                                   double least,
                                   double most,
                                   candidate& best)
{
    const double step = sequence_detector::cycles_apart / static_cast<double>(d_length);
    const double period = d_run ? 1 / real(d_run->lag) : 1;
    const auto steps =
        std::lround(std::min(carrier_deviations * around.deviation, period / 2) / step);
    const auto aliases = std::lround(most / period + 0.5);
    for (long alias = -aliases; alias <= aliases; ++alias) {
        for (long i = -steps; i <= steps; ++i) {
            const double carrier = around.carrier + period * static_cast<double>(alias) +
                                   step * static_cast<double>(i);
            if (std::abs(carrier) <= least || std::abs(carrier) > most)
                continue;
            if (const candidate found = score_on(carrier, around.start - d_span);
                found.score > best.score)
                best = found;
        }
    }
}

preamble_search::candidate preamble_search::score_on(double carrier, int64_t first)
{
    d_kernels.turn(d_samples.data(), d_times.data(), d_places + d_length - 1, 0,
                   static_cast<float>(-2 * pi * carrier), d_turned.data());
    const float* explained = d_detector.explained(d_turned.data(), d_places).data();
    float* likeness = d_likeness.data();
    d_wide([&] {
        each_of(d_places, [&](size_t i) { likeness[i] = explained[i] / d_energies[i]; });
    });
    const auto strongest =
        static_cast<size_t>(std::max_element(likeness, likeness + d_places) - likeness);
    // Other symbols fill the same band, and so have fewer independent values than
    // samples.
    const auto length = static_cast<float>(real(d_length) * d_layout.occupancy());
    const auto least = static_cast<float>(-std::expm1(-path_cost / length));
    constexpr float perfect = 0.999f; // keeps the logarithm finite
    double score = 0;
    for (size_t i = strongest - std::min(strongest, d_layout.prefix);
         i <= std::min(strongest + d_layout.prefix, d_places - 1); ++i)
        if (likeness[i] > least)
            score -= length * std::log(1 - std::min(likeness[i], perfect)) + path_cost;
    return { first + static_cast<int64_t>(strongest), carrier, score };
}

} // namespace gr::fde::detail
