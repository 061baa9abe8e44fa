// SPDX-License-Identifier: GPL-3.0-or-later
#include "suites.h"
#include <algorithm>
#include <boost/program_options.hpp>
#include <gnuradio/fde/simd.h>
#include <gnuradio/logger.h>
#include <iomanip>
#include <iostream>

namespace po = boost::program_options;
using namespace gr::fde::bench;

namespace {

struct suite {
    std::string name;
    const char* summary;
    table (*run)(const settings&);
};

const std::vector<suite> suites{
    { "paced", "whole receivers at a radio's pace, against stock ones", paced },
    { "kernels", "the engine against four peers", kernels },
    { "small-calls", "a long filter in short calls, and the time of a call",
      small_calls },
    { "steps", "lengths around powers of two", steps },
    { "few-taps", "1 to 15 taps against fir_filter_ccc", few_taps },
    { "decimation", "decimation against fir_filter_ccf and fft_filter_ccf", decimation },
    { "resampling", "rational_resampler against stock, liquid-dsp and soxr", resamplers },
    { "any-rate", "pfb_arb_resampler against stock and soxr's variable rate",
      arbitrary_resamplers },
    { "tuner", "1 to 256 channels against freq_xlating_fir_filter_ccf", tuners },
    { "channelizer", "the tuner against pfb_channelizer_ccf", channelizers },
    { "stand-ins", "each stand-in against its stock twin", stand_ins },
    { "threads", "two threads against two engines", threads },
    { "even-calls", "the slowest call against the mean", even_calls },
    { "no-hint", "calls that block_size did not announce", no_hint },
    { "memory", "what is given back after a long filter", memory },
    { "long", "100,000 and 1,000,000 taps: construction, memory, speed", long_filters },
    { "subnormals", "input that has faded to nothing", subnormals },
    { "flowgraphs", "the block under the scheduler", flowgraphs },
    { "graphs", "random forks, joins and changes of rate, against stock ones", graphs },
    { "lag", "the samples that queue ahead of a slow sink", lag },
    { "iq-images", "the images that iq_corrector and gr-iqbal leave", iq_images },
    { "iq-speed", "iq_corrector against gr-iqbal and fft_filter_ccc", iq_speed },
    { "adaptive", "adaptive_equalizer against linear_equalizer", adaptive },
    { "canceller", "the canceller against an NLMS filter on VOLK", cancellers },
    { "fm", "fm_equalizer against linear_equalizer with CMA", fm_equalizers },
    { "receiver", "the receivers against stock chains and liquid-dsp", receivers },
    { "ofdm", "ofdm_rx against the stock receiver, and 802.11a on one core", ofdm },
    { "survey", "gr_fde receive when it is told nothing, and everything", surveys },
    { "files", "gr_fde apply on 1 GB; needs 2 GB in TMPDIR", files },
};

void print_help(const po::options_description& options)
{
    std::cout << "usage: gr_fde_bench [OPTION...] [SUITE...]\n"
                 "Checks each contender's output, then times the contenders in turns.\n\n"
                 "Suites (all, if none is named):\n";
    for (const suite& s : suites)
        std::cout << "  " << std::left << std::setw(14) << s.name << s.summary << '\n';
    std::cout << '\n'
              << options << "\nExamples:\n  gr_fde_bench kernels --taps 64 --taps 256\n";
}

std::vector<suite> choose(const std::vector<std::string>& names)
{
    std::vector<suite> chosen;
    for (const std::string& given : names) {
        const std::string name = given == "throttled" ? "paced" : given; // as released
        const auto found = std::find_if(suites.begin(), suites.end(),
                                        [&](const suite& s) { return s.name == name; });
        if (found == suites.end())
            refuse("there is no suite '", name, "'; see --help");
        chosen.push_back(*found);
    }
    return chosen.empty() ? suites : chosen;
}

} // namespace

int main(int argc, char** argv)
try {
    settings s{ 15, { 16, 64, 256, 1024, 4096, 16384 } };
    std::vector<std::string> names;
    po::options_description options("Options"), all;
    auto add = options.add_options();
    add("csv", "print CSV instead of tables");
    add("rounds", po::value(&s.rounds)->value_name("N"), "turns for each contender (15)");
    add("taps", po::value(&s.taps)->value_name("N"),
        "a length for 'kernels' and 'flowgraphs'; repeatable");
    add("target", po::value<std::string>()->value_name("NAME"), "force a SIMD target");
    add("targets", "list the SIMD targets of this CPU");
    add("help,h", "show this help");
    add("version", "show the version");
    all.add(options).add_options()("suite", po::value(&names));
    po::variables_map given;
    po::store(po::command_line_parser(argc, argv)
                  .options(all)
                  .positional(po::positional_options_description().add("suite", -1))
                  .run(),
              given);
    po::notify(given);

    if (given.count("help")) {
        print_help(options);
        return 0;
    }
    if (given.count("version")) {
        std::cout << "gr_fde_bench " FDE_VERSION "\n";
        return 0;
    }
    if (given.count("targets")) {
        for (const std::string& target : gr::fde::simd_targets())
            std::cout << target << '\n';
        return 0;
    }
    if (given.count("target"))
        gr::fde::set_simd_target(given["target"].as<std::string>());
    if (s.rounds < 1)
        refuse("--rounds must be at least 1");
    for (const size_t taps : s.taps)
        if (taps < 1 || taps > 65536)
            refuse("--taps must be from 1 to 65536");

    const std::vector<suite> chosen = choose(names);
    gr::logging::singleton().set_default_level(spdlog::level::off); // it logs to stdout
    const bool csv = given.count("csv") > 0;
    std::cout << (csv ? "suite,row,column,value"
                      : "SIMD target: " + gr::fde::simd_target())
              << '\n'
              << std::flush;
    for (const suite& each : chosen) {
        const table result = each.run(s);
        csv ? print_csv(each.name, result) : print_text(result);
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << "gr_fde_bench: " << error.what() << '\n';
    return 1;
}
