// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/history.h"
#include "filter/planner/choice.h"
#include "filter/stream/mailbox.h"
#include <gnuradio/fde/coefficients.h>
#include <optional>

namespace gr::fde::detail {

/*!
 * \brief An ordinary FIR on a real stream. Its members are those of a `stream`, but it
 * has no crossfade, and does not filter in place.
 *
 * \tparam Out float, for which the taps must be real, or gr_complex
 */
template <class Out>
class real_stream
{
public:
    real_stream(const coefficients& c, const stream_options& options);

    void set(const coefficients& c);
    void set_threads(size_t threads);
    size_t threads() const;

    const cadence& next() const { return d_next; }
    size_t process(const float* in, size_t n, Out* out);
    size_t best_take(size_t available, size_t space);
    int delay() const { return 0; }
    void reset();
    void skip(size_t steps) { d_next = d_next.skipping(steps); }

private:
    struct setup {
        real_method_ptr<Out> filter;
        history<float> samples;
        size_t kept = 0; //!< how much of that a later filter can count on
    };

    void post(const coefficients& c);
    void take_change();

    mutable std::mutex d_setting; //!< held while a change is prepared
    stream_options d_options;
    shared_workers d_workers;
    coefficients d_latest;
    size_t d_last_kept = 0;
    mailbox<std::optional<setup>> d_mailbox;

    cadence d_next;
    setup d_running;
};

} // namespace gr::fde::detail
