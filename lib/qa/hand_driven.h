// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"
#include <cstring>
#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::fde::qa {

//! A block between buffers, with the caller in the scheduler's place. All of its inputs
//! read the first.
class hand_driven
{
public:
    static constexpr int most_items = 1 << 14;

    //! \param longest the most items in a call
    explicit hand_driven(block_sptr driven, int longest = most_items)
        : d_block(std::move(driven))
    {
        const int size = d_block->input_signature()->sizeof_stream_item(0);
        const auto buffer = [=] { return make_buffer(2 * longest, size, 1, 1); };
        const int ports = d_block->input_signature()->min_streams(),
                  outputs = d_block->output_signature()->min_streams();
        const auto detail = make_block_detail(ports, outputs);
        d_in = buffer();
        for (int port = 0; port < ports; ++port)
            detail->set_input(port, buffer_add_reader(d_in, 0));
        d_counts.resize(ports);
        d_inputs.resize(ports);
        for (int port = 0; port < outputs; ++port)
            detail->set_output(port, buffer());
        d_out = buffer_add_reader(detail->output(0), 0);
        d_block->set_detail(detail);
    }

    //! Moves both streams' offsets on, without calling the block.
    void skip(uint64_t items)
    {
        for (; items >= most_items; items -= most_items) {
            d_in->update_write_pointer(most_items);
            d_block->consume_each(most_items);
            d_block->produce(0, most_items);
            d_out->update_read_pointer(most_items);
        }
    }

    //! Tags the item that comes `ahead` items after those fed so far.
    void tag(uint64_t ahead, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        tag_t made;
        made.offset = d_in->nitems_written() + ahead;
        made.key = key;
        made.value = value;
        d_in->add_item_tag(made);
    }

    //! Adds items, calls the block once, and returns how many it made.
    int feed(const gr_complex* x, int items)
    {
        std::memcpy(d_in->write_pointer(), x, items * d_in->get_sizeof_item());
        announce(items);
        d_outputs[0] = d_block->detail()->output(0)->write_pointer();
        return call(d_block->detail()->input(0)->read_pointer(), d_outputs, most_items);
    }

    //! Counts items as written, for a caller that keeps them itself.
    void announce(int items) { d_in->update_write_pointer(items); }

    void end_input() { d_in->set_done(true); }

    //! Calls the block once on memory of the caller's, whose ends a sanitizer can watch.
    //! \param in all the items that it has not yet read
    int call(const void* in, gr_vector_void_star& outputs, int space)
    {
        std::fill(d_counts.begin(), d_counts.end(),
                  d_block->detail()->input(0)->items_available());
        std::fill(d_inputs.begin(), d_inputs.end(), in);
        const int made = d_block->general_work(space, d_counts, d_inputs, outputs);
        d_block->detail()->produce_each(made);
        d_out->update_read_pointer(made);
        return made;
    }

    std::vector<tag_t> tags() const
    {
        std::vector<tag_t> found;
        d_out->get_tags_in_range(found, 0, d_out->nitems_read(), 0);
        return found;
    }

private:
    block_sptr d_block;
    buffer_sptr d_in;
    buffer_reader_sptr d_out;
    gr_vector_int d_counts;
    gr_vector_const_void_star d_inputs;
    gr_vector_void_star d_outputs{ nullptr };
};

} // namespace gr::fde::qa
