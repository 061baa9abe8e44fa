// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <gnuradio/types.h>
#include <vector>

namespace gr::fde::detail {

//! An output buffer of a block's own, for when one input has more outputs than the
//! scheduler has room for. It is emptied before it is filled again.
class spill
{
public:
    void reserve(size_t item_size, size_t items)
    {
        d_item_size = item_size;
        d_bytes.resize(item_size * items);
        d_ports = { d_bytes.data() };
    }

    size_t capacity() const { return d_bytes.size() / d_item_size; }
    bool empty() const { return d_first == d_end; }

    //! To be written as the scheduler's outputs would be.
    gr_vector_void_star& ports() { return d_ports; }

    //! Says how many items have been written.
    void hold(size_t items)
    {
        d_first = 0;
        d_end = items;
    }

    //! Hands over up to `space` of them, and returns how many.
    size_t drain(void* out, size_t space)
    {
        const size_t n = std::min(space, d_end - d_first);
        std::copy_n(d_bytes.data() + d_first * d_item_size, n * d_item_size,
                    static_cast<char*>(out));
        d_first += n;
        return n;
    }

private:
    size_t d_item_size = 1;
    std::vector<char> d_bytes;
    gr_vector_void_star d_ports;
    size_t d_first = 0, d_end = 0;
};

} // namespace gr::fde::detail
