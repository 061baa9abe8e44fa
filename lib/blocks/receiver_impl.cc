// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbol_block.h"
#include "receiver/array_receiver.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/fde/receiver.h>

namespace gr::fde {

using namespace detail;

namespace {

class receiver_impl final : public symbol_block<receiver, frame_stream>
{
public:
    receiver_impl(const receiver_options& options, const std::string& tag)
        : gr::block("receiver", sample_streams(), symbols_and_variances(1)),
          symbol_block(options, tag)
    {
        if (options.find_training)
            expect_no_tags();
    }

    bool locked() const override { return d_stream->sync().locked(); }
    double evm_db() const override { return d_stream->sync().core().evm_db(); }
    double carrier_offset() const override { return d_stream->sync().carrier_offset(); }
    double clock_offset() const override { return d_stream->sync().clock_offset(); }
    void reset() override { d_stream->restart(); }

private:
    void run(work_call& c) override
    {
        d_has_variances = detail()->noutputs() > 1;
        if (d_has_variances)
            d_stream->want_variances();
        symbol_block::run(c);
    }

    symbol_run pull(work_call& c, frame_stream& stream) override
    {
        return stream.pull(c.out(), c.space - c.produced,
                           d_has_variances ? c.out<float>(1) : nullptr);
    }

    pmt::pmt_t status_of(const frame_stream& stream) const override
    {
        const synchronizer& now = stream.sync();
        return dict_of({ { "locked", pmt::from_bool(now.locked()) },
                         { "evm_db", pmt::from_double(now.core().evm_db()) },
                         { "carrier_offset", pmt::from_double(now.carrier_offset()) },
                         { "clock_offset", pmt::from_double(now.clock_offset()) } });
    }

    bool d_has_variances = false; //!< whether their output is connected
};

receiver_options options_for(double sps,
                             const digital::constellation_sptr& constellation,
                             const vector_f& training,
                             int feedback_taps,
                             const std::string& variant,
                             bool find_training = false)
{
    return {
        within("sps", sps, 2, 64),       slicer(points_of(constellation)), training,
        checked_feedback(feedback_taps), variant_named(variant),           find_training
    };
}

} // namespace

receiver::sptr receiver::make(double sps,
                              const digital::constellation_sptr& constellation,
                              const vector_f& training,
                              const std::string& training_tag,
                              int feedback_taps,
                              const std::string& variant,
                              bool find_training)
{
    return gnuradio::make_block_sptr<receiver_impl>(
        options_for(sps, constellation, training, feedback_taps, variant, find_training),
        training_tag);
}

vector_f receive(const vector_f& samples,
                 double sps,
                 const digital::constellation_sptr& constellation,
                 int feedback_taps,
                 const std::string& variant)
{
    array_receiver whole(options_for(sps, constellation, {}, feedback_taps, variant));
    vector_f symbols;
    whole.process(samples.data(), samples.size(), symbols);
    whole.finish(symbols);
    return symbols;
}

} // namespace gr::fde
