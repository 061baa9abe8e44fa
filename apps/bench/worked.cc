// SPDX-License-Identifier: GPL-3.0-or-later
#include "worked.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/blocks/head.h>
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/null_source.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/top_block.h>

namespace gr::fde::bench {
namespace {

//! Whole multiples, of which the inputs are whole too if the rate is a plain fraction.
int count_outputs(const block& b, int items)
{
    constexpr uint64_t plain = 1000;
    const int multiple =
        b.output_multiple() *
        static_cast<int>(b.relative_rate_i() < plain ? b.relative_rate_i() : 1);
    const auto wanted = static_cast<int>(items * std::min(b.relative_rate(), 1.0));
    return std::max(wanted / multiple, 1) * multiple;
}

} // namespace

worked::worked(block_sptr b, int items)
    : d_block(std::move(b)),
      d_outputs(count_outputs(*d_block, items)),
      d_inputs(static_cast<int>(std::lround(d_outputs / d_block->relative_rate()))),
      // The stock arbitrary resampler may write past what it was asked for.
      d_out(d_block->output_signature()->min_streams(), samples(d_outputs + 64))
{
    // These buffers only count items, and hold no tags.
    const auto detail = make_block_detail(1, d_out.size());
    detail->set_input(0, buffer_add_reader(make_buffer(1 << 20, 1, 1, 1), 0));
    for (size_t port = 0; port < d_out.size(); ++port)
        detail->set_output(port, make_buffer(1, 1, 1, 1));
    d_block->set_detail(detail);

    // The history, which is zero, comes before the same samples that any other block
    // gets. The stock resampler reads up to a filter's length past them.
    constexpr size_t longest_filter = 1 << 16;
    const samples x = noise(d_inputs + longest_filter, 1);
    const auto* first = reinterpret_cast<const float*>(x.data());
    d_in.resize(static_cast<size_t>(d_block->history() - 1) *
                d_block->input_signature()->sizeof_stream_item(0) / sizeof(float));
    d_in.insert(d_in.end(), first, first + 2 * x.size());
}

size_t worked::operator()()
{
    gr_vector_int counts{ d_inputs };
    gr_vector_const_void_star in{ d_in.data() };
    gr_vector_void_star out;
    for (samples& port : d_out)
        out.push_back(port.data());
    const auto made =
        static_cast<size_t>(d_block->general_work(d_outputs, counts, in, out));
    return made * d_inputs / d_outputs;
}

void worked::check(const worked& twin, size_t port) const
{
    if (!same_but_for_phase(d_out[port].data(), twin.d_out[0].data(), 300))
        refuse(d_block->name(), " differs from its stock twin");
}

trial flowgraph_efficiency(const std::vector<maker>& makers, size_t count)
{
    return [=] {
        const auto graph = make_top_block("load");
        basic_block_sptr head;
        for (const maker& make : makers) {
            const block_sptr b = make();
            const size_t size = b->input_signature()->sizeof_stream_item(0);
            if (!head) {
                head = blocks::head::make(size, count);
                graph->connect(blocks::null_source::make(size), 0, head, 0);
            }
            graph->connect(head, 0, b, 0);
            // Each channel goes on to a block of its own, as in a receiver.
            const size_t out_size = b->output_signature()->sizeof_stream_item(0);
            for (int port = 0; port < b->output_signature()->min_streams(); ++port)
                graph->connect(b, port, blocks::null_sink::make(out_size), 0);
        }
        return real(count) / cpu_seconds([&] { graph->run(); }) / 1e6;
    };
}

} // namespace gr::fde::bench
