// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/runtime/gatherer.h"

#include "blocks/runtime/scheduler.h"
#include "support/errors.h"
#include <thread>

namespace gr::fde::detail {
namespace {

//! A long wait is slept in parts, so that a shorter max_wait soon takes effect.
constexpr std::chrono::milliseconds longest_sleep(50);

//! What fills half of a usual output buffer at its rate or at 1, if that is more, but
//! still fits a core's cache.
size_t longest_batch(const block& b, double rate, size_t call)
{
    constexpr size_t most_bytes = 1 << 19;
    const size_t in = b.input_signature()->sizeof_stream_item(0),
                 out = b.output_signature()->sizeof_stream_item(0);
    const auto filling = static_cast<size_t>(
        static_cast<double>(default_buffer_items(out)) / 2 / std::min(rate, 1.0));
    return std::max({ std::min(filling, most_bytes / in), call, size_t{ 1 } });
}

} // namespace

gatherer::gatherer(block& owner, double rate, size_t call, tag_reader read_tags)
    : d_owner(owner),
      d_read_tags(std::move(read_tags)),
      d_held(*owner.input_signature(), longest_batch(owner, rate, call))
{
}

void gatherer::set_max_wait(double seconds)
{
    if (!(seconds >= 0 && std::isfinite(seconds)))
        refuse("max_wait must be a finite number of seconds, at least 0, not ", seconds);
    d_max_wait = seconds;
}

pacer::duration gatherer::wait() const
{
    const std::chrono::duration<double> asked(max_wait());
    return asked < pacer::longest_wait
               ? std::chrono::duration_cast<pacer::duration>(asked)
               : pacer::longest_wait;
}

bool gatherer::await_work(std::optional<pacer::time> due)
{
    const bool holding = d_held.size() > 0;
    if (d_due || (!holding && !due && !d_pacer.is_napping()))
        return d_due;
    const pacer::time latest = due.value_or(pacer::time::max());
    input_state input = look_at_input(d_owner);
    if (input.unread == 0 && !input.ended && d_pacer.is_napping()) {
        std::this_thread::sleep_until(
            std::min(d_pacer.nap_until(holding, wait()), latest));
        input = look_at_input(d_owner);
    }
    if (input.unread > 0 || (!holding && !due))
        return false;

    // A forecast that is unmet when the input has ended would stop the block for good.
    const auto deadline = [&] {
        return holding ? std::min(d_pacer.deadline(wait()), latest) : latest;
    };
    for (pacer::time now; !input.ended && (now = pacer::clock::now()) < deadline();)
        if (await_input(d_owner, std::min(deadline(), now + longest_sleep)))
            return false;
    return true;
}

std::optional<gatherer::batch>
gatherer::next(const batch& arrived, size_t space, bool has_output)
{
    if (!d_due) {
        const size_t held = d_held.size();
        const auto fitting =
            static_cast<size_t>(static_cast<double>(space) / d_owner.relative_rate());
        size_t room = std::min(fitting, d_held.capacity());
        const pacer::time now = pacer::clock::now();
        const bool due =
            has_output ||
            d_pacer.is_due({ arrived.count, held, room, input_capacity(d_owner), d_behind,
                             d_owner.nitems_read(0) + arrived.count },
                           now, wait());
        if (due && held == 0) {
            // The copy is worth it if it saves the block before at least one turn.
            room = std::min(
                { d_input_rate.within(wait(), now), arrived.count, d_held.capacity() });
            if (room <= 2 * fitting) {
                d_in_place = arrived.count;
                return arrived;
            }
        }
        // Returning before the run lets the block before refill its buffer meanwhile.
        const size_t taken = std::min(arrived.count, room - std::min(room, held));
        d_held.push(arrived.ports, taken, tags_within(taken));
        d_owner.consume_each(static_cast<int>(taken));
        d_behind = taken < arrived.count;
        d_due = due;
        if (taken > 0)
            return std::nullopt;
    }
    d_in_place = 0;
    return batch{ d_held.ports(), d_held.size() };
}

const std::vector<tag_t>& gatherer::tags_within(size_t n)
{
    if (d_due)
        d_held.copy_tags(n, d_tags);
    else
        d_read_tags(n, d_tags);
    return d_tags;
}

bool gatherer::batch_is_last() const
{
    const input_state input = look_at_input(d_owner);
    return input.ended && input.unread == d_in_place;
}

intake gatherer::state() const
{
    const input_state input = look_at_input(d_owner);
    if (d_due || input.unread > 0 || (input.ended && d_held.size() > 0))
        return intake::flowing;
    return input.ended ? intake::ended : intake::paused;
}

void gatherer::consume(size_t n)
{
    d_input_rate.count(n);
    if (d_due) {
        d_held.pop(n);
        d_due = d_held.size() > 0;
    } else {
        d_owner.consume_each(static_cast<int>(n));
        d_behind = n < d_in_place;
    }
}

void gatherer::forget()
{
    d_held.pop(d_held.size());
    d_due = d_behind = false;
    d_pacer = {};
    d_input_rate = {};
}

} // namespace gr::fde::detail
