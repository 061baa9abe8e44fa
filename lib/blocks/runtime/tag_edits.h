// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/runtime/messages.h"
#include "blocks/runtime/scheduler.h"
#include "support/guarded.h"

namespace gr::fde::detail {

//! Follows the tag `fde_coefficients`, and remembers the filter from before the first,
//! since what tags change lasts for one run.
template <class Filter>
class tag_edits
{
public:
    //! Takes any tag, and says whether it was one of those. A bad one is logged.
    //! \param present gives the filter as it is
    //! \param edit takes the tag's value
    template <class Present, class Edit>
    bool follow(const tag_t& tag, logger& log, Present present, Edit edit)
    {
        if (!pmt::eq(tag.key, coefficients_key()))
            return false;
        if (const auto before = d_before.lock(); !*before)
            *before = present();
        obey(log, "fde_coefficients tag", [&] { edit(tag.value); });
        return true;
    }

    //! After a setter or a message, whose result stays.
    void keep() { d_before->reset(); }

    //! The filter to go back to, if tags have changed it.
    std::optional<Filter> undo() { return std::exchange(*d_before.lock(), std::nullopt); }

private:
    guarded<std::optional<Filter>> d_before;
};

} // namespace gr::fde::detail
