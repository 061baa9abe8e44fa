// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stand_ins/ofdm_tx_format.h"

#include "filter/coefficient_data.h"
#include "filter/sequences.h"
#include "support/errors.h"
#include <random>

namespace gr::fde::detail {
namespace {

using table = ofdm_format::carrier_table;

// The default carriers and pilots are those of IEEE 802.11a.

const table usual_pilots{ { -21, -7, 7, 21 } };

table usual_data()
{
    table rows(1);
    for (int k = -26; k <= 26; ++k)
        if (k != 0 && std::count(usual_pilots[0].begin(), usual_pilots[0].end(), k) == 0)
            rows[0].push_back(k);
    return rows;
}

//! Their sign follows the scrambler x⁷ + x⁴ + 1, from a register of ones.
ofdm_format::symbol_table usual_pilot_symbols()
{
    ofdm_format::symbol_table rows;
    for (unsigned state = 0x7f; rows.size() < 127;) {
        const unsigned bit = (state >> 6 ^ state >> 3) & 1;
        state = (state << 1 | bit) & 0x7f;
        const float sign = bit == 1 ? -1 : 1;
        rows.push_back({ sign, sign, sign, -sign });
    }
    return rows;
}

digital::constellation_sptr psk_of(const char* name, int bits)
{
    if (within(name, bits, 1, 3) == 1)
        return digital::constellation_bpsk::make();
    if (bits == 2)
        return digital::constellation_qpsk::make();
    return digital::constellation_8psk::make();
}

//! Random signs on the first symbol's carriers, or on the odd ones, with DC in the
//! middle. The stock blocks draw them from NumPy's Mersenne Twister, with a seed of 42.
vector_f
usual_sync_word(size_t size, const table& data, const table& pilots, bool odd_only)
{
    std::vector<bool> is_active(size);
    for (const table* rows : { &data, &pilots })
        for (const int k : rows->empty() ? std::vector<int>() : rows->front())
            is_active[(k + size) % size] =
                true; // any that is out of range is refused later
    std::mt19937 random(42);
    vector_f word(size);
    const float level = odd_only ? std::sqrt(2.0f) : 1;
    for (size_t bin = 0; bin < size; ++bin)
        if (is_active[bin] && (bin % 2 == 1 || !odd_only))
            word[(bin + size / 2) % size] = random() % 2 == 0 ? level : -level;
    word[size / 2] = 0;
    return word;
}

void append_symbol(
    vector_f& samples, const char* name, vector_f word, size_t size, size_t prefix)
{
    if (word.size() != size)
        refuse(name, " has ", word.size(), " carriers, but fft_len is ", size);
    check_taps(name, word);
    std::rotate(word.data(), word.data() + size / 2, word.data() + size);
    const vector_d symbol = inverse_dft(widen(word));
    for (size_t n = 0; n < prefix + size; ++n)
        samples.emplace_back(real(size) * symbol[(size - prefix + n) % size]);
}

// The stock QPSK has a power of 4 in GNU Radio 3.10.5. The stock receiver minds only the
// phase, so it also takes a transmitter whose points have a power of 1.
ofdm_format::symbol_table both_levels(const vector_f& header, const vector_f& payload)
{
    const float size = std::abs(payload[0]);
    vector_f other = payload;
    for (gr_complex& point : other)
        point *= (size > 1.5f ? 1.0f : 2.0f) / size;
    return { header, payload, other };
}

ofdm_format format_of(const ofdm_tx_format::arguments& given,
                      const table& data,
                      const ofdm_format::symbol_table& constellations)
{
    const auto [size, prefix] = ofdm_layout::checked_sizes(given.fft_len, given.cp_len);
    const table pilots = given.pilot_carriers.value_or(usual_pilots);
    vector_f preamble;
    append_symbol(preamble, "sync_word1",
                  given.sync_word1.value_or(usual_sync_word(size, data, pilots, true)),
                  size, prefix);
    if (const vector_f second =
            given.sync_word2.value_or(usual_sync_word(size, data, pilots, false));
        !second.empty())
        append_symbol(preamble, "sync_word2", second, size, prefix);
    return { given.fft_len,
             given.cp_len,
             data,
             pilots,
             given.pilot_symbols.value_or(usual_pilot_symbols()),
             preamble,
             constellations };
}

} // namespace

ofdm_tx_format::ofdm_tx_format(const arguments& given)
    : occupied_carriers(given.occupied_carriers.value_or(usual_data())),
      header(psk_of("bps_header", given.bps_header)),
      payload(psk_of("bps_payload", given.bps_payload)),
      format(format_of(
          given, occupied_carriers, both_levels(header->points(), payload->points())))
{
    if (occupied_carriers[0].empty())
        refuse(
            "occupied_carriers has no carriers in its first row, which holds the header");
}

double ofdm_tx_format::widest_carrier() const
{
    const ofdm_layout& layout = ofdm_layout::of(format);
    const auto [low, high] = std::minmax_element(
        layout.used.begin(), layout.used.end(), [&](uint32_t a, uint32_t b) {
            return layout.carrier_of(a) < layout.carrier_of(b);
        });
    const double room = real(layout.size) / 2 -
                        std::min(-layout.carrier_of(*low), layout.carrier_of(*high));
    constexpr double fine_range = 1.5; // of Schmidl and Cox's estimate, with a margin
    return std::max(room + fine_range, preamble_search::usual_carrier);
}

} // namespace gr::fde::detail
