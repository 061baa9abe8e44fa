// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/streaming_block.h"
#include "filter/stream/stream.h"

namespace gr::fde::detail {

//! Most blocks hand on at most half of a buffer of 8192 items at a time.
constexpr size_t usual_call = 4096;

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
public:
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto available = static_cast<size_t>(ninput_items[0]);
        reset_if_asked();
        const size_t skip = d_filter.skip(), step = d_filter.decimation();
        size_t take = d_filter.best_take(available, static_cast<size_t>(noutput_items));

        // A tag up to the next kept sample may round down to this call's last output.
        const size_t next_kept = skip + count_kept(take, skip, step) * step;
        const std::vector<tag_t>& tags =
            this->tags_within(std::min(available, next_kept));
        if (!tags.empty())
            take = std::max<size_t>(take, tags.back().offset + 1);

        call c{ input_items[0], output_items };
        auto unsent = tags.begin();
        const auto filter_until = [&](size_t end) {
            if (end == c.consumed)
                return;
            c.produced += filter(c, end - c.consumed);
            c.consumed = end;
            for (; unsent != tags.end() && unsent->offset < end; ++unsent) {
                // An output that has left cannot be tagged; the next one stands in for
                // it.
                const uint64_t ahead =
                    unsent->offset + step / 2 + static_cast<uint64_t>(d_filter.delay());
                pass_on(*unsent, (ahead - std::min<uint64_t>(ahead, skip)) / step);
            }
        };
        for (const tag_t& tag : tags) {
            if (is_event(tag)) {
                filter_until(tag.offset);
                on_event(tag);
            }
        }
        filter_until(take);
        return this->finish(take, c.produced);
    }

protected:
    //! How far a call of general_work() has come.
    struct call {
        const void* input;
        gr_vector_void_star& outputs;
        size_t consumed = 0, produced = 0;

        template <class Item = gr_complex>
        const Item* in() const
        {
            return static_cast<const Item*>(input) + consumed;
        }

        template <class Item = gr_complex>
        Item* out(size_t port = 0) const
        {
            return static_cast<Item*>(outputs[port]) + produced;
        }
    };

    /*!
     * \param options with a block_size of 0 for the scheduler's usual calls and buffers
     * \param stock_call the calls that the stock block which this replaces would insist
     * on
     */
    template <class Taps>
    filtering_block(const Taps& taps,
                    const stream_options& options,
                    size_t stock_call = 0)
        : d_filter(taps, for_scheduler(options, stock_call))
    {
        this->set_relative_rate(1, options.decimation);
        // Longer calls wake the blocks downstream less often. Behind a decimation most of
        // the queue is in the output's buffer, so they add at most an eighth to it.
        const size_t affordable =
            usual_call * std::min<size_t>(1 + options.decimation / 8, 8);
        const size_t items = 2 * std::min<size_t>(options.block_size > 0
                                                      ? options.block_size
                                                      : std::max(stock_call, affordable),
                                                  1 << 20);
        if (items > 2 * usual_call)
            this->want_buffers(items, items / options.decimation > 2 * usual_call
                                          ? items / options.decimation
                                          : 0);
    }

    void start_afresh() override { d_filter.reset(); }

    //! For any thread. The filter is reset before the next sample.
    void ask_for_reset() { d_must_reset = true; }

    //! Whether on_event() must see this tag just before its sample is filtered.
    virtual bool is_event(const tag_t&) const { return false; }
    virtual void on_event(const tag_t&) {}

    //! Sends a tag on, to the output that is so far ahead.
    virtual void pass_on(const tag_t& tag, uint64_t ahead) { this->send(tag, ahead); }

    //! Filters `n` samples that have no event among them, and returns the number of
    //! outputs.
    virtual size_t filter(const call& c, size_t n) = 0;

    Filter d_filter;

private:
    static stream_options for_scheduler(stream_options options, size_t stock_call)
    {
        options.call = options.block_size == 0 ? std::max(usual_call, stock_call) : 0;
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
