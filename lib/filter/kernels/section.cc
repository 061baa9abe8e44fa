// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/kernels/section.h"

#include "support/arrays.h"

namespace gr::fde::detail {

section::section(const tap_span& taps, size_t fft_size, size_t partitions, size_t fold)
    : d_fft(fft_size),
      d_kernels(pair_kernels_for(d_fft.target(), d_fft.lanes())),
      d_partitions(partitions),
      d_linear(!taps.conjugate),
      d_table(d_fft.pairs() * d_fft.lanes() * table_stride()),
      d_spectra(partitions == 1 ? d_fft.pair_floats() : 2 * fft_size * partitions),
      d_filtered(d_fft.pair_floats())
{
    const size_t length = partitions == 1 ? fft_size : fft_size / 2;
    const float scale = 1 / static_cast<float>(fft_size); // the inverse is unscaled
    vector_f scaled(std::min(length, taps.size));
    float* entry = d_table.data();
    for (size_t p = 0; p < partitions; ++p) {
        const tap_span part = taps.part(p * length, length);
        for (const gr_complex* branch : { part.direct, part.conjugate }) {
            if (!branch)
                continue;
            std::transform(branch, branch + part.size, scaled.begin(),
                           [scale](gr_complex tap) { return tap * scale; });
            d_fft.forward(scaled.data(), part.size, entry, table_stride());
            entry += d_fft.couple_floats();
        }
    }
    if (fold > 1)
        d_folding.emplace(d_fft, fold);
}

void section::filter_pair(size_t pair)
{
    const size_t lanes = d_fft.lanes(), stride = spectrum_stride();
    float* spectra = d_spectra.data() + (d_partitions == 1 ? 0 : pair * lanes * stride);
    d_fft.forward_pair(pair, spectra + d_newest * d_fft.couple_floats(), stride);
    d_kernels.filter_pair({ spectra, d_table.data() + pair * lanes * table_stride(),
                            d_filtered.data(), d_partitions, d_newest, d_linear,
                            pair == 0 });
    if (d_folding) {
        const size_t step = d_fft.pair_floats() >> floor_log2(d_folding->factor);
        d_kernels.fold_pair(d_filtered.data(), d_folding->factor,
                            d_folding->folded.data() + pair * step);
    } else {
        d_fft.inverse_pair(pair, d_filtered.data());
    }
}

void section::step(size_t index, const gr_complex* window, gr_complex* out)
{
    if (index < slices())
        d_fft.load_slice(window, index, slices());
    else if (index < slices() + d_fft.pairs())
        filter_pair(index - slices());
    else
        d_fft.store_slice(out, index - slices() - d_fft.pairs(), slices());
}

void section::filter(
    const gr_complex* window, size_t valid, size_t first, size_t count, gr_complex* out)
{
    d_fft.load(window, valid);
    // The next window most likely follows this one.
    if (fft_size() <= transform::largest_fetching)
        d_fft.fetch_meanwhile(window + valid, out);
    for (size_t pair = 0; pair < d_fft.pairs(); ++pair)
        filter_pair(pair);
    if (d_folding)
        d_folding->finish(first, count, out);
    else
        d_fft.store(first, count, out);
}

void section::prime(const gr_complex* window)
{
    d_newest = 0;
    for (size_t age = 1; age < d_partitions; ++age)
        d_fft.forward(window - age * fft_size() / 2, fft_size(),
                      d_spectra.data() + age * d_fft.couple_floats(), spectrum_stride());
}

section::folding::folding(const transform& full, size_t factor)
    : factor(factor),
      fft(full.size() / factor),
      folded(2 * fft.size()),
      spectrum(2 * fft.size()),
      sources(2 * fft.size())
{
    const std::vector<uint32_t> from = full.bin_offsets(full.couple_floats());
    const std::vector<uint32_t> to = fft.bin_offsets(fft.couple_floats());
    const size_t whole = full.pair_floats(), kept = whole / factor;
    for (size_t k = 0; k < fft.size(); ++k) {
        const size_t source = from[k] / whole * kept + from[k] % kept;
        sources[to[k]] = static_cast<uint32_t>(source);
        sources[to[k] + fft.lanes()] = static_cast<uint32_t>(source + full.lanes());
    }
}

void section::folding::finish(size_t first, size_t count, gr_complex* out)
{
    gather(folded.data(), sources, spectrum.data());
    fft.inverse(spectrum.data(), first, count, out);
}

} // namespace gr::fde::detail
