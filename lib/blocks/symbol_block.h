// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/long_calls.h"
#include "blocks/messages.h"
#include "receiver/sample_queue.h"
#include "support/errors.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/digital/constellation.h>

namespace gr::fde::detail {

//! The points of a constellation that a user gave, or a refusal.
inline vector_f points_of(const digital::constellation_sptr& constellation)
{
    if (!constellation)
        refuse("constellation is missing");
    if (constellation->dimensionality() != 1)
        refuse("constellation has ", constellation->dimensionality(),
               " dimensions; it must have 1");
    return constellation->points();
}

//! Runs a symbol_stream or a receiver_stream under the scheduler, and moves the tags.
template <class Stream>
class symbol_block : public long_calls
{
public:
    // Asking for no input is the one way to be called once more after the input ends.
    void forecast(int, gr_vector_int& required) override
    {
        const auto held = lock();
        const bool must_flush = d_stream.has_symbols() && input_ends_after(-1);
        required[0] = d_stream.is_ready() || must_flush ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        auto* out = static_cast<gr_complex*>(output_items[0]);
        const auto available = static_cast<size_t>(ninput_items[0]);
        const auto space = static_cast<size_t>(noutput_items);

        const auto held = lock();
        size_t consumed = 0, produced = 0;
        while (produced < space) {
            if (d_stream.is_ready()) {
                produced +=
                    emit(out + produced, space - produced, nitems_written(0) + produced);
            } else if (consumed < available) {
                consumed +=
                    take(in + consumed, available - consumed, nitems_read(0) + consumed);
            } else {
                d_stream.queue().set_ended(input_ends_after(ninput_items[0]));
                if (!d_stream.is_ready())
                    break;
            }
        }
        consume_each(static_cast<int>(consumed));
        return static_cast<int>(produced);
    }

protected:
    template <class Options>
    symbol_block(const Options& options, const std::string& training_tag)
        : long_calls(usual, static_cast<size_t>(options.sps)),
          d_stream(options),
          d_training_key(pmt::intern(training_tag))
    {
        set_relative_rate(1.0 / static_cast<double>(options.sps));
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(coefficients_port());
    }

    //! The stream, with the lock held to the end of the expression.
    struct held_stream {
        Stream* operator->() const { return stream; }
        std::unique_lock<std::mutex> held;
        Stream* stream;
    };

    held_stream stream() const { return { lock(), &d_stream }; }

private:
    std::unique_lock<std::mutex> lock() const { return std::unique_lock(d_mutex); }

    //! Whether upstream is done, with `count` items unread; any number if it is negative.
    bool input_ends_after(int count) const
    {
        const buffer_reader_sptr input = detail()->input(0);
        const gr::thread::scoped_lock guard(*input->mutex());
        return input->done() && (count < 0 || input->items_available() == count);
    }

    size_t take(const gr_complex* in, size_t n, uint64_t offset)
    {
        sample_queue& queue = d_stream.queue();
        const int64_t position = queue.end();
        queue.set_ended(false);
        n = queue.push(in, n);
        get_tags_in_range(d_found, 0, offset, offset + n);
        for (tag_t& tag : d_found) {
            tag.offset += position - offset;
            if (pmt::eq(tag.key, d_training_key))
                queue.mark(static_cast<int64_t>(tag.offset),
                           std::abs(as_number(tag.value).value_or(NAN)));
            d_waiting.push_back(tag);
        }
        return n;
    }

    size_t emit(gr_complex* out, size_t space, uint64_t offset)
    {
        constexpr size_t symbols_between_messages = 16384;
        const symbol_run run = d_stream.pull(out, space);
        if (run.lock)
            add_item_tag(0, offset, d_lock_key, pmt::from_bool(*run.lock), alias_pmt());
        while (!d_waiting.empty() && run.count > 0) {
            tag_t tag = d_waiting.front();
            const double ahead =
                static_cast<double>(static_cast<int64_t>(tag.offset) - run.base) -
                run.first_centre;
            const auto symbol =
                static_cast<size_t>(std::max(std::floor(ahead / run.spacing + 0.5), 0.0));
            const bool starts_run = static_cast<int64_t>(tag.offset) <= run.mark;
            if (symbol >= run.count && !starts_run && d_stream.has_symbols())
                break;
            tag.offset = offset + (starts_run ? 0 : std::min(symbol, run.count - 1));
            add_item_tag(0, tag);
            d_waiting.pop_front();
        }
        d_unreported += run.count;
        if (run.has_new_taps || d_unreported >= symbols_between_messages) {
            d_unreported = 0;
            if (!pmt::is_null(message_subscribers(coefficients_port())))
                publish_coefficients(*this, d_stream.taps());
        }
        return run.count;
    }

    mutable std::mutex d_mutex;
    mutable Stream d_stream;
    const pmt::pmt_t d_training_key, d_lock_key = pmt::intern("fde_lock");
    std::vector<tag_t> d_found;
    std::deque<tag_t> d_waiting; //!< with positions in the queue for their offsets
    size_t d_unreported = 0;
};

} // namespace gr::fde::detail
