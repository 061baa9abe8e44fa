// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/coefficient_data.h"
#include "filter/history.h"
#include "filter/planner/choice.h"
#include "filter/stream/crossfader.h"
#include "filter/stream/mailbox.h"
#include "support/latest.h"
#include <optional>

namespace gr::fde::detail {

/*!
 * \brief A filter on a stream, which can be changed while it runs.
 *
 * set(), edit(), set_threads() and their getters are for any thread: they prepare a
 * change and post it. The other members are for the one thread that filters, which picks
 * the change up.
 */
class stream
{
public:
    stream(const coefficients& c, const stream_options& options);

    void set(const coefficients& c);
    void edit(const coefficient_edit& parts);
    coefficients latest() const { return *d_latest.get(); }
    void set_threads(size_t threads);
    size_t threads() const;

    //! The rates, and where the next output falls.
    const cadence& next() const { return d_next; }

    //! Filters `n` samples, and returns the number of outputs. `out` may be `in`.
    size_t process(const gr_complex* in, size_t n, gr_complex* out);

    //! If the filter leaves samples as they are, takes them without the copy.
    bool passes_unchanged(const gr_complex* in, size_t n);

    //! How many of `available` samples to process next, with room for `space` outputs.
    size_t best_take(size_t available, size_t space);

    //! The delay of the filter that process() last ran.
    int delay() const { return d_running.delay(); }

    void reset();

    //! After reset(): leaves out the outputs of so many steps. They are the delay if the
    //! options say so, and otherwise a multiple of the interpolation.
    void skip(size_t steps) { d_next = d_next.skipping(steps); }

private:
    struct change {
        coefficients taps;
        method_ptr filter;
        history<gr_complex> samples;
        size_t kept; //!< how much of that a later filter can count on
        std::shared_ptr<worker_pool> workers;
    };

    change prepare(const coefficients& c);
    void post(const coefficients& c);
    void take_change();
    void move_history();

    mutable std::mutex d_setting; //!< held while a change is prepared
    stream_options d_options;
    std::shared_ptr<worker_pool> d_workers;
    size_t d_last_kept = 0;

    detail::latest<coefficients> d_latest;
    mailbox<std::optional<change>> d_mailbox;

    cadence d_next;
    coefficients d_running;
    crossfader d_filters;
    history<gr_complex> d_history;
    //! Waits while a fading filter needs more.
    std::optional<history<gr_complex>> d_next_history;
    std::shared_ptr<worker_pool> d_running_workers;
    size_t d_kept = 0;
    bool d_started = false;
};

} // namespace gr::fde::detail
