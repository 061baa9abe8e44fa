// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/transform.h"
#include "filter/kernels/window_filter.h"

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
 * leaves X(N − k) in the lane of X(k). No spectrum outlasts its window, so this serves
 * only filters of one partition.
 */
class quad_filter final : public window_filter
{
public:
    quad_filter(size_t size, const std::vector<tap_span>& filters);

    void filter(const gr_complex* window,
                size_t valid,
                size_t first,
                size_t count,
                gr_complex* out) override;
    void forward(const gr_complex* window, size_t valid) override;
    void back(size_t filter, size_t first, size_t count, gr_complex* out) override;

    struct job {
        float* work;
        const uint32_t* rows; //!< four offsets a quad: s, t, and their partners
        const float* table; //!< for each quad, a row of twiddles a stage, then C1 and C2
        size_t quads;
        const float *next_input, *output; //!< to fetch into the cache meanwhile
        float* between; //!< where the quads lie end to end, between the two ways
    };

    struct kernels {
        void (*there)(const job&);
        void (*back)(const job&);
        void (*both)(const job&);

        //! For each stage and then for the bins of a and b, a lane's 2i + (0 for s, 1 for
        //! t).
        void (*trace)(float* codes);
    };

private:
    aligned<float> table_for(const tap_span& taps);

    //! The quads of the strips that start at `row`.
    job strips_at(size_t row, size_t filter);

    transform d_fft;
    bool d_linear;
    kernels d_kernels;
    size_t d_quad_floats;
    std::vector<uint32_t> d_rows;
    std::vector<aligned<float>> d_tables;
    aligned<float> d_between;
};

} // namespace gr::fde::detail
