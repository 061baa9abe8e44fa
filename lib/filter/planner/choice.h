// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/methods/method.h"
#include "support/errors.h"
#include "support/worker_pool.h"

namespace gr::fde::detail {

struct stream_options {
    size_t block_size = 0; //!< the call length that the user expects, or 0
    cadence rate = {};
    size_t crossfade = 0; //!< in input samples
    size_t threads = 1;
    size_t call = 0; //!< the likeliest length, if block_size is 0; 0 for large calls
};

inline size_t check_threads(int nthreads)
{
    return static_cast<size_t>(
        within("nthreads", nthreads, 1, worker_pool::most_threads));
}

inline workload workload_of(const tap_span& taps, const stream_options& options)
{
    return { taps.size, taps.kind(), std::max(options.block_size, options.call),
             options.rate };
}

//! The best method for these taps. \param workers null for one thread
method_ptr choose_method(const tap_span& taps,
                         const stream_options& options,
                         const std::shared_ptr<worker_pool>& workers);

} // namespace gr::fde::detail
