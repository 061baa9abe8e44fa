// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/circular_filter.h"

#include "filter/sequences.h"
#include "support/errors.h"

namespace gr::fde::detail {

bin_set bin_set::of(const coefficients& c, size_t size)
{
    // At the bins, a FIR has the response of its taps wrapped round one block. The
    // inverse DFT gives that if they are laid backwards.
    const auto rail = [&](double sign) {
        vector_d wrapped(size);
        for (size_t n = 0; n < c.direct().size(); ++n)
            wrapped[(static_cast<size_t>(c.delay()) + size - n % size) % size] +=
                real(size) *
                (complex_d(c.direct()[n]) + sign * complex_d(c.conjugate()[n]));
        return narrow(inverse_dft(wrapped));
    };
    return { rail(1), rail(-1), { 1 } };
}

bin_set bin_set::edited(const coefficient_edit& edit, size_t size) const
{
    if (edit.direct || edit.conjugate)
        return of(edit.applied_to(coefficients()), size);
    if (edit.delay.value_or(0) != 0)
        refuse("delay goes with the taps direct and conjugate; v, w and h are bins here");
    return { edit.v.value_or(V), edit.w.value_or(W), edit.h.value_or(H) };
}

size_t bin_set::fft_size(long long given, size_t (*check)(const char*, long long)) const
{
    return given != 0 ? check("fft_size", given)
                      : check("the number of bins in V, W or H",
                              static_cast<long long>(count_bins(V, W, H)));
}

circular_filter::circular_filter(const bin_set& bins, size_t size, double scale)
    : d_size(size),
      d_scale(scale),
      d_fft(dft::is_native(size) ? std::optional<transform>(size) : std::nullopt),
      d_dft(d_fft ? std::nullopt : std::optional<dft>(size)),
      d_table(make_table(bins)),
      d_bins(bins),
      d_spectrum(2 * size),
      d_filtered(2 * size)
{
}

void circular_filter::edit(const coefficient_edit& parts)
{
    const auto present = d_bins.lock();
    post(*present, present->edited(parts, d_size));
}

void circular_filter::filter(const gr_complex* in, gr_complex* out)
{
    if (d_fft) {
        d_fft->forward(in, d_size, d_spectrum.data(), d_fft->couple_floats());
        d_running->pairs->apply(d_spectrum.data(), d_filtered.data());
        d_fft->inverse(d_filtered.data(), 0, d_size, out);
        return;
    }
    auto* bins = reinterpret_cast<gr_complex*>(d_spectrum.data());
    d_dft->forward(in, bins);
    for (size_t k = 0; k < d_size; ++k)
        out[k] = times(d_running->direct[k], bins[k]) +
                 times(d_running->conjugate[k], std::conj(bins[k == 0 ? 0 : d_size - k]));
    d_dft->inverse(out, out);
}

void circular_filter::filter(const cycle_map& map, const gr_complex* in, gr_complex* out)
{
    map.to_couples(in, d_spectrum.data());
    d_running->pairs->apply(d_spectrum.data(), d_filtered.data());
    map.to_cycles(d_filtered.data(), out);
}

circular_filter::table circular_filter::make_table(const bin_set& bins) const
{
    const auto [direct, conjugate] = pair_responses(bins.V, bins.W, bins.H);
    if (direct.size() != 1 && direct.size() != d_size)
        refuse("V, W or H has ", direct.size(), " bins, but the FFT size is ", d_size);
    check_taps("(V + W)·H", narrow(direct));
    check_taps("(V - W)·H", narrow(conjugate));
    table made;
    if (d_fft)
        made.pairs.emplace(*d_fft).set_responses(*d_fft, direct, conjugate, d_scale);
    for (size_t k = 0; !d_fft && k < d_size; ++k) {
        made.direct.emplace_back(d_scale * direct[k % direct.size()]);
        made.conjugate.emplace_back(d_scale * conjugate[k % direct.size()]);
    }
    return made;
}

void circular_filter::post(bin_set& present, const bin_set& bins)
{
    d_table.set(make_table(bins));
    present = bins;
}

} // namespace gr::fde::detail
