// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/buffers.h"
#include <algorithm>
#include <map>
#include <utility>

namespace gr::fde::detail {

/*!
 * \brief How every block with a memory behaves under the scheduler.
 *
 * It has no history and no output multiple, so it works with buffers of any size, and the
 * scheduler can always give it the last sample. It keeps its own count of the outputs and
 * holds tags until their items leave, because unlock() clears the scheduler's. A new run
 * starts it afresh.
 *
 * \tparam Block the public class
 */
template <class Block>
class streaming_block : public Block
{
public:
    bool check_topology(int, int outputs) override
    {
        if (d_output_items > 0)
            suggest_output_buffers(*this, outputs, d_output_items);
        return true;
    }

    // unlock() calls this too, but only a new run comes with a new detail.
    bool start() override
    {
        const bool has_run = std::exchange(d_has_run, true);
        if (std::exchange(d_detail, this->detail()).lock() != this->detail() && has_run) {
            d_waiting.clear();
            start_afresh();
        }
        enlarge_input_buffer(*this, d_input_items);
        return true;
    }

    // Asking for no input is the one way to be called once more after the input ends.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = has_output() ? 0 : 1;
    }

protected:
    streaming_block() { this->set_tag_propagation_policy(block::TPP_DONT); }

    //! Forgets the last run.
    virtual void start_afresh() = 0;

    //! Whether it can go on without more input.
    virtual bool has_output() { return false; }

    //! Asks for buffers of these sizes, rather than the default, which 0 stands for.
    void want_buffers(size_t input_items, size_t output_items)
    {
        d_input_items = static_cast<long>(input_items);
        d_output_items = static_cast<long>(output_items);
    }

    //! The tags of the next `n` input items, with offsets that count from the first.
    std::vector<tag_t>& tags_within(size_t n)
    {
        const uint64_t first = this->nitems_read(0);
        this->get_tags_in_range(d_found, 0, first, first + n);
        for (tag_t& tag : d_found)
            tag.offset -= first;
        return d_found;
    }

    //! Tags the output that comes `ahead` items after the start of this call.
    void send(tag_t tag, uint64_t ahead, unsigned port = 0)
    {
        tag.offset = d_sent + ahead;
        d_waiting.emplace(tag.offset, std::pair(port, tag));
    }

    //! Ends a call of general_work(), and returns what that should.
    int finish(size_t consumed, size_t produced)
    {
        auto due = d_waiting.begin();
        for (; due != d_waiting.end() && due->first < d_sent + produced; ++due) {
            auto& [port, tag] = due->second;
            tag.offset = this->nitems_written(port) + due->first - d_sent;
            this->add_item_tag(port, tag);
        }
        d_waiting.erase(d_waiting.begin(), due);
        d_sent += produced;
        this->consume_each(static_cast<int>(consumed));
        return static_cast<int>(produced);
    }

    //! Logs what `action` throws. It would end the block's thread and hang the flowgraph.
    template <class Action>
    void obey(const char* source, Action action)
    {
        try {
            action();
        } catch (const std::exception& error) {
            warn(std::string("ignored a ") + source + ": " + error.what());
        }
    }

    void warn(const std::string& message) { log_warning(*this->d_logger, message); }

private:
    std::weak_ptr<block_detail> d_detail;
    bool d_has_run = false;
    long d_input_items = 0, d_output_items = 0;
    uint64_t d_sent = 0;
    std::vector<tag_t> d_found;
    std::multimap<uint64_t, std::pair<unsigned, tag_t>> d_waiting;
};

} // namespace gr::fde::detail
