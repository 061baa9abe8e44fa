// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/aligned.h"
#include <algorithm>
#include <cstring>
#include <gnuradio/io_signature.h>
#include <gnuradio/tags.h>
#include <vector>

namespace gr::fde::detail {

//! Of tags in rising order, the first that is not before `offset`.
inline auto first_from(const std::vector<tag_t>& tags, size_t offset)
{
    return std::partition_point(tags.begin(), tags.end(),
                                [=](const tag_t& tag) { return tag.offset < offset; });
}

//! Items and their tags that a block has taken from the scheduler, and not yet used. It
//! is emptied before it is filled again.
class gathered_input
{
public:
    //! The memory is not touched, so a block that never gathers does not pay for it.
    gathered_input(const io_signature& ports, size_t capacity)
        : d_capacity(capacity), d_ports(ports.min_streams())
    {
        for (int port = 0; port < ports.min_streams(); ++port) {
            const size_t size = ports.sizeof_stream_item(port);
            d_stores.push_back({ size, allocate_aligned<char>(size * capacity) });
        }
        pop(0);
    }

    size_t capacity() const { return d_capacity; }
    size_t size() const { return d_end - d_first; }

    //! The first item of each port.
    const void* const* ports() const { return d_ports.data(); }

    //! \param tags with offsets that count from the first of these items
    void push(const void* const* ports, size_t n, const std::vector<tag_t>& tags)
    {
        for (size_t port = 0; port < d_ports.size(); ++port)
            std::memcpy(item(port, d_end), ports[port], n * d_stores[port].item_size);
        for (const tag_t& tag : tags)
            d_tags.emplace_back(tag).offset += d_end;
        d_end += n;
    }

    //! The tags of the first `n` items, with offsets that count from the first.
    void copy_tags(size_t n, std::vector<tag_t>& to) const
    {
        to.assign(first_from(d_tags, d_first), first_from(d_tags, d_first + n));
        for (tag_t& tag : to)
            tag.offset -= d_first;
    }

    void pop(size_t n)
    {
        d_first += n;
        if (d_first == d_end) {
            d_first = d_end = 0;
            d_tags.clear();
        }
        for (size_t port = 0; port < d_ports.size(); ++port)
            d_ports[port] = item(port, d_first);
    }

private:
    struct store {
        size_t item_size;
        aligned_ptr<char> bytes;
    };

    char* item(size_t port, size_t index)
    {
        return d_stores[port].bytes.get() + index * d_stores[port].item_size;
    }

    size_t d_capacity;
    std::vector<store> d_stores; //!< for each port
    std::vector<const void*> d_ports;
    size_t d_first = 0, d_end = 0;
    std::vector<tag_t> d_tags;
};

} // namespace gr::fde::detail
