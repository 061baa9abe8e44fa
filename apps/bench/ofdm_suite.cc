// SPDX-License-Identifier: GPL-3.0-or-later
// ofdm_rx against the stock receiver in a flowgraph, and the core alone on other formats.

#include "flowgraphs.h"
#include "ofdm_frames.h"
#include "suites.h"
#include <gnuradio/analog/frequency_modulator_fc.h>
#include <gnuradio/blocks/delay.h>
#include <gnuradio/blocks/multiply.h>
#include <gnuradio/blocks/repack_bits_bb.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/digital/additive_scrambler_bb.h>
#include <gnuradio/digital/constellation_decoder_cb.h>
#include <gnuradio/digital/crc.h>
#include <gnuradio/digital/crc32_bb.h>
#include <gnuradio/digital/header_payload_demux.h>
#include <gnuradio/digital/ofdm_chanest_vcvc.h>
#include <gnuradio/digital/ofdm_equalizer_simpledfe.h>
#include <gnuradio/digital/ofdm_frame_equalizer_vcvc.h>
#include <gnuradio/digital/ofdm_serializer_vcc.h>
#include <gnuradio/digital/ofdm_sync_sc_cfb.h>
#include <gnuradio/digital/packet_header_ofdm.h>
#include <gnuradio/digital/packet_headerparser_b.h>
#include <gnuradio/fde/ofdm_rx.h>
#include <gnuradio/fde/survey.h>
#include <gnuradio/fft/fft_v.h>
#include <random>

namespace gr::fde::bench {
namespace {

constexpr size_t ofdm_samples = 1 << 21;

digital::packet_header_ofdm::sptr header_of(const ofdm_sender& tx)
{
    return digital::packet_header_ofdm::make(tx.carriers, 1, "packet_length",
                                             "frame_length", "packet_num", 1, 2);
}

//! The blocks of digital.ofdm_rx, which exists only in Python, for a payload of QPSK.
void connect_stock_ofdm(top_block& graph,
                        const ofdm_sender& tx,
                        const basic_block_sptr& source,
                        const basic_block_sptr& sink)
{
    using namespace digital;
    const std::string frame = "frame_length", packet = "packet_length";
    const auto sync = ofdm_sync_sc_cfb::make(tx.size, tx.prefix);
    const auto oscillator =
        analog::frequency_modulator_fc::make(-2.0f / static_cast<float>(tx.size));
    const auto mixer = blocks::multiply_cc::make();
    const auto demux = header_payload_demux::make(3, tx.size, tx.prefix, frame, "", true);
    connect_row(graph,
                { source, blocks::delay::make(sizeof(gr_complex), tx.size + tx.prefix),
                  mixer, demux });
    connect_row(graph, { source, sync, oscillator });
    graph.connect(oscillator, 0, mixer, 1);
    graph.connect(sync, 1, demux, 1);

    const auto fft = [&] {
        return fft::fft_v<gr_complex, true>::make(tx.size, {}, true);
    };
    const auto equalizer = [&](const constellation_sptr& points, int skipped) {
        return ofdm_equalizer_simpledfe::make(tx.size, points, tx.carriers, tx.pilots,
                                              tx.pilot_symbols, skipped);
    };
    const auto bpsk = constellation_bpsk::make()->base(),
               qpsk = constellation_qpsk::make()->base();
    const auto parser = packet_headerparser_b::make(header_of(tx));
    connect_row(
        graph,
        { demux, fft(), ofdm_chanest_vcvc::make(tx.first_word, tx.second_word, 1),
          ofdm_frame_equalizer_vcvc::make(equalizer(bpsk, 0), tx.prefix, frame, true, 1),
          ofdm_serializer_vcc::make(tx.size, tx.carriers, frame),
          constellation_decoder_cb::make(bpsk), parser });
    graph.msg_connect(parser, "header_data", demux, "header_data");

    const auto payload = fft();
    graph.connect(demux, 1, payload, 0);
    connect_row(graph,
                { payload,
                  ofdm_frame_equalizer_vcvc::make(equalizer(qpsk, 1), tx.prefix, frame),
                  ofdm_serializer_vcc::make(tx.size, tx.carriers, frame, packet, 1),
                  constellation_decoder_cb::make(qpsk),
                  blocks::repack_bits_bb::make(2, 8, packet, true),
                  additive_scrambler_bb::make(0x8a, 0, 7, 0, 8, packet),
                  crc32_bb::make(true, packet), sink });
}

//! Frames as digital.ofdm_tx sends them, back to back. Returns how many.
size_t send_packets(const ofdm_sender& tx, size_t bytes, samples& out)
{
    std::mt19937 random(2);
    digital::crc checksum(32, 0x04c11db7, 0xffffffff, 0xffffffff, true, true);
    const samples bpsk = digital::constellation_bpsk::make()->points(),
                  qpsk = digital::constellation_qpsk::make()->points();
    const auto header = header_of(tx);
    size_t count = 0;
    for (; out.size() < ofdm_samples; ++count) {
        std::vector<uint8_t> packet(bytes), bits(tx.carriers[0].size());
        std::generate(packet.begin(), packet.end(), std::ref(random));
        for (uint64_t sum = checksum.compute(packet); packet.size() < bytes + 4;
             sum >>= 8)
            packet.push_back(static_cast<uint8_t>(sum));
        header->header_formatter(static_cast<long>(packet.size()), bits.data(), {});
        samples data;
        for (const uint8_t bit : bits)
            data.push_back(bpsk[bit]);
        for (size_t bit = 0; bit < 8 * packet.size(); bit += 2)
            data.push_back(qpsk[packet[bit / 8] >> bit % 8 & 3]);
        tx.send(data, out);
    }
    return count;
}

//! \param bytes in each packet; 0 for noise alone
void add_packet_row(table& t, const char* name, size_t bytes, int rounds)
{
    const ofdm_sender tx;
    samples x = bytes > 0 ? samples() : noise(ofdm_samples, 3);
    const size_t sent = bytes > 0 ? bytes * send_packets(tx, bytes, x) : 0;
    x = over_the_air(x, tx.size, 30);
    const auto timed = [&](const char* who, const wiring& receiver) -> trial {
        return [=, &x] {
            const auto graph = make_top_block("ofdm");
            const auto sink = blocks::vector_sink_b::make(1, static_cast<int>(sent));
            receiver(*graph, blocks::vector_source_c::make(x), sink);
            const double cpu = cpu_seconds([&] { graph->run(); });
            // The stock receiver misses a few frames that come back to back.
            if (const size_t got = sink->data().size(); got > sent || got < sent * 8 / 10)
                refuse(who, " gives ", got, " of ", sent, " bytes");
            return 1e9 * cpu / real(x.size());
        };
    };
    const race r({ timed("fde::ofdm_rx", single([&] {
                             return ofdm_rx::make(
                                 tx.size, tx.prefix, "frame_length", "packet_length",
                                 "packet_num", tx.carriers, tx.pilots, tx.pilot_symbols,
                                 1, 2, tx.first_word, tx.second_word);
                         })),
                   timed("the stock receiver",
                         [&](top_block& graph, const auto& source, const auto& sink) {
                             connect_stock_ofdm(graph, tx, source, sink);
                         }) },
                 rounds);
    t.add(name, { r.speed(0), r.speed(1), r.ratio(0, 1), 1e3 / *r.speed(0) });
}

//! Frames of 64-QAM, with a receiver that is told of four constellations.
void add_core_row(table& t,
                  const char* name,
                  const ofdm_sender& tx,
                  size_t symbols,
                  size_t gap,
                  int rounds)
{
    ofdm_format::symbol_table constellations;
    for (const char* each : { "bpsk", "qpsk", "16qam", "64qam" })
        constellations.push_back(modulation_named(each).points);
    std::mt19937 random(3);
    samples x, data(symbols * tx.carriers[0].size());
    size_t count = 0;
    for (; x.size() < ofdm_samples; ++count) {
        std::generate(data.begin(), data.end(),
                      [&] { return constellations.back()[random() % 64]; });
        tx.send(data, x);
        x.resize(x.size() + gap);
    }
    x = over_the_air(x, tx.size, 30);
    const ofdm_format format = tx.format(constellations);
    const auto frames = receive_ofdm(x, format);
    double error = 0;
    for (size_t i = 0; i < data.size(); ++i)
        error +=
            frames.size() == count ? std::norm(frames.back().symbols.at(i) - data[i]) : 1;
    if (error > 3e-3 * real(data.size()))
        refuse("fde::receive_ofdm does not receive ", name);
    const race r({ [&] {
                     return 1e9 * cpu_seconds([&] { receive_ofdm(x, format); }) /
                            real(x.size());
                 } },
                 rounds);
    t.add(name, { r.speed(0), {}, {}, 1e3 / *r.speed(0) });
}

} // namespace

table ofdm(const settings& s)
{
    table t{ "OFDM receivers: CPU time in ns a sample",
             "signal",
             { "ours", "stock", "ours/stock", "our MS/s" } };
    add_packet_row(t, "ofdm_rx: 20 bytes", 20, s.rounds);
    add_packet_row(t, "ofdm_rx: 100 bytes", 100, s.rounds);
    add_packet_row(t, "ofdm_rx: 480 bytes", 480, s.rounds);
    add_packet_row(t, "ofdm_rx: noise", 0, s.rounds);
    ofdm_sender wifi;
    wifi.use_wifi_preamble();
    constexpr size_t shortest_gap = 320; // that 802.11a allows
    add_core_row(t, "core: 802.11a, 57 symbols", wifi, 57, shortest_gap, s.rounds);
    add_core_row(t, "core: 802.11a, 3 symbols", wifi, 3, shortest_gap, s.rounds);
    add_core_row(t, "core: 2048 carriers", ofdm_sender(2048), 14, 0, s.rounds);
    add_core_row(t, "core: 1536 carriers", ofdm_sender(1536), 14, 0, s.rounds);
    return t;
}

} // namespace gr::fde::bench
