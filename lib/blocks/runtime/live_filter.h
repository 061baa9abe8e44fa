// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/runtime/tag_edits.h"
#include "filter/stream/stream.h"

namespace gr::fde::detail {

//! The ways in which a block's filter is changed. What tags change lasts for one run.
class live_filter
{
public:
    live_filter(stream& filter, logger& log) : d_filter(filter), d_log(log) {}

    void set(const coefficients& c)
    {
        d_filter.set(c);
        d_tags.keep();
    }

    void edit(const coefficient_edit& parts)
    {
        d_filter.edit(parts);
        d_tags.keep();
    }

    //! Takes any tag.
    void follow(const tag_t& tag)
    {
        d_tags.follow(
            tag, d_log, [this] { return d_filter.latest(); },
            [this](const pmt::pmt_t& value) {
                d_filter.edit(read_coefficient_message(value));
            });
    }

    void undo_tags()
    {
        if (const auto earlier = d_tags.undo())
            set(*earlier);
    }

    //! Warns if the filter was made for another rate, but not twice in a row.
    void check_rate(double rate)
    {
        const double own = d_filter.latest().sample_rate().value_or(rate);
        const std::pair both(own, rate);
        if (!is_same_rate(own, rate) && std::exchange(*d_reported.lock(), both) != both)
            log_warning(d_log, text("the coefficients are for ", own,
                                    " Hz, but the stream has ", rate, " Hz"));
    }

private:
    stream& d_filter;
    logger& d_log;
    tag_edits<coefficients> d_tags;
    guarded<std::pair<double, double>> d_reported;
};

} // namespace gr::fde::detail
