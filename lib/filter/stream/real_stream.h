// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/stream/stream.h"

namespace gr::fde::detail {

/*!
 * \brief A real FIR on a real stream, on top of a `stream`.
 *
 * Two real samples are read as one complex one. The FIR then becomes a widely linear
 * filter of half the length, at half the rate. Under heavy decimation it is cheaper to
 * give each sample a Q of zero, and let the stream skip the outputs that are not wanted.
 */
class real_stream
{
public:
    real_stream(const vector_f& taps, const stream_options& options);

    // As for a stream.
    void set(const vector_f& taps) { d_stream.set(filter_for(taps)); }
    void set_threads(size_t threads) { d_stream.set_threads(threads); }
    size_t threads() const { return d_stream.threads(); }
    const cadence& next() const { return d_next; }
    size_t best_take(size_t available, size_t space);
    size_t process(const float* in, size_t n, float* out);
    int delay() const { return 0; }
    void reset();

private:
    coefficients filter_for(const vector_f& taps) const;
    stream_options options_for(stream_options options) const;
    size_t in_pairs(const float* in, size_t n, float* out);
    size_t widened(const float* in, size_t n, float* out);

    cadence d_next;
    bool d_pairs;
    stream d_stream;
    std::optional<float> d_unpaired; //!< a sample whose output has left
    aligned<gr_complex> d_in, d_out;
};

} // namespace gr::fde::detail
