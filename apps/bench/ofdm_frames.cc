// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm_frames.h"

#include "report.h"
#include <gnuradio/fft/fft.h>
#include <random>

namespace gr::fde::bench {
namespace {

//! Appends `count` samples, of which the last `fft.inbuf_length()` are one whole period.
void append_periods(fft::fft_complex_rev& fft,
                    const samples& centred_bins,
                    int count,
                    samples& out)
{
    const int size = fft.inbuf_length();
    std::rotate_copy(centred_bins.begin(), centred_bins.begin() + size / 2,
                     centred_bins.end(), fft.get_inbuf());
    fft.execute();
    for (int n = -count; n < 0; ++n)
        out.push_back(fft.get_outbuf()[(n % size + size) % size]);
}

} // namespace

ofdm_sender::ofdm_sender(int fft_len)
    : size(fft_len), prefix(fft_len / 4), first_word(size), second_word(size)
{
    std::mt19937 random(1);
    const auto sign = [&] { return random() % 2 == 0 ? 1.0f : -1.0f; };
    for (int k = -26 * size / 64; k <= 26 * size / 64; ++k) {
        if (k == 0)
            continue;
        (std::abs(k) % 14 == 7 ? pilots : carriers)[0].push_back(k);
        first_word[size / 2 + k] = k % 2 == 0 ? 0 : std::sqrt(2.0f) * sign();
        second_word[size / 2 + k] = sign();
    }
    pilot_symbols.emplace_back(pilots[0].size(), 1);
    fft::fft_complex_rev fft(size);
    append_periods(fft, first_word, prefix + size, preamble);
    append_periods(fft, second_word, prefix + size, preamble);
}

void ofdm_sender::use_wifi_preamble()
{
    for (int k = 0; k < size; ++k)
        first_word[k] = k % 4 == 0 ? 2.0f * second_word[k] : 0;
    preamble.clear();
    fft::fft_complex_rev fft(size);
    append_periods(fft, first_word, 2 * (prefix + size), preamble);
    append_periods(fft, second_word, 2 * (prefix + size), preamble);
}

ofdm_format ofdm_sender::format(const ofdm_format::symbol_table& constellations) const
{
    return { size, prefix, carriers, pilots, pilot_symbols, preamble, constellations };
}

void ofdm_sender::send(const samples& data, samples& out) const
{
    out.insert(out.end(), preamble.begin(), preamble.end());
    fft::fft_complex_rev fft(size);
    for (size_t at = 0; at < data.size();) {
        samples bins(size);
        for (const int k : pilots[0])
            bins[size / 2 + k] = 1;
        for (const int k : carriers[0])
            bins[size / 2 + k] = at < data.size() ? data[at++] : 0;
        append_periods(fft, bins, prefix + size, out);
    }
}

samples over_the_air(const samples& x, int fft_len, double snr_db)
{
    samples y = noise(x.size(), 2);
    const double level = std::sqrt(energy(x) / energy(y)) * std::pow(10, -snr_db / 20);
    for (size_t n = 0; n < x.size(); ++n)
        y[n] = static_cast<float>(level) * y[n] +
               (x[n] + gr_complex(0.2f, 0.2f) * x[n - std::min<size_t>(n, 3)]) *
                   gr_complex(phasor(0.27 * real(n) / fft_len));
    return y;
}

} // namespace gr::fde::bench
