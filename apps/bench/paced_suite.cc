// SPDX-License-Identifier: GPL-3.0-or-later
// Whole receivers and a transmitter at a radio's pace, with our filters and with the
// stock ones.

#include "installed.h"
#include "program.h"
#include "radio.h"
#include "suites.h"
#include <fstream>
#include <gnuradio/analog/agc2_cc.h>
#include <gnuradio/analog/frequency_modulator_fc.h>
#include <gnuradio/analog/quadrature_demod_cf.h>
#include <gnuradio/blocks/complex_to_real.h>
#include <gnuradio/blocks/multiply_const.h>
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/rotator_cc.h>
#include <gnuradio/digital/binary_slicer_fb.h>
#include <gnuradio/digital/clock_recovery_mm_ff.h>
#include <gnuradio/fde/equalizer.h>
#include <gnuradio/fde/fft_filter.h>
#include <gnuradio/fde/fir_filter_blk.h>
#include <gnuradio/fde/freq_xlating_fir_filter.h>
#include <gnuradio/fde/interp_fir_filter.h>
#include <gnuradio/fde/rational_resampler.h>
#include <gnuradio/fde/tuner.h>
#include <gnuradio/filter/fft_filter_ccc.h>
#include <gnuradio/filter/fft_filter_ccf.h>
#include <gnuradio/filter/fft_filter_fff.h>
#include <gnuradio/filter/fir_filter_blk.h>
#include <gnuradio/filter/firdes.h>
#include <gnuradio/filter/freq_xlating_fir_filter.h>
#include <gnuradio/filter/interp_fir_filter.h>
#include <gnuradio/filter/rational_resampler.h>
#include <gnuradio/filter/single_pole_iir_filter_ff.h>

namespace gr::fde::bench {
namespace {

using filter::firdes;

constexpr double wide_rate = 2.4e6, audio_rate = 48e3, station = 300e3, turn = 2 * pi;
constexpr std::array channel_frequencies{ -700e3, -125e3, 50e3, 825e3 };

//! Whose filters a receiver is built from.
struct parts {
    bool ours;
    std::optional<double> wait = {}; //!< or else the default

    template <class Ours, class Stock, class... Arguments>
    block_sptr make(const Arguments&... arguments) const
    {
        return ours ? waiting(Ours::make(arguments...)) : Stock::make(arguments...);
    }

    template <class Block>
    block_sptr waiting(const std::shared_ptr<Block>& block) const
    {
        if (wait)
            block->set_max_wait(*wait);
        return block;
    }

    block_sptr
    xlating(int decimation, const std::vector<float>& taps, double frequency) const
    {
        return make<freq_xlating_fir_filter_ccf, filter::freq_xlating_fir_filter_ccf>(
            decimation, taps, frequency, wide_rate);
    }
};

//! Connects blocks in a row, and a null sink after them.
void in_a_row(top_block& graph,
              const basic_block_sptr& from,
              std::vector<basic_block_sptr> row,
              int port = 0)
{
    row.push_back(
        blocks::null_sink::make(row.back()->output_signature()->sizeof_stream_item(0)));
    graph.connect(from, port, row.front(), 0);
    connect_row(graph, row);
}

block_sptr demodulator() { return analog::quadrature_demod_cf::make(1); }
block_sptr de_emphasis() { return filter::single_pole_iir_filter_ff::make(0.24); }
block_sptr volume() { return blocks::multiply_const_ff::make(0.5); }
std::vector<float> narrow_channel() { return firdes::low_pass(1, wide_rate, 16e3, 7e3); }

test_point trunking(const parts& p, top_block& graph, const basic_block_sptr& source)
{
    constexpr double middle_rate = wide_rate / 25;
    block_sptr second;
    for (const double f : channel_frequencies) {
        second = p.make<fft_filter_ccf, filter::fft_filter_ccf>(
            4, firdes::low_pass(1, middle_rate, 7250, 1450));
        in_a_row(
            graph, source,
            { p.make<fft_filter_ccc, filter::fft_filter_ccc>(
                  25, firdes::complex_band_pass(1, wide_rate, f - 24e3, f + 24e3, 12e3)),
              blocks::rotator_cc::make(-turn * f / middle_rate), second,
              analog::agc2_cc::make(), demodulator(),
              digital::clock_recovery_mm_ff::make(5, 1e-3, 0.5, 0.05, 5e-3),
              digital::binary_slicer_fb::make() });
    }
    return { second, 0, 100 };
}

test_point broadcast(const parts& p, top_block& graph, const basic_block_sptr& source)
{
    const block_sptr audio = p.make<fft_filter_fff, filter::fft_filter_fff>(
        5, firdes::low_pass(1, wide_rate / 10, 16e3, 2e3));
    in_a_row(graph, source,
             { p.xlating(10, firdes::low_pass(1, wide_rate, 100e3, 25e3), station),
               demodulator(), audio, de_emphasis(), volume() });
    return { audio, 0, 50 };
}

test_point
sideband_at_48k(const parts& p, top_block& graph, const basic_block_sptr& source)
{
    const block_sptr sideband = p.make<fft_filter_ccc, filter::fft_filter_ccc>(
        1, firdes::complex_band_pass(1, audio_rate, 300, 2700, 50));
    in_a_row(
        graph, source,
        { sideband, analog::agc2_cc::make(), blocks::complex_to_real::make(), volume() });
    return { sideband, 0, 1 };
}

test_point sideband(const parts& p, top_block& graph, const basic_block_sptr& source)
{
    const block_sptr channel = p.xlating(50, narrow_channel(), channel_frequencies[0]);
    graph.connect(source, 0, channel, 0);
    return { sideband_at_48k(p, graph, channel).block, 0, 50 };
}

//! A Low Pass Filter and two Rational Resamplers, as tutorials have it.
test_point resampled(const parts& p, top_block& graph, const basic_block_sptr& source)
{
    const block_sptr audio =
        p.make<rational_resampler_fff, filter::rational_resampler_fff>(48, 500);
    in_a_row(graph, source,
             { blocks::rotator_cc::make(-turn * station / wide_rate),
               p.make<fir_filter_ccf, filter::fir_filter_ccf>(
                   4, firdes::low_pass(1, wide_rate, 100e3, 25e3)),
               p.make<rational_resampler_ccc, filter::rational_resampler_ccc>(5, 6),
               demodulator(), audio, de_emphasis(), volume() });
    return { audio, 0, 50 };
}

//! Broadcast FM from a sound file.
test_point transmitter(const parts& p, top_block& graph, const basic_block_sptr& source)
{
    constexpr double middle_rate = 5 * audio_rate;
    const block_sptr last =
        p.make<rational_resampler_ccc, filter::rational_resampler_ccc>(10, 1);
    connect_row(graph, { source, blocks::complex_to_real::make(), volume(),
                         p.make<interp_fir_filter_fff, filter::interp_fir_filter_fff>(
                             5, firdes::low_pass(5, middle_rate, 16e3, 2e3)),
                         analog::frequency_modulator_fc::make(turn * 25e3 / middle_rate),
                         last });
    return { last, 0, audio_rate / wide_rate };
}

//! A station at the centre, through an equalizer or fft_filter_ccc.
test_point equalized(const parts& p, top_block& graph, const basic_block_sptr& source)
{
    const samples taps = firdes::complex_band_pass(1, wide_rate, -100e3, 100e3, 25e3);
    const block_sptr channel = p.ours ? p.waiting(equalizer::make({ 1 }, { 1 }, taps, 10))
                                      : filter::fft_filter_ccc::make(10, taps);
    in_a_row(graph, source, { channel, demodulator(), de_emphasis(), volume() });
    return { channel, 0, 10 };
}

//! Four channels of narrow FM, from one tuner or four xlating filters.
test_point tuned(const parts& p, top_block& graph, const basic_block_sptr& source)
{
    test_point last{ nullptr, -1, 50 };
    if (p.ours) {
        last.block = p.waiting(tuner::make(
            narrow_channel(), 50,
            { channel_frequencies.begin(), channel_frequencies.end() }, wide_rate));
        graph.connect(source, 0, last.block, 0);
    }
    for (const double f : channel_frequencies) {
        last.port = p.ours ? last.port + 1 : 0;
        if (!p.ours)
            graph.connect(source, 0, last.block = p.xlating(50, narrow_channel(), f), 0);
        in_a_row(graph, last.block, { demodulator(), de_emphasis(), volume() },
                 last.port);
    }
    return last;
}

//! A fifth of a second of noise, with a broadcast of one tone in it.
samples on_the_air()
{
    samples x = noise(static_cast<size_t>(wide_rate / 5), 1);
    for (size_t n = 0; n < x.size(); ++n) {
        const double t = real(n) / wide_rate;
        x[n] += gr_complex(
            std::polar(10.0, turn * station * t + 50 * std::sin(turn * 1e3 * t)));
    }
    return x;
}

struct paced_case {
    const char* name;
    test_point (*wire)(const parts&, top_block&, const basic_block_sptr&);
    std::optional<double> wait = {};
    double rate = wide_rate;
    bool transmits = false;

    chain_wiring wiring(bool ours) const
    {
        return [=](top_block& graph, const basic_block_sptr& source) {
            return wire({ ours, wait }, graph, source);
        };
    }
};

void add_rows(table& t, const paced_case& c, int rounds)
{
    static const samples air_signal = on_the_air(), sound = noise(9600, 2);
    const samples& signal = c.transmits ? sound : air_signal;
    const std::array both{ c.wiring(true), c.wiring(false) };
    const samples ours = heard(both[0], signal), stock = heard(both[1], signal);
    constexpr size_t transient = 2000, compared = 300; // the stock oscillator drifts
    if (std::min(ours.size(), stock.size()) < transient + compared ||
        !same_but_for_phase(&ours[transient], &stock[transient], compared))
        refuse(c.name, " differs from the stock chain");

    for (const int piece : { 1024, 4096 }) {
        const radio air{ signal, c.rate, piece, c.transmits };
        std::array<std::vector<double>, 2> wake_ups;
        const auto percent = [&](size_t who) -> trial {
            return [&, who] {
                const load found = load_of(both[who], air);
                wake_ups[who].push_back(found.wake_ups);
                return found.percent;
            };
        };
        const race r({ percent(0), percent(1) }, rounds);
        t.add(text(c.name, " / ", piece),
              { r.speed(0), r.speed(1), r.ratio(0, 1), median(wake_ups[0]),
                median(wake_ups[1]), 1e3 * longest_hold(both[0], air),
                1e3 * longest_hold(both[1], air) });
    }
}

//! A script of stock blocks, which measures itself: under gr_fde run, and as it is.
void add_script_rows(table& t, int rounds)
{
    const std::string script =
        installed::beside_program(installed::examples) + "/stock_receiver.py";
    if (installed::python.empty() || !std::filesystem::exists(script))
        return;
    const scratch_folder folder;
    const std::string output = folder.path / "printed";
    for (const std::string piece : { "1024", "4096" }) {
        std::array<std::vector<double>, 2> wake_ups, levels;
        const auto percent = [&](size_t who) -> trial {
            return [&, who] {
                who == 0 ? run_gr_fde({ "run", "--quiet", script, piece }, output)
                         : run_program(std::string(installed::python), { script, piece },
                                       output);
                // Each figure starts a line, which no log message does.
                std::vector<double> figures;
                std::ifstream printed(output);
                for (std::string line; std::getline(printed, line);)
                    if (std::isdigit(static_cast<unsigned char>(line[0])) != 0)
                        figures.push_back(std::stod(line));
                wake_ups[who].push_back(figures.at(1));
                levels[who].push_back(figures.at(2));
                return figures[0];
            };
        };
        const race r({ percent(0), percent(1) }, rounds);
        if (!(std::abs(levels[0][0] / levels[1][0] - 1) < 0.01))
            refuse("the script's sound differs under gr_fde run");
        t.add(text("script under gr_fde run / ", piece), { r.speed(0),
                                                           r.speed(1),
                                                           r.ratio(0, 1),
                                                           median(wake_ups[0]),
                                                           median(wake_ups[1]),
                                                           {},
                                                           {} });
    }
}

} // namespace

table paced(const settings& s)
{
    table t{
        "Whole flowgraphs at a radio's pace: the process's CPU time in percent of a "
        "core, its wake-ups a second, and the longest that a sample took from the source "
        "through the filters",
        "flowgraph / piece",
        { "ours", "stock", "ours / stock", "wake-ups", "stock wake-ups", "held ms",
          "stock held ms" }
    };
    const int rounds = (s.rounds + 2) / 3;
    for (const paced_case& c : { paced_case{ "trunking", trunking },
                                 { "broadcast FM", broadcast },
                                 { "SSB", sideband },
                                 { "FM by resamplers", resampled },
                                 { "FM transmitter", transmitter, {}, wide_rate, true } })
        add_rows(t, c, rounds);
    t.add_geometric_means();
    add_script_rows(t, rounds);
    for (const paced_case& c :
         { paced_case{ "equalizer", equalized },
           { "equalizer, 10 ms", equalized, 0.01 },
           { "tuner", tuned },
           { "tuner, 10 ms", tuned, 0.01 },
           { "SSB from 48 kS/s", sideband_at_48k, {}, audio_rate },
           { "SSB from 48 kS/s, 200 ms", sideband_at_48k, 0.2, audio_rate } })
        add_rows(t, c, rounds);
    return t;
}

} // namespace gr::fde::bench
