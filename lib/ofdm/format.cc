// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/coefficient_data.h"
#include "filter/dft.h"
#include "ofdm/layout.h"
#include "support/errors.h"
#include <numeric>
#include <tuple>

namespace gr::fde {

using namespace detail;

namespace {

//! Fewer samples cannot be told from noise. More symbols take too long to search for.
constexpr size_t shortest_preamble = 16, most_preamble_symbols = 32;

using bin_table = std::vector<ofdm_layout::bin_row>;

bin_table
checked_bins(const char* name, const ofdm_format::carrier_table& table, int size)
{
    bin_table rows(std::max<size_t>(table.size(), 1));
    for (size_t row = 0; row < table.size(); ++row) {
        std::vector<bool> is_taken(size);
        for (const int carrier : table[row]) {
            if (carrier < -size || carrier >= size)
                refuse(name, " has the carrier ", carrier,
                       ", which lies outside an fft_len of ", size);
            const int bin = (carrier + size) % size;
            if (is_taken[bin])
                refuse(name, " has the carrier ", carrier, " twice in row ", row);
            is_taken[bin] = true;
            rows[row].push_back(bin);
        }
    }
    return rows;
}

//! Calls check(i, j) for the rows of two repeating tables that meet in some symbol.
template <class Check>
void for_rows_that_meet(size_t rows, size_t other_rows, Check check)
{
    const size_t step = std::gcd(rows, other_rows);
    for (size_t i = 0; i < rows; ++i)
        for (size_t j = i % step; j < other_rows; j += step)
            check(i, j);
}

void check_pilots(const ofdm_layout& layout)
{
    std::vector<size_t> last_row(layout.size, SIZE_MAX); // of the data that had each bin
    for_rows_that_meet(layout.data.size(), layout.pilots.size(), [&](size_t i, size_t j) {
        for (const uint32_t bin : layout.data[i])
            last_row[bin] = i;
        for (const uint32_t bin : layout.pilots[j])
            if (last_row[bin] == i)
                refuse("occupied_carriers and pilot_carriers overlap: the carrier ",
                       layout.carrier_of(bin), " is in their rows ", i, " and ", j);
    });
    for_rows_that_meet(
        layout.pilots.size(), layout.pilot_values.size(), [&](size_t i, size_t j) {
            if (layout.pilots[i].size() != layout.pilot_values[j].size())
                refuse("pilot_symbols do not match pilot_carriers: row ", j, " has ",
                       layout.pilot_values[j].size(), " symbols, and row ", i, " has ",
                       layout.pilots[i].size(), " carriers");
        });
    for (const vector_f& row : layout.pilot_values)
        if (!row.empty())
            check_taps("pilot_symbols", row);
}

void note_used_bins(ofdm_layout& layout)
{
    std::vector<bool> is_used(layout.size);
    for (const bin_table* table : { &layout.data, &layout.pilots })
        for (const auto& row : *table)
            for (const uint32_t bin : row)
                is_used[bin] = true;
    for (uint32_t bin = 0; bin < layout.size; ++bin) {
        if (!is_used[bin])
            continue;
        layout.used.push_back(bin);
        layout.band_edge = std::max(layout.band_edge,
                                    std::abs(layout.carrier_of(bin)) / real(layout.size));
    }
}

void take_preamble(ofdm_layout& layout, const vector_f& preamble)
{
    check_taps("preamble", preamble);
    within("the length of preamble", preamble.size(), shortest_preamble,
           real(most_preamble_symbols * layout.period()));
    layout.preamble_amplitude = std::sqrt(energy(preamble) / real(preamble.size()));
    if (layout.preamble_amplitude == 0)
        refuse("preamble is all zeros");
    for (const complex_d sample : preamble)
        layout.preamble.emplace_back(sample / layout.preamble_amplitude);
}

void note_preamble_band(ofdm_layout& layout)
{
    constexpr double but_for_leakage = 0.85;
    vector_f bins = layout.preamble;
    bins.resize(round_up(bins.size(), layout.size));
    dft transform(layout.size);
    double in_band = 0;
    for (size_t first = 0; first < bins.size(); first += layout.size) {
        transform.forward(&bins[first], &bins[first]);
        for (const uint32_t bin : layout.used)
            in_band += std::norm(bins[first + bin]);
    }
    layout.preamble_band = layout.used;
    if (in_band < but_for_leakage * energy(bins)) {
        layout.preamble_band.resize(layout.size);
        std::iota(layout.preamble_band.begin(), layout.preamble_band.end(), 0);
    }
}

} // namespace

std::pair<size_t, size_t> ofdm_layout::checked_sizes(int fft_len, int cp_len)
{
    return { within("fft_len", fft_len, 16, 32768),
             within("cp_len", cp_len, 0, fft_len) };
}

ofdm_format::ofdm_format(int fft_len,
                         int cp_len,
                         const carrier_table& occupied_carriers,
                         const carrier_table& pilot_carriers,
                         const symbol_table& pilot_symbols,
                         const vector_f& preamble,
                         const symbol_table& constellations,
                         int max_symbols)
{
    ofdm_layout layout{};
    std::tie(layout.size, layout.prefix) = ofdm_layout::checked_sizes(fft_len, cp_len);
    layout.max_symbols = at_least("max_symbols", max_symbols, 1);
    layout.data = checked_bins("occupied_carriers", occupied_carriers, fft_len);
    if (std::all_of(layout.data.begin(), layout.data.end(),
                    [](const auto& row) { return row.empty(); }))
        refuse("occupied_carriers has no carriers");
    layout.pilots = checked_bins("pilot_carriers", pilot_carriers, fft_len);
    layout.pilot_values = pilot_symbols.empty() ? symbol_table(1) : pilot_symbols;
    check_pilots(layout);
    note_used_bins(layout);
    take_preamble(layout, preamble);
    note_preamble_band(layout);
    if (constellations.empty())
        refuse("constellations is empty; it needs at least one");
    for (const vector_f& points : constellations)
        layout.constellations.emplace_back(points);
    d_layout = std::make_shared<const ofdm_layout>(std::move(layout));
}

int ofdm_format::fft_len() const { return static_cast<int>(d_layout->size); }
int ofdm_format::cp_len() const { return static_cast<int>(d_layout->prefix); }

} // namespace gr::fde
