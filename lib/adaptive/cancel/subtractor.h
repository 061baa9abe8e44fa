// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "adaptive/cancel/cancel_inputs.h"
#include "filter/kernels/pair_kernels.h"

namespace gr::fde::detail {

//! Filters the references, and takes their sum from the main input.
class subtractor
{
public:
    subtractor(const cancel_shape& shape, bin_space& bins)
        : d_shape(shape),
          d_bins(bins),
          d_kernels(pair_kernels_for(bins.fft.target(), bins.fft.lanes())),
          d_table(shape.branches() * 2 * shape.frame),
          d_filtered(bins.fft.pair_floats()),
          d_scaled(shape.taps)
    {
    }

    //! \param taps each branch's in turn
    void load(const vector_f& taps)
    {
        const size_t count = d_shape.taps, couple = d_bins.fft.couple_floats();
        // The inverse is unscaled.
        const float scale = 1 / static_cast<float>(d_bins.size());
        for (size_t b = 0; b < d_shape.branches(); ++b) {
            d_bins.kernels.blend(2 * count, 0, floats(d_scaled.data()), scale,
                                 floats(&taps[b * count]));
            d_bins.fft.forward(d_scaled.data(), count, &d_table[b * couple],
                               d_shape.branches() * couple);
        }
    }

    //! Writes the first `count` samples that are left of this hop (age 0) or the one
    //! before.
    void subtract(const cancel_inputs& in, size_t age, size_t count, gr_complex* out)
    {
        transform& fft = d_bins.fft;
        for (size_t pair = 0; pair < fft.pairs(); ++pair) {
            // The pair filter sums over its partitions, and here those are the
            // references.
            const size_t at = pair * fft.pair_floats();
            d_kernels.filter_pair({ in.spectra(age) + at * d_shape.references,
                                    &d_table[at * d_shape.branches()], d_filtered.data(),
                                    d_shape.references, 0, !d_shape.widely_linear,
                                    pair == 0 });
            fft.inverse_pair(pair, d_filtered.data());
        }
        fft.store(d_shape.hop(), count, out);
        const gr_complex* main = in.frame(0) + (1 - age) * d_shape.hop();
        d_bins.kernels.blend(2 * count, -1, floats(out), 1, floats(main));
    }

private:
    const cancel_shape& d_shape;
    bin_space& d_bins;
    const pair_kernels& d_kernels;
    aligned<float> d_table, d_filtered;
    aligned<gr_complex> d_scaled;
};

} // namespace gr::fde::detail
