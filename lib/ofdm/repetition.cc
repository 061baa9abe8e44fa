// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/repetition.h"

#include "dsp/statistics.h"
#include "fft/aligned.h"
#include "filter/sequences.h"
#include <numeric>

namespace gr::fde::detail {
namespace {

//! A shorter run would need a strong signal to pass the threshold. Echoes spoil up to a
//! prefix of it, unless it is so long that it passes with half of its correlation.
constexpr size_t shortest_clean_run = 16, ample_run = 128;

//! Peaks of the preamble's autocorrelation that are tried as lags.
constexpr size_t lags_tried = 8;

//! A shorter lag, over fft_len, would tell too little of the carrier.
constexpr size_t lags_a_symbol = 8;

//! Over a longer one, a clock that is 200 ppm off moves the copy by half a sample.
constexpr size_t longest_lag = 2500;

//! Where samples agree less well than this, they count against a run.
constexpr double least_agreement = 0.8;

//! That noise passes in one window. Each time costs a correlation with the preamble.
constexpr double false_peak_chance = 1e-3;

//! Less variance than this share of the power is the rounding of a DC offset.
constexpr double offset_rounding = 1e-6;

repetition run_at(const vector_d& p, size_t lag)
{
    repetition run{ 0, p.size() - lag, lag, 1 };
    for (int round = 0; round < 3;
         ++round) { // the run tells the turn, and the turn the run
        const complex_d sum = inner(&p[run.first + lag], &p[run.first], run.length);
        run.turn = std::polar(1.0, std::arg(sum));
        const auto [first, end] = best_run(size_t{ 0 }, p.size() - lag, [&](size_t n) {
            return std::real(p[n + lag] * std::conj(p[n] * run.turn)) -
                   least_agreement * (std::norm(p[n]) + std::norm(p[n + lag])) / 2;
        });
        run.first = first;
        run.length = end - first;
    }
    return run;
}

} // namespace

std::optional<repetition>
repetition::within(const vector_f& preamble, size_t fft_len, size_t prefix)
{
    const vector_d p = widen(preamble);
    const vector_d products = convolve(p, conjugated(vector_d(p.rbegin(), p.rend())));
    const complex_d* autocorrelation = &products[p.size() - 1];
    std::vector<size_t> lags;
    for (size_t lag = fft_len / lags_a_symbol; lag < std::min(p.size(), longest_lag);
         ++lag)
        lags.push_back(lag);
    std::stable_sort(lags.begin(), lags.end(), [&](size_t a, size_t b) {
        return by_magnitude(autocorrelation[b], autocorrelation[a]);
    });
    lags.resize(std::min(lags.size(), lags_tried));
    if (fft_len < std::min(p.size(), longest_lag)) // a short prefix makes only a low peak
        lags.push_back(fft_len);

    std::optional<repetition> longest;
    for (const size_t lag : lags)
        if (const repetition run = run_at(p, lag);
            run.length > (longest ? longest->length
                                  : std::min(prefix + shortest_clean_run, ample_run) - 1))
            longest = run;
    return longest;
}

// For white noise the squared coefficient has a beta distribution.
repetition_detector::repetition_detector(const repetition& run, double least_snr)
    : d_run(run),
      d_block((run.length + blocks) / (2 * blocks) * 2),
      d_threshold(
          std::max(1 - std::pow(false_peak_chance, 1 / real(blocks * d_block - 2)),
                   std::pow(least_snr / (1 + least_snr), 2)))
{
}

int64_t repetition_detector::uncertainty() const
{
    return static_cast<int64_t>(d_run.length / 4 + d_block);
}

int64_t repetition_detector::next_start() const
{
    return (d_blocks_done + 1 - int64_t{ blocks }) * static_cast<int64_t>(d_block) -
           static_cast<int64_t>(d_run.first);
}

void repetition_detector::add_block(const gr_complex* y)
{
    // Two samples at a time, as I, Q, I, Q.
    constexpr size_t lanes = 4;
    const float *early = floats(y), *late = floats(y + d_run.lag);
    float along[lanes] = {}, across[lanes] = {}, xx[lanes] = {}, yy[lanes] = {},
          xs[lanes] = {}, ys[lanes] = {};
    for (size_t i = 0; i < 2 * d_block; i += lanes) {
        const float swapped[lanes] = { early[i + 1], early[i], early[i + 3],
                                       early[i + 2] };
#pragma GCC unroll 1 // as in wide_sum()
        for (size_t k = 0; k < lanes; ++k) {
            const float a = late[i + k], b = early[i + k];
            along[k] += a * b;
            across[k] += a * swapped[k];
            xx[k] += a * a;
            yy[k] += b * b;
            xs[k] += a;
            ys[k] += b;
        }
    }
    const auto in_phase = [](const float* parts) { return parts[0] + parts[2]; };
    const auto quadrature = [](const float* parts) { return parts[1] + parts[3]; };
    const auto both = [&](const float* parts) {
        return in_phase(parts) + quadrature(parts);
    };
    d_sums[d_blocks_done % blocks] = {
        both(along),  quadrature(across) - in_phase(across),
        both(xx),     both(yy),
        in_phase(xs), quadrature(xs),
        in_phase(ys), quadrature(ys)
    };
}

void repetition_detector::judge_window()
{
    sums all{};
    for (const sums& block : d_sums)
        for (size_t i = 0; i < all.size(); ++i)
            all[i] += block[i];
    const double count = real(blocks * d_block), share = 1 / count;
    const complex_d x(all[4], all[5]), y(all[6], all[7]);
    const complex_d covariance =
        complex_d(all[0], all[1]) - share * times(x, std::conj(y));
    const double variances = ((1 + offset_rounding) * all[2] - share * std::norm(x)) *
                             ((1 + offset_rounding) * all[3] - share * std::norm(y));
    // Peaks are those of the covariance. A weak tone has a higher coefficient than a
    // preamble.
    const double height = std::norm(covariance);
    const double to_beat = d_best ? d_best_height : d_last_height;
    d_last_height = height;
    if (height <= d_threshold * variances || height <= to_beat)
        return;
    const double phase_variance = std::max(variances / height - 1, 0.0) / (2 * count);
    const double per_radian = 1 / (2 * pi * real(d_run.lag));
    d_best = { next_start(), per_radian * std::arg(covariance * std::conj(d_run.turn)),
               per_radian * std::sqrt(phase_variance) };
    d_best_height = height;
}

std::optional<repetition_detector::peak>
repetition_detector::next(const sample_queue& queue, int64_t limit)
{
    const auto block = static_cast<int64_t>(d_block),
               lag = static_cast<int64_t>(d_run.lag);
    while (position() < limit) {
        const int64_t first = d_blocks_done * block;
        const bool is_over = queue.ended() && first >= queue.end();
        if (d_best && (is_over || next_start() - d_best->start > uncertainty()))
            return std::exchange(d_best, std::nullopt);
        if (is_over || !queue.reaches(first + block + lag))
            break;
        add_block(queue.at(first));
        if (d_blocks_done + 1 >= int64_t{ blocks })
            judge_window();
        ++d_blocks_done;
    }
    return std::nullopt;
}

} // namespace gr::fde::detail
