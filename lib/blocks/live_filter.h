// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "filter/stream/stream.h"
#include "support/latest.h"

namespace gr::fde::detail {

//! The ways in which a block's filter is changed. What tags change lasts for one run.
class live_filter
{
public:
    explicit live_filter(stream& filter) : d_filter(filter) {}

    void set(const coefficients& c)
    {
        d_filter.set(c);
        d_before_tags.set(std::nullopt);
    }

    void edit(const coefficient_edit& parts)
    {
        d_filter.edit(parts);
        d_before_tags.set(std::nullopt);
    }

    bool is_change(const tag_t& tag) const { return pmt::eq(tag.key, d_tag_key); }

    void follow(const tag_t& tag)
    {
        if (!*d_before_tags.get())
            d_before_tags.set(d_filter.latest());
        d_filter.edit(read_coefficient_message(tag.value));
    }

    void undo_tags()
    {
        if (const auto earlier = *d_before_tags.get())
            set(*earlier);
    }

    //! A warning, if the filter was made for another rate. It is not given twice in a
    //! row.
    std::optional<std::string> check_rate(double rate)
    {
        const double own = d_filter.latest().sample_rate().value_or(rate);
        const std::pair both(own, rate);
        if (!(std::abs(own / rate - 1) > 1e-6) || *d_reported.get() == both)
            return std::nullopt;
        d_reported.set(both);
        return text("the coefficients are for ", own, " Hz, but the stream has ", rate,
                    " Hz");
    }

private:
    stream& d_filter;
    latest<std::optional<coefficients>> d_before_tags{ std::nullopt };
    latest<std::pair<double, double>> d_reported{ {} };
    const pmt::pmt_t d_tag_key = pmt::intern("fde_coefficients");
};

} // namespace gr::fde::detail
