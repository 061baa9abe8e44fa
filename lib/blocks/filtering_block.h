// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/streaming_block.h"
#include "fft/dispatch.h"
#include "filter/stream/stream.h"
#include <array>

namespace gr::fde::detail {

//! The samples that a stock FFT filter waits for. Its buffers hold twice as many.
constexpr size_t stock_fft_call(size_t taps)
{
    return 2 * ceil_power_of_two(taps) - taps + 1;
}

/*!
 * \brief Runs a filter under the scheduler, and moves the tags.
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
        const auto place_of = [&](const tag_t& tag) {
            return start.nearest_output(tag.offset, tag_delay());
        };

        // A tag up to the next output's input may round down to this call's last output.
        size_t take = d_filter.best_take(c.available, c.space);
        const size_t next_input = start.input_of(start.outputs(take));
        const std::vector<tag_t>& tags =
            this->tags_within(std::min(c.available, next_input + 1));
        if (const auto later = first_from(tags, next_input); later != tags.begin())
            take = std::max<size_t>(take, std::prev(later)->offset + 1);

        auto unsent = first_from(tags, d_tags_are_ahead ? 1 : 0);
        const auto filter_until = [&](size_t end) {
            if (end == c.consumed)
                return;
            c.produced += filter(c, end - c.consumed);
            c.consumed = end;
            d_tags_are_ahead = false;
            for (; unsent != tags.end() && unsent->offset < end; ++unsent)
                pass_on(*unsent, place_of(*unsent));
        };
        for (const tag_t& tag : tags) {
            if (tag.offset < take && is_event(tag)) {
                filter_until(tag.offset);
                on_event(tag);
            }
        }
        filter_until(take);

        // There is no space for that input's outputs, but its tags cannot wait for it.
        if (unsent != tags.end() && place_of(*unsent) < c.produced &&
            std::none_of(unsent, tags.end(),
                         [&](const tag_t& tag) { return is_event(tag); })) {
            for (; unsent != tags.end(); ++unsent)
                pass_on(*unsent, place_of(*unsent));
            d_tags_are_ahead = true;
        }
    }

    /*!
     * \param options with a block_size of 0 for the scheduler's usual calls and buffers
     * \param long_call the calls to plan for without a block_size, if longer than usual:
     * such as those that the stock block which this replaces would insist on
     */
    template <class Taps>
    filtering_block(const Taps& taps, const stream_options& options, size_t long_call = 0)
        : streaming_block<Block>(
              options.rate.ratio(),
              std::min(options.block_size > 0 ? options.block_size : long_call,
                       options.rate.inputs_within(longest_call))),
          d_filter(taps, for_scheduler(options, long_call))
    {
        this->set_relative_rate(options.rate.interpolation(), options.rate.decimation());
        if (options.rate.interpolation() > 1) // a packet may hold one output back
            this->need_space(options.rate.most_outputs(1) + 1);
    }

    void start_afresh() override
    {
        d_filter.reset();
        d_tags_are_ahead = false;
    }

    bool is_between_outputs() const override { return d_filter.next().input_of(0) > 0; }

    //! For any thread. The filter is reset before the next sample.
    void ask_for_reset() { d_must_reset = true; }

    //! Whether on_event() must see this tag just before its sample is filtered.
    virtual bool is_event(const tag_t&) const { return false; }
    virtual void on_event(const tag_t&) {}

    //! How far tags are moved, in steps of the taps.
    virtual size_t tag_delay() const { return static_cast<size_t>(d_filter.delay()); }

    //! Sends a tag on, to the output that is so far ahead.
    virtual void pass_on(const tag_t& tag, uint64_t ahead) { this->forward(tag, ahead); }

    //! Filters `n` samples that have no event among them, and returns the number of
    //! outputs.
    virtual size_t filter(const work_call& c, size_t n) = 0;

    //! Filters up to `n` zeros, as far as there is space, and returns how many.
    size_t filter_zeros(work_call& c, size_t n)
    {
        static constexpr std::array<gr_complex, 1024> zeros{};
        n = std::min({ n, zeros.size(), d_filter.next().input_of(c.space - c.produced) });
        const void* const input = zeros.data();
        c.produced += filter({ &input, n, c.outputs, c.space, 0, c.produced }, n);
        return n;
    }

    Filter d_filter;

private:
    //! No buffer is made for longer calls than this, which would gain nothing.
    static constexpr size_t longest_call = 1 << 20;

    static stream_options for_scheduler(stream_options options, size_t long_call)
    {
        // Our windows take whole vectors. For a few samples more, one twice as long would
        // be planned.
        const size_t call =
            long_call - long_call % (max_lanes * options.rate.decimation());
        options.call = options.block_size == 0
                           ? std::max(options.rate.inputs_within(usual_call), call)
                           : 0;
        return options;
    }

    void reset_if_asked()
    {
        if (d_must_reset && d_must_reset.exchange(false))
            d_filter.reset();
    }

    std::atomic<bool> d_must_reset{ false };
    bool d_tags_are_ahead = false; //!< those of the next input have been sent
};

} // namespace gr::fde::detail
