// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/runtime/output_backlog.h"

#include "blocks/runtime/messages.h"
#include <gnuradio/block_detail.h>

namespace gr::fde::detail {
namespace {

//! How long an item is kept for a tag that waits. News of a stream's end comes sooner,
//! even through several threads on a busy CPU.
constexpr std::chrono::milliseconds wait_for_end{ 20 };

} // namespace

output_backlog::output_backlog(block& owner) : d_owner(owner)
{
    const io_signature& ports = *owner.output_signature();
    for (int port = 0; port < ports.max_streams(); ++port)
        d_item_sizes.push_back(ports.sizeof_stream_item(port));
    d_bytes.resize(d_item_sizes.size());
    d_room.reserve(d_item_sizes.size());
    need_space(1);
}

void output_backlog::need_space(size_t items)
{
    d_capacity = items;
    for (size_t port = 0; port < d_bytes.size(); ++port)
        d_bytes[port].resize(items * d_item_sizes[port]);
}

char* output_backlog::own(size_t port, size_t index)
{
    return d_bytes[port].data() + index * d_item_sizes[port];
}

char* output_backlog::schedulers(size_t port, size_t index) const
{
    return static_cast<char*>(d_given.ports[port]) + index * d_item_sizes[port];
}

void output_backlog::drain()
{
    const size_t n = std::min(d_given.space - d_handed, d_end - d_first);
    for (size_t port = 0; n > 0 && port < d_room.size(); ++port)
        std::copy_n(own(port, d_first), n * d_item_sizes[port],
                    schedulers(port, d_handed));
    d_first += n;
    d_handed += n;
}

std::optional<output_backlog::room> output_backlog::open(const gr_vector_void_star& ports,
                                                         size_t space)
{
    d_given = { ports.data(), space };
    d_room.resize(ports.size());
    d_handed = 0;
    drain();
    if (d_first < d_end)
        return std::nullopt;
    const bool fits = space - d_handed >= d_capacity;
    for (size_t port = 0; port < d_room.size(); ++port)
        d_room[port] = fits ? schedulers(port, d_handed) : own(port, 0);
    return room{ d_room.data(), std::max(space - d_handed, d_capacity) };
}

void output_backlog::commit(size_t n, bool is_between)
{
    d_made += n;
    d_is_between = is_between;
    if (n > 0)
        d_due.reset();
    if (d_room[0] != own(0, 0)) {
        d_handed += n;
        return;
    }
    d_first = 0;
    d_end = n;
    drain();
}

//! Until when to keep the newest item back, if at all. If it leaves at the stream's end,
//! it takes all tags that wait, and in a pause a burst's end.
std::optional<pacer::time> output_backlog::keep_until(const gatherer& input, bool is_busy)
{
    auto waiting = d_tags.lower_bound(d_made);
    const pacer::duration wait = waiting != d_tags.end() ? wait_for_end
                                 : d_is_between          ? input.wait_for_rest()
                                                         : pacer::duration::zero();
    if (wait == pacer::duration::zero())
        return std::nullopt;
    const pacer::time now = pacer::clock::now(), until = d_due.value_or(now + wait);
    const intake state = is_busy ? intake::flowing : input.state();
    if (state == intake::flowing || (state == intake::paused && now < until))
        return until;
    while (waiting != d_tags.end()) {
        const auto tag = waiting++;
        if (state == intake::ended || pmt::eq(tag->second.second.key, burst_end_key())) {
            d_tags.emplace(d_made - 1, tag->second);
            d_tags.erase(tag);
        }
    }
    return std::nullopt;
}

size_t output_backlog::close(const gatherer& input, bool is_busy)
{
    d_due = d_handed > 0 && d_first == d_end ? keep_until(input, is_busy) : std::nullopt;
    if (d_due) {
        --d_handed;
        d_first = 0;
        d_end = 1;
        for (size_t port = 0; port < d_room.size(); ++port)
            std::copy_n(schedulers(port, d_handed), d_item_sizes[port], own(port, 0));
    }
    auto next = d_tags.begin();
    for (; next != d_tags.end() && next->first < d_sent + d_handed; ++next) {
        auto& [port, tag] = next->second;
        tag.offset = d_owner.nitems_written(port) + next->first - d_sent;
        d_owner.detail()->add_item_tag(port, tag);
    }
    d_tags.erase(d_tags.begin(), next);
    d_sent += d_handed;
    return d_handed;
}

void output_backlog::send(tag_t tag, uint64_t ahead, unsigned port)
{
    tag.offset = d_made + ahead;
    d_tags.emplace(tag.offset, std::pair(port, tag));
}

void output_backlog::forward(const tag_t& tag, uint64_t ahead, unsigned port)
{
    if (d_owner.tag_propagation_policy() != block::TPP_DONT)
        send(tag, ahead, port);
}

void output_backlog::forget()
{
    d_first = d_end = 0;
    d_due.reset();
    d_is_between = false;
    d_sent = d_made;
    d_tags.clear();
}

} // namespace gr::fde::detail
