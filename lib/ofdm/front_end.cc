// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/front_end.h"

#include <numeric>

namespace gr::fde::detail {
namespace {

//! In samples, within one stretch. The first leaks 37 dB down between the outermost
//! carriers. The second, at 14 dB, is worth the loss of any beyond the resampler's band.
constexpr double slight_drift = 0.02, severe_drift = 0.3, resampler_band = 0.45;

constexpr int64_t resampler_reach = 2 * resampler::reach + 2;

} // namespace

front_end::front_end(const ofdm_layout& layout)
    : d_harmless_drift(layout.band_edge <= resampler_band ? slight_drift : severe_drift),
      d_longest(std::max(layout.size, layout.preamble.size())),
      d_centred(padded(d_longest + 2 * widest_margin())),
      d_corrected(d_centred.size()),
      d_times(d_centred.size())
{
    std::iota(d_times.begin(), d_times.end(), 0.0f);
}

int64_t front_end::margin(const tuning& at, size_t n) const
{
    const int64_t own = radio_correction::image_reach + 1;
    return resamples(at, n)
               ? own + resampler_reach + std::lround(std::abs(at.drift) * real(n))
               : own;
}

int64_t front_end::widest_margin() const
{
    return int64_t{ radio_correction::image_reach } + 1 + resampler_reach +
           std::lround(widest_drift * real(d_longest));
}

void front_end::correct(const gr_complex* x,
                        size_t n,
                        const radio_correction& radio,
                        float gain)
{
    // 120 dB above the preamble. It keeps every later product within range.
    static constexpr float loudest = 1e6f;
    constexpr size_t reach = radio_correction::image_reach;
    const gr_complex dc(radio.dc);
    const gr_complex* first = x - reach;
    d_wide([=, centred = d_centred.data()] {
        for (size_t i = 0; i < n + 2 * reach; ++i)
            centred[i] = gain * (first[i] - dc);
        std::transform(
            floats(centred), floats(centred + n + 2 * reach), floats(centred),
            [](float value) { return std::min(loudest, std::max(-loudest, value)); });
    });
    std::copy_n(&d_centred[reach], n + max_lanes, d_corrected.begin());
    d_kernels.add_conjugate_fir(&d_centred[reach], n, radio.image.data(),
                                radio.image.size(), d_corrected.data());
}

double front_end::read(const sample_queue& queue,
                       const radio_correction& radio,
                       const tuning& at,
                       size_t n,
                       gr_complex* out)
{
    const double half = real(n - 1) / 2;
    if (!resamples(at, n)) {
        const double first = std::round(at.centre - half),
                     lateness = at.centre - half - first;
        correct(queue.at(static_cast<int64_t>(first)), n, radio, at.gain);
        turn(d_corrected.data(), n, at.carrier * lateness - at.phase, -at.carrier, out);
        return lateness;
    }
    const double step = 1 + at.drift, first = at.centre - half * step;
    const double from = std::floor(first) - (resampler_reach - 1);
    correct(queue.at(static_cast<int64_t>(from)),
            static_cast<size_t>(2 * half * step) + 2 * resampler_reach, radio, at.gain);
    d_resampler.read(d_corrected.data(), first - from, step, 1, n, out);
    turn(out, n, -at.phase, -at.carrier, out);
    return 0;
}

void front_end::turn(
    const gr_complex* in, size_t n, double phase, double slope, gr_complex* out) const
{
    const double first = std::remainder(phase - slope * real(n - 1) / 2, 2 * pi);
    d_kernels.turn(in, d_times.data(), n, static_cast<float>(first),
                   static_cast<float>(slope), out);
}

} // namespace gr::fde::detail
