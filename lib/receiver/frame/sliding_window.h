// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::fde::detail {

//! The latest items of an endless sequence, in one piece, by their places in it. It stops
//! allocating once it has held the most that it ever will.
template <class Item>
class sliding_window
{
public:
    //! The place of the next item.
    int64_t end() const { return d_end; }

    Item* at(int64_t place) { return d_items.data() + (place - d_start); }
    const Item* at(int64_t place) const { return d_items.data() + (place - d_start); }
    Item& operator[](int64_t place) { return *at(place); }
    const Item& operator[](int64_t place) const { return *at(place); }

    //! Makes room for `n` items at end(). Those before `needed` may go for that.
    Item* room_for(size_t n, int64_t needed)
    {
        if (static_cast<size_t>(d_end - d_start) + n > d_items.size()) {
            if (needed > d_start)
                std::copy(at(needed), at(d_end), d_items.data());
            d_start = std::max(needed, d_start);
            const size_t used = static_cast<size_t>(d_end - d_start) + n;
            d_items.resize(std::max({ d_items.size(), 2 * used, least_size }));
        }
        return at(d_end);
    }

    //! Takes in the items that have been written there, or drops the newest.
    void end_at(int64_t place) { d_end = place; }

private:
    static constexpr size_t least_size = 2048; //!< so that the items are seldom moved

    std::vector<Item> d_items;
    int64_t d_start = 0, d_end = 0;
};

} // namespace gr::fde::detail
