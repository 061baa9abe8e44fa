// SPDX-License-Identifier: GPL-3.0-or-later
// The tuner and the stand-ins against their stock twins.

#include "flowgraphs.h"
#include "suites.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/blocks/head.h>
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/null_source.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/fde/fft_filter.h>
#include <gnuradio/fde/freq_xlating_fir_filter.h>
#include <gnuradio/fde/tuner.h>
#include <gnuradio/filter/fft_filter_ccc.h>
#include <gnuradio/filter/fft_filter_ccf.h>
#include <gnuradio/filter/fft_filter_fff.h>
#include <gnuradio/filter/firdes.h>
#include <gnuradio/filter/freq_xlating_fir_filter.h>

namespace gr::fde::bench {
namespace {

using maker = std::function<block_sptr()>;

//! Calls a block's work function on 2^18 items or so, as the scheduler would with large
//! buffers.
class worked
{
public:
    worked(block_sptr b, int decimation)
        : d_block(std::move(b)),
          d_decimation(decimation),
          d_outputs(std::max((1 << 18) / decimation / d_block->output_multiple(), 1) *
                    d_block->output_multiple()),
          d_in(input(static_cast<size_t>(d_outputs) * decimation + d_block->history())),
          d_out(d_block->output_signature()->min_streams(), samples(d_outputs))
    {
        // These buffers only count items, and hold no tags.
        const auto detail = make_block_detail(1, d_out.size());
        detail->set_input(0, buffer_add_reader(make_buffer(1 << 20, 1, 1, 1), 0));
        for (size_t port = 0; port < d_out.size(); ++port)
            detail->set_output(port, make_buffer(1, 1, 1, 1));
        d_block->set_detail(detail);

        // The history, which is zero, comes before the same samples that any other block
        // gets.
        const size_t zeros = (d_block->history() - 1) *
                             d_block->input_signature()->sizeof_stream_item(0) /
                             sizeof(float);
        d_in.insert(d_in.begin(), zeros, 0);
    }

    size_t operator()()
    {
        gr_vector_int counts{ d_outputs * d_decimation };
        gr_vector_const_void_star in{ d_in.data() };
        gr_vector_void_star out;
        for (samples& port : d_out)
            out.push_back(port.data());
        return static_cast<size_t>(d_block->general_work(d_outputs, counts, in, out)) *
               d_decimation;
    }

    //! Throws unless the first outputs on a port are those of `twin`, but for a constant
    //! phase.
    void check(const worked& twin, size_t port = 0) const
    {
        if (!same_but_for_phase(d_out[port].data(), twin.d_out[0].data(), 300))
            throw std::runtime_error(d_block->name() + " differs from its stock twin");
    }

private:
    static volk::vector<float> input(size_t items)
    {
        const samples x = noise(items, 1);
        const auto* first = reinterpret_cast<const float*>(x.data());
        return { first, first + 2 * items };
    }

    block_sptr d_block;
    int d_decimation, d_outputs;
    volk::vector<float> d_in;
    std::vector<samples> d_out;
};

//! Input MS/s for each second of CPU time, from a null source through all of `makers` at
//! once.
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
        return static_cast<double>(count) / cpu_seconds([&] { graph->run(); }) / 1e6;
    };
}

} // namespace

table tuners(const settings& s)
{
    table t{ "Channels at a decimation of 50 with 827 taps, against as many "
             "freq_xlating_fir_filter_ccf: "
             "input MS/s of the work functions, and of whole flowgraphs for each second "
             "of CPU time",
             "channels",
             { "ours", "2 threads", "stock", "x stock", "flowgraph", "stock graph",
               "x stock graph", "MB" } };
    constexpr double rate = 2.4e6;
    const std::vector<float> taps = filter::firdes::low_pass(1, rate, 16e3, 7e3);
    for (const int channels : { 1, 4, 16, 64, 256 }) {
        std::vector<double> frequencies;
        std::vector<maker> stock;
        for (int k = 0; k < channels; ++k) {
            const double f = frequencies.emplace_back(2e6 * (k + 0.37) / channels - 1e6);
            stock.emplace_back([&taps, f] {
                return filter::freq_xlating_fir_filter_ccf::make(50, taps, f, rate);
            });
        }
        const maker ours = [&] { return tuner::make(taps, 50, frequencies, rate); };
        const double before = heap_bytes();
        const block_sptr measured = ours();
        const double megabytes = (heap_bytes() - before) / 1e6;

        // The stock channels are independent, so one stands for each.
        worked a(measured, 50),
            threaded(tuner::make(taps, 50, frequencies, rate, coefficients(), 2), 50),
            b(stock.back()(), 50);
        a(), threaded(), b();
        a.check(b, channels - 1);
        threaded.check(b, channels - 1);
        const trial one_stock = timed(std::ref(b));
        const size_t count = (1 << 24) / std::max(channels / 4, 1);
        const race r({ timed(std::ref(a)), timed(std::ref(threaded)),
                       [&] { return one_stock() / channels; },
                       flowgraph_efficiency({ ours }, count),
                       flowgraph_efficiency(stock, count) },
                     s.rounds);
        t.rows.push_back({ std::to_string(channels),
                           { r.speed(0), r.speed(1), r.speed(2), r.ratio(0, 2),
                             r.speed(3), r.speed(4), r.ratio(3, 4), megabytes } });
    }
    return t;
}

table stand_ins(const settings& s)
{
    table t{ "The stand-ins: input MS/s of the work functions, and of whole flowgraphs "
             "for each second of CPU time",
             "block factor/taps",
             { "ours", "stock", "x stock", "flowgraph", "stock graph",
               "x stock graph" } };
    for (const auto& [factor, length] :
         { std::pair(1, 64), { 1, 1024 }, { 4, 101 }, { 50, 827 } }) {
        const int decimation = factor;
        const samples c = noise(length, 2);
        const std::vector<float> f(reinterpret_cast<const float*>(c.data()),
                                   reinterpret_cast<const float*>(c.data()) + length);
        const auto add = [&](const std::string& name, const maker& ours,
                             const maker& stock) {
            worked a(ours(), decimation), b(stock(), decimation);
            a(), b();
            a.check(b);
            const size_t count = name[0] == 'x' && decimation == 1 ? 1 << 21 : 1 << 23;
            const race r({ timed(std::ref(a)), timed(std::ref(b)),
                           flowgraph_efficiency({ ours }, count),
                           flowgraph_efficiency({ stock }, count) },
                         (s.rounds + 2) / 3);
            t.rows.push_back({ name + " " + std::to_string(decimation) + "/" +
                                   std::to_string(c.size()),
                               { r.speed(0), r.speed(1), r.ratio(0, 1), r.speed(2),
                                 r.speed(3), r.ratio(2, 3) } });
        };
        const auto fft = [&](auto make, const auto& taps) -> maker {
            return [=] { return make(decimation, taps, 1); };
        };
        const auto xlating = [&](auto make, const auto& taps) -> maker {
            return [=] { return make(decimation, taps, 0.01, 1); };
        };
        add("fft ccc", fft(fft_filter_ccc::make, c),
            fft(filter::fft_filter_ccc::make, c));
        add("fft ccf", fft(fft_filter_ccf::make, f),
            fft(filter::fft_filter_ccf::make, f));
        add("fft fff", fft(fft_filter_fff::make, f),
            fft(filter::fft_filter_fff::make, f));
        add("xlating ccc", xlating(freq_xlating_fir_filter_ccc::make, c),
            xlating(filter::freq_xlating_fir_filter_ccc::make, c));
        add("xlating ccf", xlating(freq_xlating_fir_filter_ccf::make, f),
            xlating(filter::freq_xlating_fir_filter_ccf::make, f));
        add("xlating fcc", xlating(freq_xlating_fir_filter_fcc::make, c),
            xlating(filter::freq_xlating_fir_filter_fcc::make, c));
        add("xlating fcf", xlating(freq_xlating_fir_filter_fcf::make, f),
            xlating(filter::freq_xlating_fir_filter_fcf::make, f));
    }
    return t;
}

} // namespace gr::fde::bench
