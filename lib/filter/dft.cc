// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/dft.h"

#include "filter/sequences.h"
#include "support/arrays.h"

namespace gr::fde::detail {

dft::dft(size_t size) : d_size(size)
{
    if (is_native(size)) {
        d_fft.emplace(size);
        d_couples = aligned<float>(2 * size);
        for (const uint32_t at : d_fft->bin_offsets(d_fft->couple_floats()))
            d_sources.insert(d_sources.end(),
                             { at, at + static_cast<uint32_t>(d_fft->lanes()) });
        return;
    }
    const vector_f chirp = narrow(bluestein_chirp(size));
    vector_f taps(chirp.rbegin(), chirp.rend());
    taps.insert(taps.end(), chirp.begin() + 1, chirp.end());
    d_convolver = make_convolver(taps, taps.size());
    d_chirp = conjugated(chirp);
    d_scratch.resize(size);
}

void dft::forward(const gr_complex* in, gr_complex* out)
{
    if (d_fft) {
        d_fft->forward(in, d_size, d_couples.data(), d_fft->couple_floats());
        gather(d_couples.data(), d_sources, floats(out));
        return;
    }
    for (size_t k = 0; k < d_size; ++k)
        d_scratch[k] = times(in[k], d_chirp[k]);
    d_convolver->filter(d_scratch.data(), d_size, d_size - 1, d_size, out);
    for (size_t k = 0; k < d_size; ++k)
        out[k] = times(out[k], d_chirp[k]);
}

void dft::inverse(const gr_complex* in, gr_complex* out)
{
    forward(in, out);
    std::reverse(out + 1, out + d_size);
}

} // namespace gr::fde::detail
