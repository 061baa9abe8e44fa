// SPDX-License-Identifier: GPL-3.0-or-later
#include "cancel_account.h"
#include "support/output_file.h"
#include "support/strings.h"
#include <filesystem>

namespace gr::fde::cli {
namespace {

//! Whole hops of any canceller, and short enough to follow its meter.
constexpr size_t cancel_piece = 16384;

//! So many pieces are learnt from before the output starts, so that its start is clean
//! too.
constexpr size_t rehearsed_pieces = 8;

//! A piece of each recording, from one place.
class pieces
{
public:
    explicit pieces(recordings& all)
        : d_all(all), d_samples(all.size(), samples(cancel_piece))
    {
        for (const samples& each : d_samples)
            d_starts.push_back(each.data());
    }

    //! Returns how many of them the main recording has.
    size_t peek(long long first)
    {
        for (size_t i = 1; i < d_all.size(); ++i)
            d_all[i].peek(first, d_samples[i]);
        return d_all[0].peek(first, d_samples[0]);
    }

    //! Forgets what will not be needed from `place` on, however far a reference is ahead.
    void move_to(size_t place)
    {
        for (size_t i = 0; i < d_all.size(); ++i)
            d_all[i].drop_until(
                static_cast<long long>(place) -
                (i == 0 ? 0 : static_cast<long long>(lag_follower::longest_jump)));
    }

    const gr_complex* const* starts() const { return d_starts.data(); }

private:
    recordings& d_all;
    std::vector<samples> d_samples;
    std::vector<const gr_complex*> d_starts;
};

void rehearse(canceller_engine& engine, recordings& all)
{
    pieces in(all);
    in.move_to(0);
    samples out(cancel_piece);
    for (size_t place = 0; place < rehearsed_pieces * cancel_piece;
         place += cancel_piece) {
        const size_t count = in.peek(static_cast<long long>(place));
        engine.process(in.starts(), out.data(), count);
    }
    engine.set_frozen(true);
    engine.restart();
    engine.set_frozen(false);
}

//! Writes as many samples as the main recording has, each in its own place.
cancel_account cancel_into(recording_writer& writer,
                           canceller_engine& engine,
                           recordings& all,
                           lag_follower& lags)
{
    cancel_account done(engine.references());
    pieces in(all);
    samples out(cancel_piece);
    const auto delay = static_cast<size_t>(engine.delay());
    for (size_t place = 0, length = 0; place < length + delay || place == length;
         place += cancel_piece) {
        in.move_to(place);
        if (place > 0)
            lags.watch(place, std::max(engine.floor_drop_db(), engine.cancellation_db()));
        const size_t count = in.peek(static_cast<long long>(place));
        length += count;
        const size_t first = place == 0 ? delay : 0,
                     end = std::min(cancel_piece, length + delay - place);
        done.add_input(in.starts()[0], count);
        engine.process(in.starts(), out.data(), end);
        done.add_output(out.data() + first, end - first, engine);
        writer.write(out.data() + first, end - first);
    }
    return done;
}

//! With several references, their numbers go before the extension.
std::vector<std::string> filter_paths(const command_line& line, size_t references)
{
    std::vector<std::string> paths;
    const std::filesystem::path given = line.word("save-filters");
    for (size_t r = 1; r <= references && line.has("save-filters"); ++r)
        paths.push_back(references == 1
                            ? given
                            : given.parent_path() / text(given.stem().string(), '-', r,
                                                         given.extension().string()));
    return paths;
}

//! Whether a recording would be written to `path`. SigMF takes two files.
bool is_part_of(std::filesystem::path recording, const std::string& path)
{
    if (!detail::starts_with(detail::extension_of(recording), "sigmf-"))
        return detail::is_same_output(recording, path);
    return detail::is_same_output(recording.replace_extension("sigmf-meta"), path) ||
           detail::is_same_output(recording.replace_extension("sigmf-data"), path);
}

void run_canceller(const command_line& line)
{
    const std::string output = line.get("output");
    const arguments& names = line.operands();
    if (std::count(names.begin(), names.end(), "-") > 1 ||
        line.word("save-filters") == "-")
        throw usage_error(
            "only one recording can come from a pipe, and no filter can go to one");
    const int ntaps = line.get("ntaps", 33);
    canceller_engine engine(ntaps, static_cast<int>(names.size()) - 1,
                            line.get("delay", ntaps / 2), line.has("widely-linear"),
                            !line.has("cancel-narrow"));

    recordings all;
    for (const std::string& name : names)
        all.emplace_back(line, name,
                         all.empty() ? line.word("format")
                                     : line.get("reference-format", line.word("format")));
    recording_info source = all[0].info();
    for (size_t i = 1; i < all.size(); ++i)
        source.files.insert(source.files.end(), all[i].info().files.begin(),
                            all[i].info().files.end());
    const std::vector<std::string> saved = filter_paths(line, all.size() - 1);
    for (const std::string& path : saved) {
        detail::check_output(path, source.files);
        if (is_part_of(output, path))
            throw usage_error("--save-filters and --output name the same file");
    }

    recording_writer writer(output, output_format(line, output), source);
    matches found = line_up(line, all, ntaps, engine.delay());
    lag_follower lags(all, found, ntaps, engine.delay(), !line.has("lag"));
    rehearse(engine, all);
    const cancel_account done = cancel_into(writer, engine, all, lags);

    // The filters first, so that the older recording stays if they cannot be saved.
    for (size_t r = 0; r < saved.size(); ++r) {
        const reference_match match =
            found[r].value_or(reference_match{ 0, 0, 0, engine.delay(), 0 });
        done.filter(r)
            .value_or(engine.coefficients(static_cast<int>(r)))
            .with_delay(match.lead)
            .save(saved[r], source.sample_rate,
                  text("gr_fde cancel, for ", names[r + 1], " at a lag of ", match.lag));
    }
    writer.finish();
    warn_of_losses(writer);
    done.report(line, all, found, lags);
}

} // namespace

void cancel(const arguments& given)
{
    command_line line(
        "cancel MAIN REFERENCE... -o OUT [OPTION...]\nTakes from a recording the "
        "interference that up to 8 other antennas heard at the same\ntime. It finds the "
        "lags between them. OUT lines up with MAIN, sample for sample.",
        "  gr_fde cancel aerial.cs16 noise.cs16 -o quiet.cf32\n"
        "  gr_fde cancel echoes.cf32 direct.cf32 -o targets.cf32 --ntaps 410\n");
    line.option<std::string>("output,o", "FILE", "the recording to write");
    line.option<int>("ntaps", "N", "the length of each reference's filter (33)");
    line.option<int>(
        "delay", "N",
        "how many of those come before the strongest path (as the paths need)");
    line.flag("widely-linear", "also cancel the mirror image of a reference");
    line.flag("cancel-narrow",
              "also cancel narrow signals, which are otherwise kept as stations");
    line.option<std::vector<int>>("lag", "N",
                                  "how many samples MAIN is behind a reference, instead "
                                  "of a search; once for each");
    line.option<std::string>("save-filters", "FILE",
                             "a coefficient file for the last filter; with several "
                             "references, FILE gets -1, -2 and so on");
    line.option<std::string>(
        "output-format", "TYPE",
        "a raw type as for --format, or csv; also the type inside SigMF and WAV");
    line.option<std::string>("reference-format", "TYPE",
                             "the references' format, if it is not --format");
    input::add_options(line);
    if (line.parse(given, { "MAIN", "REFERENCE" }, true))
        run_canceller(line);
}

} // namespace gr::fde::cli
