// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/coefficient_data.h"
#include "filter/crossfader.h"
#include "filter/history.h"
#include "support/errors.h"
#include <atomic>
#include <mutex>

namespace gr::fde::detail {

struct stream_options {
    size_t block_size = 0; //!< the call length to tune for; 0 for large calls
    size_t decimation = 1;
    size_t crossfade = 0; //!< in input samples
    size_t threads = 1;
    size_t call = 0; //!< the likeliest length, if block_size is 0; 0 for large calls
};

inline size_t check_threads(int nthreads)
{
    return static_cast<size_t>(within("nthreads", nthreads, 1, 64));
}

/*!
 * \brief A filter on a stream, which can be changed while it runs.
 *
 * set(), edit() and latest() are for any thread: they prepare a change and post it. The
 * other members are for the one thread that filters, which picks the change up.
 */
class stream
{
public:
    stream(const coefficients& c, const stream_options& options);

    void set(const coefficients& c);
    void edit(const coefficient_edit& parts);
    coefficients latest() const;

    //! Filters `n` samples, and returns the number of outputs. `out` may be `in`.
    size_t process(const gr_complex* in, size_t n, gr_complex* out);

    //! How many of `available` samples to process next, with room for `space` outputs.
    size_t best_take(size_t available, size_t space);

    //! How many input samples come before the next one that has an output.
    size_t skip() const { return d_skip; }

    //! The delay of the filter that process() last ran.
    int delay() const { return d_delay; }

    size_t decimation() const { return d_options.decimation; }

    void reset();

    //! After reset(): leaves out the outputs that come before the filter's delay.
    void skip_delay() { d_skip = static_cast<size_t>(d_delay); }

private:
    struct change {
        std::unique_ptr<convolver> filter;
        history samples;
        size_t carried; //!< how much of the old history it gets
        int delay;
    };

    stream(const coefficients& c, const stream_options& options, change first);
    static change
    prepare(const coefficients& c, const stream_options& options, size_t span);
    void post(const coefficients& c);
    void take_change();

    const stream_options d_options;

    std::mutex d_setting; //!< held while a change is prepared
    size_t d_longest_span;

    mutable std::mutex d_mailbox; //!< held only to swap these
    coefficients d_latest;
    std::optional<change> d_posted;
    std::atomic<bool> d_has_posted{ false };

    crossfader d_filters;
    history d_history;
    size_t d_carried;
    int d_delay;
    size_t d_skip = 0;
    bool d_started = false;
};

} // namespace gr::fde::detail
