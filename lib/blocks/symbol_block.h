// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/reporting_block.h"
#include "blocks/streaming_block.h"
#include "receiver/sample_queue.h"
#include "support/errors.h"
#include "support/fraction.h"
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
template <class Block, class Stream>
class symbol_block : public reporting_block<streaming_block<Block>>
{
protected:
    void run(work_call& c) override
    {
        const auto held = lock();
        const std::vector<tag_t>& tags = this->tags_within(c.available);
        auto tag = tags.begin();
        while (c.produced < c.space) {
            sample_queue& queue = d_stream.queue();
            if (d_stream.is_ready()) {
                c.produced += emit(c);
            } else if (c.consumed < c.available) {
                // Taking more than the next symbols need would only add to the lag.
                const int64_t start = queue.end() - static_cast<int64_t>(c.consumed);
                queue.set_ended(false);
                c.consumed +=
                    queue.push(c.in(), std::min<size_t>(c.available - c.consumed, 1024));
                for (; tag != tags.end() && tag->offset < c.consumed; ++tag)
                    note(*tag, start + static_cast<int64_t>(tag->offset));
            } else {
                queue.set_ended(this->call_is_last());
                if (!d_stream.is_ready())
                    break;
            }
        }
    }

    template <class Options>
    symbol_block(const Options& options, const std::string& training_tag)
        : reporting_block<streaming_block<Block>>(1.0 / static_cast<double>(options.sps)),
          d_stream(options),
          d_training_key(pmt::intern(training_tag)),
          d_patience(options.training.empty() ? 0
                                              : patience + 4 * options.training.size())
    {
        const auto sps = static_cast<double>(options.sps);
        if (const auto ratio = as_fraction(sps))
            this->set_relative_rate(ratio->second, ratio->first);
        else
            this->set_relative_rate(1 / sps);
    }

    bool stop() override
    {
        if (d_untrained > 0 && this->input_has_ended())
            warn_of_no_training();
        return reporting_block<streaming_block<Block>>::stop();
    }

    coefficients present_filter() const override { return stream()->taps(); }

    void start_afresh() override
    {
        const auto held = lock();
        d_stream.rewind();
        d_waiting.clear();
        d_unreported = 0;
    }

    bool has_output() override
    {
        const auto held = lock();
        return d_stream.is_ready() || (d_stream.has_symbols() && this->input_has_ended());
    }

    //! The stream, with the lock held to the end of the expression.
    struct held_stream {
        Stream* operator->() const { return stream; }
        std::unique_lock<std::recursive_mutex> held;
        Stream* stream;
    };

    held_stream stream() const { return { lock(), &d_stream }; }

private:
    static constexpr size_t patience = 50000;

    std::unique_lock<std::recursive_mutex> lock() const
    {
        return std::unique_lock(d_mutex);
    }

    void note(tag_t tag, int64_t position)
    {
        if (pmt::eq(tag.key, d_training_key)) {
            d_stream.queue().mark(position, std::abs(as_number(tag.value).value_or(NAN)));
            d_patience = 0;
        }
        tag.offset = static_cast<uint64_t>(position);
        d_waiting.push_back(tag);
    }

    void warn_of_no_training()
    {
        if (std::exchange(d_patience, 0) > 0)
            this->warn(text("training symbols were given, but no tag '", d_training_key,
                            "' has come in ", d_untrained,
                            " symbols, so it is working blind"));
    }

    void announce_lock(const pmt::pmt_t& locked, size_t ahead)
    {
        this->send(make_tag(d_lock_key, locked, this->alias_pmt()), ahead);
        if (this->is_heard(status_port())) // the lock may already have changed again
            this->message_port_pub(
                status_port(),
                pmt::dict_add(this->status(), pmt::intern("locked"), locked));
    }

    size_t emit(const work_call& c)
    {
        constexpr size_t symbols_between_messages = 16384;
        const symbol_run run = d_stream.pull(c.out(), c.space - c.produced);
        if (run.lock)
            announce_lock(pmt::from_bool(*run.lock), c.produced);
        while (!d_waiting.empty() && run.count > 0) {
            const tag_t& tag = d_waiting.front();
            const double ahead =
                static_cast<double>(static_cast<int64_t>(tag.offset) - run.base) -
                run.first_centre;
            const auto symbol =
                static_cast<size_t>(std::max(std::floor(ahead / run.spacing + 0.5), 0.0));
            const bool starts_run = static_cast<int64_t>(tag.offset) <= run.mark;
            if (symbol >= run.count && !starts_run && d_stream.has_symbols())
                break;
            this->forward(tag, c.produced +
                                   (starts_run ? 0 : std::min(symbol, run.count - 1)));
            d_waiting.pop_front();
        }
        d_untrained += run.count;
        if (d_untrained > d_patience)
            warn_of_no_training();
        d_unreported += run.count;
        if (run.has_new_taps || d_unreported >= symbols_between_messages) {
            d_unreported = 0;
            if (this->is_heard(coefficients_port()))
                publish_coefficients(*this, d_stream.taps());
        }
        return run.count;
    }

    mutable std::recursive_mutex d_mutex; // a work call may ask for the status
    mutable Stream d_stream;
    const pmt::pmt_t d_training_key, d_lock_key = pmt::intern("fde_lock");
    std::deque<tag_t> d_waiting; //!< with positions in the queue for their offsets
    size_t d_unreported = 0;
    //! In symbols. There is no patience once there is nothing to say.
    size_t d_untrained = 0, d_patience;
};

} // namespace gr::fde::detail
