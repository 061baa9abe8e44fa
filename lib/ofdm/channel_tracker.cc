// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/channel_tracker.h"

namespace gr::fde::detail {
namespace {

//! Squared radians a symbol. The first costs a still channel 0.1 dB until it is unlearnt.
constexpr float first_doppler = 4e-4f, least_doppler = 1e-5f, most_doppler = 0.1f;

//! The step in its logarithm for each unit of excess innovation, and the most units at
//! once.
constexpr float doppler_step = 0.2f, largest_excess = 5;

//! A tap may change as if it had this share of each neighbour's power, and within the
//! prefix as if all together had this share of the whole.
constexpr float neighbour_share = 0.03f, faint_share = 0.005f;

//! Where all else is equal, the strongest path has this share of the prefix to spare for
//! earlier ones. The rest is for later ones, and for a transmitter's roll-off.
constexpr double early_share = 0.25;

//! Paths with this share of the noise's power do not move the DFT from there. They may be
//! errors of the fit, and would leak at most a tenth of the noise.
constexpr double negligible_paths = 0.2;

} // namespace

channel_tracker::channel_tracker(const ofdm_layout& layout)
    : d_layout(layout),
      d_dft(layout.size),
      d_taps(layout.size),
      d_response(layout.size),
      d_powers(layout.size + 2)
{
    forget();
}

void channel_tracker::forget()
{
    std::fill(d_taps.begin(), d_taps.end(), rate_kalman<gr_complex, float>{});
    d_doppler = first_doppler;
}

// A path that lies d samples outside the prefix lets in interference in proportion to d.
// So a sample more of backoff pays as long as more power is too early than would be too
// late.
size_t channel_tracker::choose_backoff(const sparse_channel& fitted)
{
    const auto reach = static_cast<int64_t>(fitted.reach()),
               prefix = static_cast<int64_t>(d_layout.prefix);
    const auto power_at = [&](int64_t delay) {
        return std::abs(delay) > reach
                   ? 0
                   : double{ std::norm(fitted.taps()[reach + delay]) };
    };
    double early = 0, late = 0;
    for (int64_t delay = 1; delay <= reach; ++delay) {
        early += power_at(-delay);
        late += delay >= prefix ? power_at(delay) : 0;
    }
    const double doubt = negligible_paths * fitted.noise(),
                 preferred = early_share * real(d_layout.prefix);
    int64_t backoff = 0;
    while (backoff < prefix &&
           early - late > (static_cast<double>(backoff) < preferred ? -doubt : doubt)) {
        ++backoff;
        early -= power_at(-backoff);
        late += power_at(prefix - backoff);
    }
    return static_cast<size_t>(backoff);
}

size_t channel_tracker::start(const sparse_channel& fitted)
{
    d_backoff = choose_backoff(fitted);
    const size_t size = d_layout.size;
    const auto gain = static_cast<float>(real(size) / d_layout.preamble_amplitude);
    std::fill(
        d_taps.begin(), d_taps.end(),
        rate_kalman<gr_complex, float>{ 0, 0, gain * gain * fitted.least_variance(), 0 });
    const auto tap_of = [&](size_t i) -> auto&
    {
        const size_t at = d_backoff + i + size - fitted.reach();
        return d_taps[at - (at >= size ? size : 0) - (at >= 2 * size ? size : 0)];
    };
    for (size_t i = 0; i < fitted.taps().size(); ++i)
        tap_of(i) = { gain * fitted.taps()[i], 0, gain * gain * fitted.variance(i), 0 };
    d_faint = faint_share * gain * gain *
              static_cast<float>(energy(fitted.taps()) / real(d_layout.prefix + 1));
    for (size_t i = 0; i < size; ++i)
        d_powers[i + 1] = std::norm(d_taps[i].value);
    for (size_t i = 0; i < size; ++i)
        d_taps[i].rate_variance = d_doppler * mobility(i);
    const float per_symbol = gain * static_cast<float>(d_layout.period());
    for (size_t i = 0; i < fitted.taps().size(); ++i) {
        auto& tap = tap_of(i);
        const float share =
            tap.rate_variance /
            (tap.rate_variance + per_symbol * per_symbol * fitted.trend_variance());
        tap.rate = share * per_symbol * fitted.trends()[i];
        tap.rate_variance *= 1 - share;
    }
    return d_backoff;
}

float channel_tracker::mobility(size_t tap) const
{
    return d_powers[tap + 1] + neighbour_share * (d_powers[tap] + d_powers[tap + 2]) +
           (tap <= d_layout.prefix ? d_faint : 0);
}

const vector_f& channel_tracker::predict(float symbols)
{
    for (size_t i = 0; i < d_taps.size(); ++i)
        d_powers[i + 1] = std::norm(d_taps[i].value);
    for (size_t i = 0; i < d_taps.size(); ++i) {
        d_taps[i].predict(symbols, 0, d_doppler * d_doppler * mobility(i));
        d_response[i] = d_taps[i].value;
    }
    d_dft.forward(d_response.data(), d_response.data());
    return d_response;
}

void channel_tracker::correct(vector_f& gradient, double information, double squared)
{
    if (!(information > 0))
        return;
    d_dft.inverse(gradient.data(), gradient.data());
    // Where some bins are empty, neighbouring taps answer to the same error. Steps that
    // suit a band as dense as the occupied part cannot overshoot.
    const auto own = static_cast<float>(information),
               dense = static_cast<float>(real(d_layout.size) * squared / information);
    float excess = 0, learnt = 0;
    for (size_t i = 0; i < d_taps.size(); ++i) {
        const float spread = 1 / (1 + d_taps[i].variance * dense),
                    gain = d_taps[i].variance * spread;
        d_taps[i].correct(gain * gradient[i], 1 - gain * own);
        excess += gain * (std::norm(gradient[i]) * spread - own);
        learnt += gain * own;
    }
    const float step = doppler_step * std::min(excess / (learnt + 1), largest_excess);
    d_doppler = std::clamp(d_doppler * std::exp(step), least_doppler, most_doppler);
}

void channel_tracker::scale(float gain)
{
    for (auto& tap : d_taps) {
        tap.value *= gain;
        tap.rate *= gain;
    }
}

vector_f channel_tracker::taps_around_strongest(size_t reach) const
{
    const size_t size = d_layout.size;
    const auto gain = static_cast<float>(1 / real(size));
    vector_f taps;
    for (size_t i = 0; i <= 2 * reach; ++i)
        taps.push_back(gain * d_taps[(size + d_backoff + i - reach) % size].value);
    return taps;
}

} // namespace gr::fde::detail
