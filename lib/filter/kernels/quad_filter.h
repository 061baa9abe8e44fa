// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/transform.h"
#include "filter/taps.h"

namespace gr::fde::detail {

/*!
 * \brief Steps 3 to 5, the pair filter and their inverses, a few rows at a time.
 *
 * A tile of L sets fills every register, and has to go through memory between those
 * steps. A *quad* is only four rows: two sets and their partners. Its second stage is
 * taken one bit of the lane at a time:
 *
 *     a  │ lower half of set s │ upper half of s │      │ lower of s │ lower of t │
 *     b  │ lower half of set t │ upper half of t │  →   │ upper of s │ upper of t │  →  a
 * ± w·b
 *
 * and so on with quarters. The partners go the same way with conjugate twiddles, which
 * leaves X(N − k) in the lane of X(k). The spectrum is never stored, so this serves only
 * a filter of one partition.
 */
class quad_filter
{
public:
    quad_filter(transform& fft, const tap_span& taps);

    //! Filters a window of `valid` samples and then zeros, and writes `count` outputs
    //! from `first` on.
    void filter(transform& fft,
                const gr_complex* window,
                size_t valid,
                size_t first,
                size_t count,
                gr_complex* out) const;

    struct job {
        float* work;
        const uint32_t* rows; //!< four offsets a quad: s, t, and their partners
        const float* table; //!< for each quad, a row of twiddles a stage, then C1 and C2
        size_t quads;
        const float *next_input, *output; //!< to fetch into the cache meanwhile
    };

    struct kernels {
        void (*linear)(const job&);
        void (*widely_linear)(const job&);

        //! For each stage and then for the bins of a and b, a lane's 2i + (0 for s, 1 for
        //! t).
        void (*trace)(float* codes);
    };

private:
    void (*d_kernel)(const job&);
    size_t d_quad_floats;
    std::vector<uint32_t> d_rows;
    aligned<float> d_table;
};

} // namespace gr::fde::detail
