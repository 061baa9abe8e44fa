// SPDX-License-Identifier: GPL-3.0-or-later
#include "input.h"
#include "interruption.h"
#include "support/strings.h"
#include <future>
#include <gnuradio/fde/engine.h>
#include <gnuradio/fde/iq_estimator.h>

namespace gr::fde::cli {
namespace {

//! Drops the first samples, decimates, and writes while the next piece is being filtered.
class output
{
public:
    output(recording_writer& writer, size_t skip, size_t step)
        : d_writer(writer), d_skip(skip), d_step(step)
    {
    }

    //! Leaves another buffer in `piece`.
    void take(samples& piece)
    {
        if (d_skip > 0 || d_step > 1) {
            size_t kept = 0;
            for (; d_skip < piece.size(); d_skip += d_step)
                piece[kept++] = piece[d_skip];
            d_skip -= piece.size();
            piece.resize(kept);
        }
        wait();
        d_writing.swap(piece);
        d_written = std::async(std::launch::async, [this] {
            d_writer.write(d_writing.data(), d_writing.size());
        });
    }

    void wait()
    {
        if (d_written.valid())
            d_written.get();
    }

private:
    recording_writer& d_writer;
    size_t d_skip, d_step;
    samples d_writing;
    std::future<void> d_written;
};

coefficients chosen_filter(const command_line& line)
{
    const bool has_taps = line.has("v-taps") || line.has("w-taps") || line.has("h-taps");
    if (line.has("coefficients") + has_taps + line.has("auto-iq") != 1)
        throw usage_error("give one filter: --coefficients, or any of --v-taps, --w-taps "
                          "and --h-taps, or --auto-iq");
    if (line.has("auto-iq"))
        return iq_estimator().coefficients();
    const auto taps = [&](const char* name) {
        return line.has(name) ? load_fir(line.get(name), line.hints()) : samples{ 1 };
    };
    return has_taps ? coefficients(taps("v-taps"), taps("w-taps"), taps("h-taps"))
                    : coefficients::load(line.get("coefficients"), line.hints());
}

//! An output whose name tells nothing has the input's --format.
std::string output_format(const command_line& line)
{
    const std::string extension = detail::extension_of(line.operand(1));
    const bool same = detail::is_one_of(extension, { "", "bin", "iq", "raw", "dat" }) &&
                      line.word("format") != "wav";
    return line.get("output-format", same ? line.word("format") : "");
}

void run(const command_line& line)
{
    const coefficients c = chosen_filter(line);
    const auto delay =
        static_cast<int>(detail::at_least("--delay", line.get("delay", c.delay()), 0));
    const int aligned = line.has("align") ? delay : 0,
              decimation = line.get("decimation", 1);
    if (line.has("align") && !line.has("delay") && delay == 0 && c.direct().size() > 1)
        warn("the filter's delay is 0, so --align does nothing; give --delay");
    input in(line, line.operand(0), line.word("format"));
    recording_info source = in.info();
    for (const char* name : { "coefficients", "v-taps", "w-taps", "h-taps" })
        if (line.has(name))
            source.files.push_back(line.get(name));
    if (c.sample_rate() && source.sample_rate &&
        std::abs(*c.sample_rate() / *source.sample_rate - 1) > 1e-6)
        warn(text("the coefficients are for ", *c.sample_rate(),
                  " Hz, but the recording has ", *source.sample_rate, " Hz"));

    // Pieces of a fixed size give the same bytes from a file and from a pipe. With
    // --auto-iq, each is looked at before it is filtered.
    std::optional<iq_estimator> estimator;
    if (line.has("auto-iq"))
        estimator.emplace(17, 4e6);
    const size_t piece_size =
        estimator ? 1 << 20 : std::clamp<size_t>(8 * c.direct().size(), 1 << 16, 1 << 20);
    engine filter(c, piece_size);

    const interruption deferred;
    recording_writer writer(line.operand(1), output_format(line), source, delay - aligned,
                            decimation);
    output out(writer, aligned, decimation);
    samples piece, filtered;
    const auto pass_on = [&] {
        filtered.resize(piece.size());
        filter.process(piece.data(), filtered.data(), piece.size());
        out.take(filtered);
    };
    while (in.read(piece, piece_size)) {
        if (estimator) {
            estimator->add(piece.data(), piece.size());
            filter.set_coefficients(estimator->coefficients());
        }
        pass_on();
    }
    for (size_t left = aligned; left > 0; left -= piece.size()) {
        interruption::check();
        piece.assign(std::min(left, piece_size), 0);
        pass_on();
    }
    out.wait();
    interruption::check();
    writer.finish();
    warn_of_clipping(writer);
}

} // namespace

void apply(const arguments& given)
{
    command_line line("apply IN OUT FILTER [OPTION...]\nFilters a recording. Formats "
                      "follow the extensions, and - is a pipe.",
                      "  gr_fde apply in.cs8 out.cf32 --coefficients radio.json --align\n"
                      "  gr_fde apply in.sigmf-meta out.sigmf-meta --h-taps lowpass.txt "
                      "--decimation 4\n"
                      "  rtl_sdr - | gr_fde apply - - --format cu8 --output-format cf32 "
                      "--auto-iq | ...\n");
    line.option<std::string>("coefficients,c", "FILE",
                             "a coefficient file or a tap file");
    line.option<std::string>("v-taps", "FILE", "taps for the I rail");
    line.option<std::string>("w-taps", "FILE", "taps for the Q rail");
    line.option<std::string>("h-taps", "FILE", "taps for their sum");
    line.flag("auto-iq", "find and remove IQ imbalance on the way");
    line.flag("align", "take the filter's delay out; the length stays");
    line.option<int>("delay", "N", "the filter's delay, which tap files do not hold");
    line.option<int>("decimation", "N", "keep one output in so many");
    line.option<std::string>(
        "output-format", "TYPE",
        "cf32, cf64, cs16, cs8, cu8 or csv; also the type inside SigMF and WAV");
    input::add_options(line);
    if (line.parse(given, { "IN", "OUT" }))
        run(line);
}

} // namespace gr::fde::cli
