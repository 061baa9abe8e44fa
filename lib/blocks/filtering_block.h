// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/streaming_block.h"
#include "fft/dispatch.h"
#include "filter/stream/stream.h"

namespace gr::fde::detail {

//! The samples that a stock FFT filter waits for. Its buffers hold twice as many.
constexpr size_t stock_fft_call(size_t taps)
{
    return 2 * ceil_power_of_two(taps) - taps + 1;
}

/*!
 * \brief Runs a decimating filter under the scheduler, and moves the tags.
 *
 * \tparam Filter has the members of a `stream` that are used here
 */
template <class Block, class Filter = stream>
class filtering_block : public streaming_block<Block>
{
protected:
    void run(work_call& c) override
    {
        reset_if_asked();
        const cadence start = d_filter.next();
        size_t take = d_filter.best_take(c.available, c.space);

        // A tag up to the next kept sample may round down to this call's last output.
        const size_t next_kept = start.input_of(start.outputs(take));
        const std::vector<tag_t>& tags =
            this->tags_within(std::min(c.available, next_kept));
        if (!tags.empty())
            take = std::max<size_t>(take, tags.back().offset + 1);

        auto unsent = tags.begin();
        const auto filter_until = [&](size_t end) {
            if (end == c.consumed)
                return;
            c.produced += filter(c, end - c.consumed);
            c.consumed = end;
            for (; unsent != tags.end() && unsent->offset < end; ++unsent)
                pass_on(*unsent,
                        start.nearest_output(unsent->offset,
                                             static_cast<size_t>(d_filter.delay())));
        };
        for (const tag_t& tag : tags) {
            if (is_event(tag)) {
                filter_until(tag.offset);
                on_event(tag);
            }
        }
        filter_until(take);
    }

    /*!
     * \param options with a block_size of 0 for the scheduler's usual calls and buffers
     * \param stock_call the calls to plan for without a block_size, if longer than usual:
     * such as those that the stock block which this replaces would insist on
     */
    template <class Taps>
    filtering_block(const Taps& taps,
                    const stream_options& options,
                    size_t stock_call = 0)
        : streaming_block<Block>(
              options.rate.ratio(),
              std::min(options.block_size > 0 ? options.block_size : stock_call,
                       longest_call)),
          d_filter(taps, for_scheduler(options, stock_call))
    {
        this->set_relative_rate(1, options.rate.decimation());
    }

    void start_afresh() override { d_filter.reset(); }

    //! For any thread. The filter is reset before the next sample.
    void ask_for_reset() { d_must_reset = true; }

    //! Whether on_event() must see this tag just before its sample is filtered.
    virtual bool is_event(const tag_t&) const { return false; }
    virtual void on_event(const tag_t&) {}

    //! Sends a tag on, to the output that is so far ahead.
    virtual void pass_on(const tag_t& tag, uint64_t ahead) { this->forward(tag, ahead); }

    //! Filters `n` samples that have no event among them, and returns the number of
    //! outputs.
    virtual size_t filter(const work_call& c, size_t n) = 0;

    Filter d_filter;

private:
    //! No buffer is made for longer calls than this, which would gain nothing.
    static constexpr size_t longest_call = 1 << 20;

    static stream_options for_scheduler(stream_options options, size_t stock_call)
    {
        // Our windows take whole vectors. For a few samples more, one twice as long would
        // be planned.
        const size_t call =
            stock_call - stock_call % (max_lanes * options.rate.decimation());
        options.call = options.block_size == 0 ? std::max(usual_call, call) : 0;
        return options;
    }

    void reset_if_asked()
    {
        if (d_must_reset && d_must_reset.exchange(false))
            d_filter.reset();
    }

    std::atomic<bool> d_must_reset{ false };
};

} // namespace gr::fde::detail
