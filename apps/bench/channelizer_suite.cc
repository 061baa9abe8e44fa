// SPDX-License-Identifier: GPL-3.0-or-later
// The tuner against the stock polyphase channelizer, on evenly spaced channels.

#include "flowgraphs.h"
#include "suites.h"
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/stream_to_streams.h>
#include <gnuradio/fde/tuner.h>
#include <gnuradio/filter/firdes.h>
#include <gnuradio/filter/pfb_channelizer_ccf.h>

namespace gr::fde::bench {
namespace {

//! The band is cut into `channels`, of which the first `used` go on to blocks of their
//! own.
struct channel_plan {
    int channels, used;

    std::vector<float> taps() const
    {
        return filter::firdes::low_pass(1, channels, 0.4, 0.15);
    }

    //! The last goes to `sink`.
    void connect_outputs(top_block& graph,
                         const block_sptr& from,
                         const basic_block_sptr& sink) const
    {
        for (int k = 0; k + 1 < used; ++k)
            graph.connect(from, k, blocks::null_sink::make(sizeof(gr_complex)), 0);
        graph.connect(from, used - 1, sink, 0);
    }

    wiring tuned() const
    {
        return [*this](top_block& graph, const auto& source, const auto& sink) {
            std::vector<double> frequencies(used);
            for (int k = 0; k < used; ++k)
                frequencies[k] = 2 * k < channels ? k : k - channels;
            const block_sptr block = tuner::make(taps(), channels, frequencies, channels);
            graph.connect(source, 0, block, 0);
            connect_outputs(graph, block, sink);
        };
    }

    //! As filter.pfb.channelizer_ccf wires it.
    wiring channelized() const
    {
        return [*this](top_block& graph, const auto& source, const auto& sink) {
            const auto dealer =
                blocks::stream_to_streams::make(sizeof(gr_complex), channels);
            const block_sptr stock =
                filter::pfb_channelizer_ccf::make(channels, taps(), 1);
            // Otherwise it insists that every output is connected.
            stock->set_tag_propagation_policy(block::TPP_DONT);
            graph.connect(source, 0, dealer, 0);
            for (int k = 0; k < channels; ++k)
                graph.connect(dealer, k, stock, k);
            connect_outputs(graph, stock, sink);
        };
    }
};

} // namespace

table channelizers(const settings& s)
{
    table t{
        "Evenly spaced channels with 16 taps each: input MS/s of whole flowgraphs, for "
        "each second of CPU time",
        "used of all",
        { "tuner", "channelizer", "x channelizer" }
    };
    const samples x = noise(1 << 22, 1), start(x.begin(), x.begin() + (1 << 17));
    for (const int channels : { 8, 32, 128 }) {
        for (int used = 2; used <= channels; used *= used < 8 ? 4 : 2) {
            const channel_plan plan{ channels, used };
            // The channelizer's outputs fall on the last of each round of inputs.
            const samples ours = output_of(plan.tuned(),
                                           { start.begin() + channels - 1, start.end() }),
                          stock = output_of(plan.channelized(), start);
            constexpr size_t transient = 50, compared = 300;
            if (std::min(ours.size(), stock.size()) < transient + compared ||
                !same_but_for_phase(&ours[transient], &stock[transient], compared))
                refuse("the tuner differs from the channelizer, with ", used, " of ",
                       channels);
            const auto efficiency = [&](const wiring& contender) -> trial {
                return [&x, contender] {
                    return real(x.size()) / flowgraph_cpu(contender, x) / 1e6;
                };
            };
            const race r({ efficiency(plan.tuned()), efficiency(plan.channelized()) },
                         (s.rounds + 2) / 3);
            t.add(text(used, " of ", channels),
                  { r.speed(0), r.speed(1), r.ratio(0, 1) });
        }
    }
    return t;
}

} // namespace gr::fde::bench
