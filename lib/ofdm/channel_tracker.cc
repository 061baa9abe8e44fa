// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/channel_tracker.h"

#include "ofdm/carrier_noise.h"

namespace gr::fde::detail {
namespace {

//! Squared radians a symbol. The first costs a still channel 0.1 dB until it is unlearnt.
constexpr float first_doppler = 4e-4f, least_doppler = 1e-5f, most_doppler = 0.2f;

//! The step in its logarithm for each unit of excess innovation, and the most units at
//! once.
constexpr float doppler_step = 0.2f, largest_excess = 5;

//! A tap may change as if it had this share of each neighbour's power, and within the
//! prefix as if all together had this share of the whole.
constexpr float neighbour_share = 0.03f, faint_share = 0.005f;

//! At most this share of the measured noise is put down to errors of prediction.
constexpr double most_predicted = 0.5;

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
      d_values(layout.size),
      d_rates(layout.size),
      d_variances(layout.size),
      d_rate_variances(layout.size),
      d_covariances(layout.size),
      d_powers(layout.size + 2),
      d_mobilities(layout.size),
      d_gains(layout.size),
      d_surprises(layout.size),
      d_response(layout.size)
{
    forget();
}

void channel_tracker::forget() { d_doppler = first_doppler; }

void channel_tracker::set_tap(size_t i, const tap_filter& tap)
{
    d_values[i] = by_parts(tap.value);
    d_rates[i] = by_parts(tap.rate);
    d_variances[i] = tap.variance;
    d_rate_variances[i] = tap.rate_variance;
    d_covariances[i] = tap.covariance;
}

// A path that lies d samples outside the prefix lets in interference in proportion to d.
// So a sample more of backoff pays as long as more power is too early than would be too
// late.
size_t channel_tracker::choose_backoff(const sparse_channel& fitted) const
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
    const auto place_of = [&,
                           first = (d_backoff + size - fitted.reach()) % size](size_t i) {
        return first + i - (first + i < size ? 0 : size);
    };
    for (size_t i = 0; i < size; ++i)
        set_tap(i, { 0, 0, gain * gain * fitted.least_variance(), 0 });
    for (size_t i = 0; i < fitted.taps().size(); ++i)
        set_tap(place_of(i),
                { gain * fitted.taps()[i], 0, gain * gain * fitted.variance(i), 0 });

    d_faint = faint_share * gain * gain *
              static_cast<float>(energy(fitted.taps()) / real(d_layout.prefix + 1));
    measure_mobility();
    for (size_t i = 0; i < size; ++i)
        d_rate_variances[i] = d_doppler * d_mobilities[i];
    const float per_symbol = gain * static_cast<float>(d_layout.period());
    for (size_t i = 0; i < fitted.taps().size(); ++i) {
        float& variance = d_rate_variances[place_of(i)];
        const float share =
            variance / (variance + per_symbol * per_symbol * fitted.trend_variance());
        d_rates[place_of(i)] = share * per_symbol * fitted.trends()[i];
        variance *= 1 - share;
    }
    return d_backoff;
}

void channel_tracker::measure_mobility()
{
    const size_t size = d_layout.size;
    for (size_t i = 0; i < size; ++i)
        d_powers[i + 1] = std::norm(d_values[i]);
    for (size_t i = 0; i < size; ++i)
        d_mobilities[i] =
            d_powers[i + 1] + neighbour_share * (d_powers[i] + d_powers[i + 2]);
    const float faint = d_faint;
    for (size_t i = 0; i < std::min(d_layout.prefix + 1, size); ++i)
        d_mobilities[i] += faint;
}

void channel_tracker::predict(float symbols)
{
    d_wide([this, symbols, acceleration = d_doppler * d_doppler] {
        measure_mobility();
        each_of(d_layout.size, [&](size_t i) {
            tap_filter each = tap(i);
            each.predict(symbols, 0, acceleration * d_mobilities[i]);
            set_tap(i, each);
        });
    });
}

float channel_tracker::correct(vector_f& gradient, double information, double squared)
{
    if (!(information > 0))
        return 0;
    d_dft.inverse(gradient.data(), gradient.data());
    // Where some bins are empty, neighbouring taps answer to the same error. Steps that
    // suit a band as dense as the occupied part cannot overshoot.
    const double bins = information * information / squared;
    // The noise was measured against predictions, and so includes their errors.
    const double predicted =
        information *
        wide_sum(d_layout.size, [this](size_t i) { return d_variances[i]; }) / bins;
    const auto sharper =
        static_cast<float>(1 / (1 - std::min(predicted, most_predicted)));
    const float own = sharper * static_cast<float>(information),
                dense = own * static_cast<float>(real(d_layout.size) / bins);
    const auto [expected, surprise, explained] = d_wide([&, own, dense, sharper] {
        const float learnt = wide_sum(d_layout.size, [&](size_t i) {
            return own * d_variances[i] / (1 + d_variances[i] * dense);
        });
        each_of(d_layout.size, [&](size_t i) {
            tap_filter each = tap(i);
            const float spread = 1 / (1 + each.variance * dense),
                        gain = each.variance * spread;
            const gr_complex pull = sharper * by_parts(gradient[i]);
            each.correct(gain * pull, 1 - gain * own);
            set_tap(i, each);
            d_gains[i] = gain * std::norm(pull);
            d_surprises[i] = spread * d_gains[i];
        });
        return std::tuple(
            learnt, wide_sum(d_layout.size, [this](size_t i) { return d_surprises[i]; }),
            wide_sum(d_layout.size, [this](size_t i) { return d_gains[i]; }));
    });
    if (const float excess = (surprise - expected) / (expected + 1);
        std::isfinite(excess))
        d_doppler = std::clamp(
            d_doppler * std::exp(doppler_step * std::min(excess, largest_excess)),
            least_doppler, most_doppler);
    const float by_chance = expected * chance_limit(std::max(expected, 1.0f));
    return (explained / sharper - by_chance) / static_cast<float>(bins);
}

const vector_f& channel_tracker::response()
{
    d_dft.forward(d_values.data(), d_response.data());
    return d_response;
}

void channel_tracker::scale(float gain)
{
    for (size_t i = 0; i < d_layout.size; ++i) {
        d_values[i] *= gain;
        d_rates[i] *= gain;
    }
}

vector_f channel_tracker::taps_around_strongest(size_t reach) const
{
    const size_t size = d_layout.size;
    const auto gain = static_cast<float>(1 / real(size));
    vector_f taps;
    for (size_t i = 0; i <= 2 * reach; ++i)
        taps.push_back(gain * d_values[(size + d_backoff + i - reach) % size]);
    return taps;
}

} // namespace gr::fde::detail
