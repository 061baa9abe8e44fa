// SPDX-License-Identifier: GPL-3.0-or-later
#include "align/sequence_detector.h"

#include "dsp/spectrum.h"

namespace gr::fde::detail {
namespace {

//! A window of four sequences wastes a quarter of its work. A longer one gains little,
//! and has to be waited for.
constexpr size_t sequences_a_window = 4;

//! A stretch with less of a scan's energy than this has only the transform's rounding.
constexpr double rounding_share = 1e-9;

template <class Vector>
Vector without_mean(Vector x)
{
    const typename Vector::value_type mean(total(x.data(), x.size()) / real(x.size()));
    for (auto& z : x)
        z -= mean;
    return x;
}

} // namespace

// At one timing and carrier, the likeness of noise has a beta distribution. The number of
// separate peaks above a level follows from Adler's expected Euler characteristic.
double likeness_threshold(double length, double carriers, double chance)
{
    const double freedom = length - 2; // the mean and the gain take one each
    // The root of the spectral moments' product, in time and in frequency, over 2π.
    const double roughness = 2 * pi / 12 * length;
    double threshold = 0.5;
    for (int round = 0; round < 8; ++round) {
        const double peaks =
            1 + carriers * roughness * 2 * freedom * threshold / (1 - threshold + 1e-9);
        threshold = 1 - std::pow(chance / peaks, 1 / std::max(freedom, 0.1));
    }
    return threshold;
}

sequence_detector::sequence_detector(const vector_f& sequence,
                                     double widest_carrier,
                                     size_t least_places)
    : d_sequence(sequence),
      d_step(cycles_apart / real(length())),
      d_each_side(static_cast<size_t>(std::lround(widest_carrier / d_step)))
{
    std::vector<vector_f> filters;
    std::vector<tap_span> spans;
    for (size_t i = 0; i <= 2 * d_each_side; ++i) {
        const vector_f spun =
            without_mean(shifted(sequence, (real(i) - real(d_each_side)) * d_step));
        vector_f& taps = filters.emplace_back(spun.rbegin(), spun.rend());
        const auto gain = static_cast<float>(1 / std::sqrt(energy(taps) + 1e-60));
        for (gr_complex& tap : taps)
            tap = gain * std::conj(tap);
        spans.push_back({ taps.data(), nullptr, taps.size() });
    }
    const size_t window = window_for(least_places > 0 ? length() + least_places - 1
                                                      : sequences_a_window * length());
    d_bank = make_window_filter(window, spans);
    d_correlation.resize(window - length() + 1);
    d_likeness.resize(d_correlation.size());
}

const std::vector<float>& sequence_detector::explained(const gr_complex* x, size_t count)
{
    const size_t first = length() - 1;
    std::fill(d_likeness.begin(), d_likeness.end(), 0);
    if (d_each_side == 0) {
        d_bank->filter(x, first + count, first, count, d_correlation.data());
        keep_best(count);
    } else {
        d_bank->forward(x, first + count);
        for (size_t filter = 0; filter <= 2 * d_each_side; ++filter) {
            d_bank->back(filter, first, count, d_correlation.data());
            keep_best(count);
        }
    }
    return d_likeness;
}

void sequence_detector::keep_best(size_t count)
{
    const float* parts = floats(d_correlation.data());
    float* best = d_likeness.data();
    for (size_t i = 0; i < count; ++i) {
        const float re = parts[2 * i], im = parts[2 * i + 1];
        const float power = re * re + im * im, before = best[i];
        best[i] = power > before ? power : before;
    }
}

const std::vector<float>& sequence_detector::scan(const gr_complex* x, size_t count)
{
    explained(x, count);
    const size_t last = length() - 1;
    const double floor = rounding_share * energy(x, last + count) + 1e-30;
    const double share = 1 / real(length());
    complex_d sum = total(x, last);
    double power = energy(x, last);
    for (size_t i = 0; i < count; ++i) {
        const complex_d oldest = x[i], newest = x[i + last];
        sum += newest;
        power += std::norm(newest);
        d_likeness[i] /= static_cast<float>(power - share * std::norm(sum) + floor);
        sum -= oldest;
        power -= std::norm(oldest);
    }
    return d_likeness;
}

sequence_detector::match sequence_detector::best_at(const complex_d* x) const
{
    const vector_d heard = without_mean(vector_d(x, x + length()));
    vector_d tone = heard;
    for (size_t i = 0; i < length(); ++i)
        tone[i] *= std::conj(complex_d(d_sequence[i]));
    const double frequency =
        d_each_side == 0
            ? 0
            : strongest_tone(tone, 0, 2 * pi * d_step * (real(d_each_side) + 0.5))
                  .frequency;
    vector_d sent = carrier_phasors(frequency, 0, length());
    for (size_t i = 0; i < length(); ++i)
        sent[i] *= d_sequence[i];
    sent = without_mean(std::move(sent));
    const complex_d correlation = inner(heard.data(), sent.data(), length());
    const double own = energy(sent) + 1e-200;
    return { std::norm(correlation) / (energy(heard) * own + 1e-200),
             frequency / (2 * pi), correlation / own };
}

} // namespace gr::fde::detail
