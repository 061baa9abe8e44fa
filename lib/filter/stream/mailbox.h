// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <mutex>

namespace gr::fde::detail {

/*!
 * \brief Hands a prepared change from any thread to the one that filters.
 *
 * Its lock is held only to swap. Whatever is swapped out is freed after unlocking.
 */
template <class Change>
class mailbox
{
public:
    //! Replaces any change that has not been taken.
    void post(Change change)
    {
        amend([&](Change& posted) { std::swap(posted, change); });
    }

    //! Lets `edit` swap a part into the posted change, or into the empty one.
    template <class Edit>
    void amend(Edit edit)
    {
        const std::lock_guard lock(d_mutex);
        edit(d_posted);
        d_has_post = true;
    }

    //! Exchanges `empty` for the posted change, and says whether there was one.
    bool take(Change& empty)
    {
        if (!d_has_post)
            return false;
        const std::lock_guard lock(d_mutex);
        std::swap(d_posted, empty);
        d_has_post = false;
        return true;
    }

private:
    std::mutex d_mutex;
    Change d_posted;
    std::atomic<bool> d_has_post{ false };
};

} // namespace gr::fde::detail
