// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/dispatch.h"

namespace gr::fde::detail {

/*!
 * The pair filter's work on one pair of tiles. For each of the L couples, `spectra`
 * has one couple a partition, as a ring, and `table` has one entry a partition: a couple
 * of C1 and, unless the filter is linear, a couple of C2.
 */
struct pair_job {
    const float* spectra;
    const float* table;
    float* out; //!< L couples
    size_t partitions;
    size_t newest; //!< the ring's slot for partition 0; older spectra follow it
    bool linear;
    bool self_paired; //!< whether this is pair 0
};

//! Two whole spectra, and running sums in the same layout.
struct correlation_job {
    const float *a, *b;
    size_t pairs;
    float keep;       //!< a factor on the sums so far
    float* direct;    //!< gains A(k)·conj(B(k))
    float* conjugate; //!< gains A(k)·B(N − k)
};

struct pair_kernels {
    //! Y(k) = Σ over the partitions of C1(k)·X(k) + C2(k)·conj(X(N − k))
    void (*filter_pair)(const pair_job&);

    //! Sums the bins that decimation by `factor` aliases: L couples become L / factor.
    void (*fold_pair)(const float* couples, size_t factor, float* out);

    //! What learning needs: LMS gradients, or a spectrum's powers and images.
    void (*correlate)(const correlation_job&);
};

const pair_kernels& pair_kernels_for(int64_t target, size_t lanes);

} // namespace gr::fde::detail
