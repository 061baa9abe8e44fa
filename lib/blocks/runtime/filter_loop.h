// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/runtime/work_call.h"
#include "fft/dispatch.h"
#include "filter/stream/stream.h"

namespace gr::fde::detail {

//! Most blocks hand on at most half of a buffer of 8192 items at a time.
constexpr size_t usual_call = 4096;

//! The samples that a stock FFT filter waits for. Its buffers hold twice as many.
constexpr size_t stock_fft_call(size_t taps)
{
    return 2 * ceil_power_of_two(taps) - taps + 1;
}

//! A streaming_block's options, as its stream must have them.
inline stream_options for_scheduler(stream_options options)
{
    // Our windows take whole vectors. For a few samples more, one twice as long would be
    // planned.
    const size_t call =
        options.call - options.call % (max_lanes * options.rate.decimation());
    options.call = options.block_size == 0
                       ? std::max(options.rate.inputs_within(usual_call), call)
                       : 0;
    return options;
}

//! What a block does with a call's samples and tags.
struct filter_steps {
    //! Filters the next `n` samples, and returns the number of outputs.
    std::function<size_t(size_t n)> filter;
    //! Sees an event just before its sample is filtered.
    std::function<void(const tag_t&)> on_event = {};
    //! Sends a tag on, to the output that is so far ahead. By default it is forwarded.
    std::function<void(const tag_t&, uint64_t ahead)> pass_on = {};
};

//! Filters up to `n` zeros, as far as there is space, and returns how many.
template <class In, class Out>
size_t filter_zeros(work_call& c, basic_stream<In, Out>& filter, size_t n)
{
    static constexpr std::array<In, 1024> zeros{};
    n = std::min({ n, zeros.size(), filter.next().input_of(c.space - c.produced) });
    c.produced += filter.process(zeros.data(), n, c.out<Out>());
    return n;
}

//! Takes a filter through a call, stops it at each event, and moves the tags.
class filter_loop
{
public:
    //! \param events the keys of the tags that act on the filter
    explicit filter_loop(std::vector<pmt::pmt_t> events = {})
        : d_events(std::move(events))
    {
    }

    /*!
     * \param filter has a stream's next(), best_take() and delay()
     * \param lead how many steps of the taps the tags move beyond that delay
     */
    template <class Filter>
    void run(work_call& c, Filter& filter, const filter_steps& steps, size_t lead = 0)
    {
        const auto start = filter.next();
        const auto place_of = [&](const tag_t& tag) {
            return start.nearest_output(tag.offset, lead + filter.delay());
        };
        const auto pass_on = [&](const tag_t& tag) {
            steps.pass_on ? steps.pass_on(tag, place_of(tag))
                          : c.output.forward(tag, place_of(tag));
        };
        const auto is_event = [&](const tag_t& tag) {
            return std::count(d_events.begin(), d_events.end(), tag.key) > 0;
        };

        // A tag up to the next output's input may round down to this call's last output.
        size_t take = filter.best_take(c.available, c.space);
        const size_t next_input = start.input_of(start.outputs(take));
        const std::vector<tag_t>& tags =
            c.input.tags_within(std::min(c.available, next_input + 1));
        if (const auto later = first_from(tags, next_input); later != tags.begin())
            take = std::max<size_t>(take, std::prev(later)->offset + 1);

        auto unsent = first_from(tags, d_tags_are_ahead ? 1 : 0);
        const auto filter_until = [&](size_t end) {
            if (end == c.consumed)
                return;
            c.produced += steps.filter(end - c.consumed);
            c.consumed = end;
            d_tags_are_ahead = false;
            for (; unsent != tags.end() && unsent->offset < end; ++unsent)
                pass_on(*unsent);
        };
        for (const tag_t& tag : tags) {
            if (tag.offset < take && is_event(tag)) {
                filter_until(tag.offset);
                steps.on_event(tag);
            }
        }
        filter_until(take);

        // There is no space for that input's outputs, but its tags cannot wait for it.
        if (unsent != tags.end() && place_of(*unsent) < c.produced &&
            std::none_of(unsent, tags.end(), is_event)) {
            std::for_each(unsent, tags.end(), pass_on);
            d_tags_are_ahead = true;
        }
        c.is_between_outputs = filter.next().input_of(0) > 0;
    }

    //! For a new run.
    void forget() { d_tags_are_ahead = false; }

private:
    std::vector<pmt::pmt_t> d_events;
    bool d_tags_are_ahead = false; //!< those of the next input have been sent
};

} // namespace gr::fde::detail
