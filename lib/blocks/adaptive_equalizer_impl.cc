// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/long_calls.h"
#include "blocks/messages.h"
#include "blocks/ports.h"
#include "receiver/symbol_stream.h"
#include "support/errors.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/fde/adaptive_equalizer.h>

namespace gr::fde {

using namespace detail;

namespace {

constexpr size_t symbols_between_messages = 16384;

class adaptive_equalizer_impl final : public adaptive_equalizer, public long_calls
{
public:
    adaptive_equalizer_impl(const adaptive_options& options, const std::string& tag)
        : gr::block("adaptive_equalizer", sample_stream(), sample_stream()),
          long_calls(usual, options.sps),
          d_stream(options),
          d_training_key(pmt::intern(tag))
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(coefficients_port());
    }

    fde::coefficients coefficients() const override
    {
        const auto held = lock();
        return current();
    }

    double evm_db() const override { return locked()->evm_db(); }
    void set_step(double step) override { locked()->set_step(step); }
    double step() const override { return locked()->options().step; }
    void set_frozen(bool frozen) override { locked()->set_frozen(frozen); }
    bool frozen() const override { return locked()->frozen(); }
    void reset() override { locked()->restart(); }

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
                d_stream.set_ended(input_ends_after(ninput_items[0]));
                if (!d_stream.is_ready())
                    break;
            }
        }
        consume_each(static_cast<int>(consumed));
        return static_cast<int>(produced);
    }

private:
    //! The filter, with the lock held to the end of the expression.
    struct locked_filter {
        adaptive_filter* operator->() const { return filter; }
        std::unique_lock<std::mutex> held;
        adaptive_filter* filter;
    };

    std::unique_lock<std::mutex> lock() const { return std::unique_lock(d_mutex); }
    locked_filter locked() const { return { lock(), &d_stream.filter() }; }

    fde::coefficients current() const
    {
        const adaptive_filter& filter = d_stream.filter();
        return fde::coefficients::from_pair(filter.taps().direct, filter.taps().conjugate,
                                            static_cast<int>(filter.delay()));
    }

    //! Whether upstream is done, with `count` items unread; any number if it is negative.
    bool input_ends_after(int count) const
    {
        const buffer_reader_sptr input = detail()->input(0);
        const gr::thread::scoped_lock guard(*input->mutex());
        return input->done() && (count < 0 || input->items_available() == count);
    }

    size_t take(const gr_complex* in, size_t n, uint64_t offset)
    {
        const int64_t position = d_stream.end();
        d_stream.set_ended(false);
        n = d_stream.push(in, n);
        get_tags_in_range(d_found, 0, offset, offset + n);
        for (tag_t& tag : d_found) {
            tag.offset += position - offset;
            if (pmt::eq(tag.key, d_training_key))
                d_stream.mark(static_cast<int64_t>(tag.offset),
                              std::abs(as_number(tag.value).value_or(NAN)));
            d_waiting.push_back(tag);
        }
        return n;
    }

    size_t emit(gr_complex* out, size_t space, uint64_t offset)
    {
        const symbol_stream::run run = d_stream.pull(out, space);
        const auto sps = static_cast<int64_t>(d_stream.filter().options().sps);
        while (!d_waiting.empty() && run.count > 0) {
            tag_t tag = d_waiting.front();
            const int64_t ahead = static_cast<int64_t>(tag.offset) - run.first_centre;
            const auto symbol = static_cast<size_t>(
                std::max<int64_t>(ahead + sps - d_stream.claim(), 0) / sps);
            if (symbol >= run.count && d_stream.has_symbols())
                break;
            tag.offset = offset + std::min(symbol, run.count - 1);
            add_item_tag(0, tag);
            d_waiting.pop_front();
        }
        d_unreported += run.count;
        if (run.newly_trained || d_unreported >= symbols_between_messages) {
            d_unreported = 0;
            report();
        }
        return run.count;
    }

    void report()
    {
        if (!pmt::is_null(message_subscribers(coefficients_port())))
            publish_coefficients(*this, current());
    }

    mutable std::mutex d_mutex;
    mutable symbol_stream d_stream;
    const pmt::pmt_t d_training_key;
    std::vector<tag_t> d_found;
    std::deque<tag_t> d_waiting; //!< with positions in d_stream for their offsets
    size_t d_unreported = 0;
};

} // namespace

adaptive_equalizer::sptr
adaptive_equalizer::make(int ntaps,
                         int sps,
                         const digital::constellation_sptr& constellation,
                         const vector_f& training,
                         const std::string& training_tag,
                         const std::string& algorithm,
                         double step,
                         bool widely_linear)
{
    if (algorithm != "lms" && algorithm != "cma")
        refuse("algorithm must be 'lms' or 'cma', not '", algorithm, "'");
    if (!constellation)
        refuse("constellation is missing");
    if (constellation->dimensionality() != 1)
        refuse("constellation has ", constellation->dimensionality(),
               " dimensions; it must have 1");
    const adaptive_options options{ static_cast<size_t>(within("ntaps", ntaps, 1, 1024)),
                                    static_cast<size_t>(within("sps", sps, 1, 64)),
                                    constellation->points(),
                                    training,
                                    algorithm == "cma",
                                    widely_linear,
                                    step };
    return gnuradio::make_block_sptr<adaptive_equalizer_impl>(options, training_tag);
}

} // namespace gr::fde
