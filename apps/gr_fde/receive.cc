// SPDX-License-Identifier: GPL-3.0-or-later
#include "interruption.h"
#include "support/strings.h"
#include "symbols.h"
#include <gnuradio/fde/receiver.h>
#include <gnuradio/fde/tuner.h>
#include <gnuradio/logger.h>
#include <gnuradio/top_block.h>

namespace gr::fde::cli {
namespace {

using detail::phasor;
using detail::pi;
using detail::real;

constexpr const char* constellation_names = "bpsk, qpsk, 8psk, 16qam, 16apsk or 64qam";

digital::constellation_sptr constellation_named(const std::string& name)
{
    samples points;
    const auto ring = [&](size_t count, double radius, double turn) {
        for (size_t i = 0; i < count; ++i)
            points.emplace_back(radius * phasor((real(i) + turn) / real(count)));
    };
    const auto square = [&](int side) {
        for (int re = 1 - side; re < side; re += 2)
            for (int im = 1 - side; im < side; im += 2)
                points.emplace_back(re, im);
    };
    if (name == "bpsk" || name == "8psk") {
        ring(name == "bpsk" ? 2 : 8, 1, 0);
    } else if (name == "qpsk" || name == "16qam" || name == "64qam") {
        square(name == "qpsk" ? 2 : name == "16qam" ? 4 : 8);
    } else if (name == "16apsk") {
        ring(4, 1, 0.5);
        ring(12, 2.85, 0.5);
    } else {
        throw usage_error(
            text("--constellation must be ", constellation_names, ", not '", name, "'"));
    }
    const auto gain =
        static_cast<float>(std::sqrt(real(points.size()) / detail::energy(points)));
    for (gr_complex& point : points)
        point *= gain;
    return digital::constellation_calcdist::make(
        points, {}, 1, 1, digital::constellation::NO_NORMALIZATION);
}

//! The middle of the strongest band of audio that is `width` wide, in cycles a sample.
double strongest_band(const samples& x, double width)
{
    const auto frame = static_cast<size_t>(16 / width);
    const size_t stride = std::max(frame, x.size() / 1000);
    detail::vector_d turns(frame);
    for (size_t i = 0; i < frame; ++i)
        turns[i] = phasor(-real(i) / real(frame));
    std::vector<double> powers(std::min<size_t>(frame / 2, 256));
    for (size_t at = 0; at + frame <= x.size(); at += stride) {
        for (size_t bin = 2; bin < powers.size(); ++bin) { // without hum and DC
            detail::complex_d sum = 0;
            for (size_t i = 0; i < frame; ++i)
                sum += x[at + i].real() * (1 - turns[i].real()) * turns[i * bin % frame];
            powers[bin] += std::isfinite(std::norm(sum)) ? std::norm(sum) : 0;
        }
    }
    std::pair<double, size_t> best{ 0, 8 };
    for (size_t middle = 8; middle < powers.size(); ++middle) {
        double power = 0;
        for (size_t bin = middle - 8; bin < std::min(middle + 9, powers.size()); ++bin)
            power += powers[bin] * std::cos((real(bin) - real(middle)) * pi / 18);
        best = std::max(best, { power, middle });
    }
    return real(best.second) / real(frame);
}

//! Passes a tenth of the rate that is left after `decimation`, and stops what would
//! alias.
samples anti_alias_taps(int decimation)
{
    samples taps;
    for (int n = -3 * decimation; n <= 3 * decimation; ++n) {
        const double t = pi * n / decimation;
        taps.emplace_back((n == 0 ? 1 : std::sin(t) / t) *
                          (0.42 + 0.5 * std::cos(t / 3) + 0.08 * std::cos(t / 1.5)) /
                          decimation);
    }
    return taps;
}

void run_receiver(const command_line& line)
{
    const double baud =
        detail::positive("--symbol-rate", line.get<double>("symbol-rate"));
    const auto constellation =
        constellation_named(detail::lower_case(line.get("constellation")));
    input in(line, line.operand(0), line.word("format"), true);
    if (!in.info().sample_rate)
        refuse(line.operand(0), ": it does not give its sample rate; give --sample-rate");
    const double rate = *in.info().sample_rate, sps = rate / baud;
    if (sps < 2 || sps > 1e5)
        refuse("a sample rate of ", rate, " Hz gives ", sps,
               " samples per symbol; it must be from 2 to 100000");

    samples start;
    in.read(start, 1 << 20);
    double frequency =
        detail::within("--frequency", line.get("frequency", 0.0), -rate / 2, rate / 2);
    if (in.info().is_audio && !line.has("frequency"))
        frequency = rate * strongest_band(start, 1 / std::min(sps, 1000.0));

    const int decimation = sps > 64 ? static_cast<int>(sps / 16) : 1;
    const auto symbols = receiver::make(sps / decimation, constellation, {}, "",
                                        line.get("feedback-taps", 0));
    // The sink reads the offsets as the symbols reach it, so few may queue in between.
    // This is a whole number of pages of up to 16 KB.
    symbols->set_max_output_buffer(0, 2048);
    recording_info source = in.info();
    source.sample_rate = baud;
    source.metadata.clear(); // its indices count samples
    source.length = source.length
                        ? std::optional<uint64_t>(real(*source.length) / sps * 1.01)
                        : std::nullopt;

    const interruption deferred;
    recording_writer writer(line.operand(1), line.word("output-format"), source);
    gr::logging::singleton().set_default_level(spdlog::level::off); // it logs to stdout
    const auto from = gnuradio::make_block_sptr<recording_source>(in, std::move(start));
    const auto to =
        gnuradio::make_block_sptr<symbol_sink>(writer, symbols, constellation);
    const auto graph = make_top_block("receive");
    const auto narrower =
        tuner::make(decimation > 1 ? anti_alias_taps(decimation) : samples{ 1 },
                    decimation, { frequency }, rate);
    graph->connect(from, 0, narrower, 0);
    graph->connect(narrower, 0, symbols, 0);
    graph->connect(symbols, 0, to, 0);
    graph->run();
    from->rethrow();
    to->rethrow();
    writer.finish();
    warn_of_losses(writer);

    const symbol_sink::totals& seen = to->seen();
    std::ostream& report = line.operand(1) == "-" ? std::cerr : std::cout;
    report << "symbols:        " << seen.symbols << "\nlocked:         "
           << fixed(100 * real(seen.locked) / real(std::max<size_t>(seen.symbols, 1)), 1)
           << "% of them, in " << seen.locks
           << (seen.locks == 1 ? " stretch\n" : " stretches\n");
    if (seen.locked == 0) {
        warn(text(
            "no signal was found near ", fixed(frequency, 0),
            " Hz. The symbol rate must be right within 0.5%, and --frequency within ",
            fixed(0.2 * baud, 0), " Hz"));
        return;
    }
    const double carrier = seen.carrier / real(seen.locked) * baud;
    report << "MER:            " << fixed(seen.mer_db(), 1)
           << " dB\ncarrier offset: " << fixed(carrier, 1) << " Hz, so the carrier is at "
           << fixed(frequency + carrier, 1)
           << " Hz\nclock offset:   " << fixed(1e6 * seen.clock / real(seen.locked), 0)
           << " ppm\n";
}

} // namespace

void receive(const arguments& given)
{
    command_line line(
        "receive IN OUT --symbol-rate BAUD --constellation NAME [OPTION...]\n"
        "Turns a recording of a PSK or QAM signal into symbols. IN may be a WAV file\n"
        "with one channel of audio.",
        "  gr_fde receive pass.wav symbols.cf32 --symbol-rate 1200 --constellation bpsk\n"
        "  gr_fde receive pass.cs8 symbols.cf32 --symbol-rate 72e3 --constellation qpsk "
        "\\\n"
        "      --sample-rate 2e6 --frequency -250e3\n"
        "  gr_fde_plot --constellation symbols.cf32\n");
    line.option<double>("symbol-rate", "BAUD", "right to within 0.5%");
    line.option<std::string>("constellation", "NAME", constellation_names);
    line.option<double>("frequency", "HZ",
                        "where the signal is in the recording, to within a fifth of the "
                        "symbol rate; by default 0, or the strongest band of audio");
    line.option<int>("feedback-taps", "N",
                     "decision feedback, for echoes as strong as the signal");
    line.option<std::string>("output-format", "TYPE",
                             "cf32, cf64, cs16, cs8, cu8 or csv");
    input::add_options(line);
    if (line.parse(given, { "IN", "OUT" }))
        run_receiver(line);
}

} // namespace gr::fde::cli
