// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/ofdm_stream.h"

#include "fft/denormals.h"
#include "filter/sequences.h"

namespace gr::fde::detail {
namespace {

//! A symbol is equalized again if the correction that it gave the channel explains this
//! share of its errors. That is seldom, unless the channel changes fast.
constexpr float worth_a_second_look = 0.1f;

//! So many symbols in a row without the signal end a frame. A pulse can spoil two.
constexpr size_t absences_that_end = 3;

//! A preamble cuts a frame short only if it leaves less than this share of the power
//! unexplained, or no more than so many times that frame's noise. Otherwise what it
//! leaves is that frame, going on.
constexpr double capture_share = 0.5, capture_rise = 2;

//! With no frame for so many symbols' time, there is no lock.
constexpr int64_t lock_patience = 1000;

//! The weight that earlier frames keep in clock_offset(). A short one tells little.
constexpr double clock_kept = 0.95;

//! At the end of a stream, this share of a symbol's DFT may be missing.
constexpr double missing_share = 1.0 / 32;

sample_queue::sizes queue_sizes(const ofdm_layout& layout,
                                const preamble_search& search,
                                const front_end& front)
{
    const int64_t reach = search.reach() + 2 * static_cast<int64_t>(layout.period()) +
                          front.widest_margin();
    return { reach, reach, reach, 0, 0 };
}

} // namespace

ofdm_stream::ofdm_stream(const ofdm_format& format, const ofdm_options& options)
    : d_format(format),
      d_layout(ofdm_layout::of(d_format)),
      d_search(d_layout, options.widest_carrier),
      d_front(d_layout),
      d_queue(queue_sizes(d_layout, d_search, d_front)),
      d_radio(d_layout.preamble.size()),
      d_preamble(d_layout),
      d_dft(d_layout.size),
      d_symbol(d_layout),
      d_sync(d_layout),
      d_channel(d_layout),
      d_noise(d_layout),
      d_bins(padded(d_layout.size)),
      d_gradient(d_layout.size),
      d_first_choice(options.first_choice)
{
}

std::optional<ofdm_symbol> ofdm_stream::next()
{
    const flush_denormals guard;
    for (;;) {
        if (!d_found)
            d_found = d_search.next(d_queue);
        if (d_frame && is_due(d_sync.now())) {
            if (!has_samples(d_sync.now()))
                break;
            return demodulate();
        }
        if (!d_found || !d_queue.reaches(d_found->start +
                                         static_cast<int64_t>(d_layout.preamble.size()) +
                                         d_front.widest_margin()))
            break;
        start_frame(*std::exchange(d_found, std::nullopt));
    }
    wait();
    return std::nullopt;
}

void ofdm_stream::start_frame(const preamble_search::candidate& found)
{
    if (found.start >= d_forget_from) {
        d_forget_from = INT64_MAX;
        end_frame();
        d_radio.forget();
        d_sync.forget();
        d_channel.forget();
        d_drift_sum = d_drift_weight = 0;
    }
    if (!d_preamble.run(d_queue, d_front, d_radio, found))
        return;
    const double share = d_preamble.unexplained_share(),
                 noise = share / std::pow(d_preamble.at_centre().gain, 2);
    if (d_frame && d_frame->absences == 0 && share > capture_share &&
        noise > capture_rise * d_frame->noise)
        return;
    end_frame();
    d_radio.settle();
    d_noise.start(d_preamble.noise_spectrum());
    d_sync.start(d_preamble);
    d_quality.start_frame();
    const size_t backoff = d_channel.start(d_preamble.channel());
    const double to_first = real(d_layout.preamble.size() + d_layout.size) / 2 +
                            real(d_layout.prefix - backoff);
    d_sync.advance(to_first);
    d_frame = {
        found.start,          0,
        d_layout.max_symbols, static_cast<float>(to_first / real(d_layout.period())),
        d_first_choice,       noise
    };
    ++d_frames;
}

ofdm_symbol ofdm_stream::demodulate()
{
    frame& f = *d_frame;
    const tuning at = d_sync.now();
    const double lateness =
        d_front.read(d_queue, d_radio.settled(), at, d_layout.size, d_bins.data());
    d_dft.forward(d_bins.data(), d_bins.data());
    d_channel.predict(std::exchange(f.symbols_passed, 1));
    symbol_fit::input heard{ f.index, d_bins.data(), d_channel.response().data(),
                             d_noise, lateness,      d_sync.variances(),
                             f.choice };
    const symbol_fit::result& found = d_symbol.run(heard);
    if (found.is_present && track(found) > worth_a_second_look) {
        heard.response = d_channel.response().data();
        d_symbol.run(heard);
    }
    d_sync.advance(real(d_layout.period()));

    d_last_heard = std::llround(at.centre + real(d_layout.size) / 2);
    d_last_heard = std::min(d_last_heard, d_found ? d_found->start : INT64_MAX);
    const ofdm_symbol symbol{ f.start,
                              f.index,
                              d_last_heard,
                              d_symbol.symbols(),
                              d_symbol.variances(),
                              d_symbol.count(),
                              found.is_present
                                  ? static_cast<int>(d_symbol.constellation())
                                  : -1 };
    f.absences = found.is_present || f.has_known_length ? 0 : f.absences + 1;
    if (++f.index == f.length || f.absences == absences_that_end)
        end_frame();
    return symbol;
}

//! Returns the share of its errors that were the channel's.
float ofdm_stream::track(const symbol_fit::result& found)
{
    d_sync.correct(found);
    const symbol_fit::lesson told = d_symbol.teach(d_gradient, d_noise);
    if (found.gain != 1)
        d_channel.scale(found.gain);
    d_quality.add(found);
    return d_channel.correct(d_gradient, told.information, told.squared);
}

//! Whether no preamble starts before most of this symbol is over.
bool ofdm_stream::is_due(const tuning& symbol) const
{
    if (d_found)
        return symbol.centre < static_cast<double>(d_found->start);
    return d_frame->has_known_length || d_queue.ended() ||
           symbol.centre < static_cast<double>(d_search.position());
}

bool ofdm_stream::has_samples(const tuning& symbol) const
{
    const double size = real(d_layout.size),
                 left = static_cast<double>(d_queue.end()) - symbol.centre - size / 2;
    return left >= (d_queue.ended()
                        ? -1 - missing_share * size
                        : static_cast<double>(d_front.margin(symbol, d_layout.size) + 1));
}

void ofdm_stream::expect(size_t symbols, constellation_range choice)
{
    if (!d_frame)
        return;
    d_frame->length = d_frame->index + symbols;
    d_frame->choice = choice;
    d_frame->has_known_length = true;
    if (symbols == 0)
        end_frame();
}

void ofdm_stream::end_frame()
{
    if (!std::exchange(d_frame, std::nullopt))
        return;
    d_quality.end_frame();
    d_drift_sum = clock_kept * d_drift_sum + d_sync.now().drift / d_sync.drift_variance();
    d_drift_weight = clock_kept * d_drift_weight + 1 / d_sync.drift_variance();
}

void ofdm_stream::wait()
{
    const int64_t searched = d_found ? d_found->start : d_search.position();
    d_queue.advance(d_frame
                        ? std::min<int64_t>(searched, std::llround(d_sync.now().centre))
                        : searched);
    if (searched - d_last_heard > lock_patience * static_cast<int64_t>(d_layout.period()))
        d_quality.lose_lock();
}

double ofdm_stream::carrier_offset() const
{
    return d_sync.now().carrier / (2 * pi) * real(d_layout.size);
}

double ofdm_stream::clock_offset() const
{
    const double own = d_frame ? 1 / d_sync.drift_variance() : 0,
                 weight = d_drift_weight + own;
    return weight > 0 ? 1 / (1 + (d_drift_sum + own * d_sync.now().drift) / weight) - 1
                      : 0;
}

// What the correction takes off is the image that the radio added.
coefficients ofdm_stream::channel() const
{
    if (d_frames == 0)
        return coefficients();
    const size_t reach = std::min(d_layout.likely_delay(), (d_layout.size - 1) / 2);
    vector_f direct = d_channel.taps_around_strongest(reach);
    for (gr_complex& tap : direct)
        tap /= d_sync.now().gain;
    const auto& image = d_radio.settled().image;
    vector_f conjugate =
        narrow(convolve(conjugated(widen(direct)), vector_d(image.begin(), image.end())));
    for (gr_complex& tap : conjugate)
        tap = -tap;
    direct.insert(direct.begin(), radio_correction::image_reach, 0);
    direct.resize(conjugate.size());
    return coefficients::from_pair(
        finite_or_zero(direct), finite_or_zero(conjugate),
        static_cast<int>(reach + radio_correction::image_reach));
}

} // namespace gr::fde::detail
