// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/gatherer.h"
#include "blocks/last_output.h"
#include "blocks/messages.h"
#include "blocks/scheduler.h"
#include "blocks/spill.h"
#include <algorithm>
#include <map>
#include <utility>

namespace gr::fde::detail {

//! Most blocks hand on at most half of a buffer of 8192 items at a time.
constexpr size_t usual_call = 4096;

//! What a block has to work with in one call.
struct work_call {
    const void* const* inputs;
    size_t available; //!< on each of them
    gr_vector_void_star& outputs;
    size_t space;
    size_t consumed = 0, produced = 0; //!< how far it has come

    template <class Item = gr_complex>
    const Item* in(size_t port = 0) const
    {
        return static_cast<const Item*>(inputs[port]) + consumed;
    }

    template <class Item = gr_complex>
    Item* out(size_t port = 0) const
    {
        return static_cast<Item*>(outputs[port]) + produced;
    }
};

/*!
 * \brief How every block of ours behaves under the scheduler.
 *
 * It has no history and no output multiple, so it works with buffers of any size, and the
 * scheduler can always give it the last sample. It keeps its own count of the outputs and
 * holds tags until their items leave, because unlock() clears the scheduler's. A new run
 * starts it afresh. Several inputs are taken in step, with the tags of the first.
 *
 * \tparam Block the public class
 */
template <class Block>
class streaming_block : public Block
{
public:
    void set_max_wait(double seconds) override { d_input.set_max_wait(seconds); }
    double max_wait() const override { return d_input.max_wait(); }

    bool check_topology(int, int outputs) override
    {
        d_buffers.before_allocation(*this, outputs);
        return true;
    }

    // unlock() calls this too, but only a new run comes with a new detail.
    bool start() override
    {
        d_buffers.after_allocation(*this);
        const bool has_run = std::exchange(d_has_run, true);
        if (std::exchange(d_detail, this->detail()).lock() != this->detail() && has_run) {
            d_input.forget();
            d_spill.hold(0);
            d_last.forget();
            d_sent = d_made;
            d_waiting.clear();
            start_afresh();
        }
        return true;
    }

    // Asking for no input is the one way to be called once more after the input ends.
    void forecast(int, gr_vector_int& required) override
    {
        const bool has_work =
            !d_spill.empty() || has_output() || d_input.await_work(d_last.due());
        std::fill(required.begin(), required.end(), has_work ? 0 : 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) final
    {
        // The scheduler would pass the tags on a second time, and without our delay.
        if (passes_tags())
            this->set_tag_propagation_policy(block::TPP_CUSTOM);
        const int fewest = *std::min_element(ninput_items.begin(), ninput_items.end());
        const gatherer::batch arrived{ input_items.data(), static_cast<size_t>(fewest) };
        const std::optional<pacer::time> due = d_last.due();
        const uint64_t before = d_made;
        size_t produced = d_last.write(output_items, static_cast<size_t>(noutput_items),
                                       [&](gr_vector_void_star& outputs, size_t space) {
                                           return make(arrived, outputs, space);
                                       });
        if (produced > 0 && !d_last.due())
            produced -= keep_last(output_items, produced - 1,
                                  d_made == before ? due : std::nullopt);
        release_tags(produced);
        return static_cast<int>(produced);
    }

protected:
    /*!
     * \param rate about how many outputs there are for each input
     * \param call input items that it should get at a time, if more than usual
     */
    explicit streaming_block(double rate, size_t call = 0)
        : d_input(*this,
                  longest_batch(rate, call),
                  [this](size_t n, std::vector<tag_t>& tags) {
                      const uint64_t first = this->nitems_read(0);
                      this->get_tags_in_range(tags, 0, first, first + n);
                      for (tag_t& tag : tags)
                          tag.offset -= first;
                  }),
          d_last(static_cast<size_t>(this->output_signature()->min_streams()),
                 this->output_signature()->sizeof_stream_item(0))
    {
        this->set_fixed_rate(false);
        this->set_tag_propagation_policy(block::TPP_CUSTOM);
        d_buffers.want(static_cast<size_t>(2 * rate * static_cast<double>(call)));
    }

    //! For a constructor: run() will always get space for so many items on its one
    //! output.
    void need_space(size_t items)
    {
        d_spill.reserve(this->output_signature()->sizeof_stream_item(0), items);
    }

    //! Does the block's work, and says in `c` how much that was.
    virtual void run(work_call& c) = 0;

    //! Forgets the last run.
    virtual void start_afresh() = 0;

    //! Whether it can go on without more input.
    virtual bool has_output() { return false; }

    //! Whether the next input would have no output of its own to put a tag on.
    virtual bool is_between_outputs() const { return false; }

    //! The tags of the call's first `n` input items, with offsets that count from there.
    const std::vector<tag_t>& tags_within(size_t n) { return d_input.tags_within(n); }

    //! Whether nothing will ever follow the call's input.
    bool call_is_last() const { return d_input.batch_is_last(); }

    //! Whether upstream is done. Some of its items may be unread.
    bool input_has_ended() const { return look_at_input(*this).ended; }

    //! Tags the output that comes `ahead` items after the start of this call.
    void send(tag_t tag, uint64_t ahead, unsigned port = 0)
    {
        tag.offset = d_made + ahead;
        d_waiting.emplace(tag.offset, std::pair(port, tag));
    }

    //! The same for a tag from the input, unless the user has turned propagation off.
    void forward(const tag_t& tag, uint64_t ahead, unsigned port = 0)
    {
        if (passes_tags())
            send(tag, ahead, port);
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
    //! How long an output is kept for a tag that waits. News of a stream's end comes
    //! sooner, even through several threads on a busy CPU.
    static constexpr std::chrono::milliseconds wait_for_end{ 20 };

    //! Returns the number of outputs, which are the spill's if it has any.
    size_t
    make(const gatherer::batch& arrived, gr_vector_void_star& outputs, size_t space)
    {
        if (d_spill.empty() && space < d_spill.capacity())
            d_spill.hold(offer(arrived, d_spill.ports(), d_spill.capacity()));
        const size_t made = d_spill.empty() && space >= d_spill.capacity()
                                ? offer(arrived, outputs, space)
                                : d_spill.drain(outputs[0], space);
        d_made += made;
        return made;
    }

    /*!
     * Keeps the newest output back if a tag may need it, and says whether it has. At the
     * stream's end that output takes all tags that wait, and in a pause a burst's end.
     *
     * \param due when it must leave, if it was kept before
     */
    bool
    keep_last(gr_vector_void_star& outputs, size_t index, std::optional<pacer::time> due)
    {
        auto waiting = d_waiting.lower_bound(d_made);
        const pacer::duration wait = waiting != d_waiting.end() ? wait_for_end
                                     : is_between_outputs()     ? d_input.wait_for_rest()
                                                                : pacer::duration::zero();
        if (wait == pacer::duration::zero())
            return false;
        const pacer::time now = pacer::clock::now(), until = due.value_or(now + wait);
        const bool is_busy = !d_spill.empty() || has_output();
        const intake state = is_busy ? intake::flowing : d_input.state();
        if (state == intake::flowing || (state == intake::paused && now < until)) {
            d_last.keep(outputs, index, until);
            return true;
        }
        while (waiting != d_waiting.end()) {
            const auto tag = waiting++;
            if (state == intake::ended ||
                pmt::eq(tag->second.second.key, burst_end_key())) {
                d_waiting.emplace(d_made - 1, tag->second);
                d_waiting.erase(tag);
            }
        }
        return false;
    }

    //! Returns the number of outputs.
    size_t
    offer(const gatherer::batch& arrived, gr_vector_void_star& outputs, size_t space)
    {
        const auto batch = d_input.next(arrived, space, has_output());
        if (!batch)
            return 0;
        work_call c{ batch->ports, batch->count, outputs, space };
        run(c);
        d_input.consume(c.consumed);
        return c.produced;
    }

    //! What fills half of a usual output buffer at its rate or at 1, if that is more, but
    //! still fits a core's cache.
    size_t longest_batch(double rate, size_t call) const
    {
        constexpr size_t most_bytes = 1 << 19;
        const size_t in = this->input_signature()->sizeof_stream_item(0),
                     out = this->output_signature()->sizeof_stream_item(0);
        const auto filling = static_cast<size_t>(
            static_cast<double>(default_buffer_items(out)) / 2 / std::min(rate, 1.0));
        return std::max({ std::min(filling, most_bytes / in), call, size_t{ 1 } });
    }

    bool passes_tags() { return this->tag_propagation_policy() != block::TPP_DONT; }

    void release_tags(size_t produced)
    {
        auto due = d_waiting.begin();
        for (; due != d_waiting.end() && due->first < d_sent + produced; ++due) {
            auto& [port, tag] = due->second;
            tag.offset = this->nitems_written(port) + due->first - d_sent;
            this->add_item_tag(port, tag);
        }
        d_waiting.erase(d_waiting.begin(), due);
        d_sent += produced;
    }

    gatherer d_input;
    spill d_spill;
    last_output d_last;
    output_buffers d_buffers;
    std::weak_ptr<block_detail> d_detail;
    bool d_has_run = false;
    uint64_t d_made = 0, d_sent = 0; //!< outputs; they differ by the one that is kept
    std::multimap<uint64_t, std::pair<unsigned, tag_t>> d_waiting;
};

//! For a public class that is a sync_block. Run as one, it could not be given a stream's
//! last items.
template <class Block>
class without_sync_work : public Block
{
public:
    int work(int, gr_vector_const_void_star&, gr_vector_void_star&) final
    {
        throw std::logic_error("the work is done by general_work()");
    }
};

} // namespace gr::fde::detail
