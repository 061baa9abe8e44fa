// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/wide_loops.h"
#include "support/numbers.h"

namespace gr::fde::detail {

//! An array for the kernels, which work on whole vectors and so run past the end.
template <class Item = gr_complex>
std::vector<Item> padded(size_t size)
{
    return std::vector<Item>(size + max_lanes);
}

//! Soft decisions on symbols in circular Gaussian noise. All its arrays are padded.
struct decision_job {
    const gr_complex* symbols;
    const float* precisions; //!< one over the noise's variance in each
    float scale;             //!< a factor on those
    size_t count;

    const gr_complex* points;
    size_t point_count;
    bool are_levels; //!< whether the points' real parts are the levels of both rails

    gr_complex* means; //!< gets the posterior mean of what was sent
    float* doubts;     //!< and its posterior variance
};

//! The most that a symbol counts against a hypothesis, in nepers. Noise gets that far
//! once in 160,000 symbols, so anything further is interference.
constexpr float outlier_distance = 12;

struct ofdm_kernels {
    //! out[i] = in[i]·exp(j·(phase + slope·places[i])), on padded arrays.
    void (*turn)(const gr_complex* in,
                 const float* places,
                 size_t n,
                 float phase,
                 float slope,
                 gr_complex* out);

    //! out[i] += Σ taps[k]·conj(in[i + (count − 1) / 2 − k]), on padded arrays.
    void (*add_conjugate_fir)(const gr_complex* in,
                              size_t n,
                              const gr_complex* taps,
                              size_t count,
                              gr_complex* out);

    //! Σ weights·a·conj(b), on padded arrays.
    gr_complex (*weighted_inner)(const gr_complex* a,
                                 const gr_complex* b,
                                 const float* weights,
                                 size_t n);

    //! Returns the sum of ln(mean over the points of exp(−precision·distance²)).
    float (*decide)(const decision_job&);

    //! At least that much, from the nearest points alone. It writes nothing.
    float (*likelihood_bound)(const decision_job&);
};

//! Those of the current target.
ofdm_kernels make_ofdm_kernels();

} // namespace gr::fde::detail
