// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/lane_transform.h"
#include "fft/transform.h"
#include "filter/kernels/direct_fir.h"

namespace gr::fde::detail {

/*!
 * \brief Decimation by any factor D, with every transform at the output's rate.
 *
 * The samples are laid in rows of D, each of which ends at a sample that has an output:
 *
 *              lane 0   …   lane D−1
 *     row r    x(rD − D + 1) … x(rD)     ↓ a DFT of M points down each lane
 *
 * A lane is a polyphase branch, with a short filter of its own. Those are applied as
 * tables, the lanes are summed, and one inverse of M points gives the outputs. Any number
 * of filters can share the forward half.
 */
class polyphase
{
public:
    struct shape {
        size_t taps, decimation;
        size_t points; //!< M
        bool linear;

        size_t branch_taps() const { return ceil_div(taps, decimation); }
        size_t outputs() const { return points + 1 - branch_taps(); } //!< of a window
    };

    //! One set of taps, in both the forms that run() may want.
    struct filter {
        filter(const shape& s, const tap_span& taps);

        aligned<float> table;
        direct_fir direct;
    };

    struct job {
        const filter* taps;
        gr_complex* out;
    };

    //! \param direct_below fewer outputs than this are cheaper in the time domain
    polyphase(const shape& s, size_t direct_below);

    //! How many samples before `x` run() reads.
    size_t reach() const
    {
        return d_shape.branch_taps() * d_shape.decimation + 2 * max_lanes;
    }

    //! Writes `count` outputs, for x[0], x[D] and so on, for each of the jobs.
    void run(const gr_complex* x, size_t count, const job* jobs, size_t job_count);

    //! The arguments of the kernel.
    struct products {
        const float* spectra; //!< the work areas of the groups of lanes
        size_t groups, pitch; //!< and the floats from one to the next
        //! For each bin in the inverse's order: its row, and its mirror's.
        const uint32_t* rows;
        size_t points;
        size_t inverse_lanes;
    };

private:
    shape d_shape;
    size_t d_direct_below;
    lane_transform d_forward;
    transform d_inverse;
    size_t d_groups;
    std::vector<uint32_t> d_rows;
    aligned<float> d_spectra, d_sums;
    void (*d_sum_products)(const products&, const float* table, bool linear, float* sums);
};

} // namespace gr::fde::detail
