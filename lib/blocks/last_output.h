// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <chrono>
#include <gnuradio/types.h>
#include <optional>
#include <vector>

namespace gr::fde::detail {

/*!
 * \brief Keeps a block's newest output back, one item on each port.
 *
 * A tag can only leave with an item, and a block learns of its stream's end only after
 * the last input. So while a tag may be left over, an item must be too.
 */
class last_output
{
public:
    using time = std::chrono::steady_clock::time_point;

    last_output(size_t ports, size_t item_size)
        : d_item_size(item_size), d_bytes(ports * item_size), d_behind(ports)
    {
    }

    //! When it must leave, if there is one.
    const std::optional<time>& due() const { return d_due; }

    //! Writes the kept item, and behind it what `make(ports, space)` makes. Returns how
    //! many items that is. With space for only one, the newer is kept.
    template <class Make>
    size_t write(gr_vector_void_star& ports, size_t space, Make make)
    {
        if (!d_due)
            return make(ports, space);
        if (space == 1 && make(ports, space) == 1) {
            exchange(ports, 0);
            return 1;
        }
        exchange(ports, 0);
        d_due.reset();
        for (size_t port = 0; port < ports.size(); ++port)
            d_behind[port] = item(ports, port, 1);
        return 1 + (space > 1 ? make(d_behind, space - 1) : 0);
    }

    void keep(const gr_vector_void_star& ports, size_t index, time until)
    {
        exchange(ports, index);
        d_due = until;
    }

    void forget() { d_due.reset(); }

private:
    char* item(const gr_vector_void_star& ports, size_t port, size_t index) const
    {
        return static_cast<char*>(ports[port]) + index * d_item_size;
    }

    void exchange(const gr_vector_void_star& ports, size_t index)
    {
        for (size_t port = 0; port < ports.size(); ++port)
            std::swap_ranges(item(ports, port, index), item(ports, port, index + 1),
                             &d_bytes[port * d_item_size]);
    }

    size_t d_item_size;
    std::vector<char> d_bytes;
    gr_vector_void_star d_behind;
    std::optional<time> d_due;
};

} // namespace gr::fde::detail
