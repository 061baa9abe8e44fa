// SPDX-License-Identifier: GPL-3.0-or-later
#include "input.h"
#include "support/numbers.h"
#include "support/output_file.h"
#include "support/strings.h"
#include <deque>
#include <filesystem>
#include <gnuradio/fde/recording_canceller.h>

namespace gr::fde::cli {
namespace {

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

//! How a reference's clock shows that it differs, if it does.
//! \param shows_path whether its filter is its path: it is alone, and long enough
std::string
drift(const cancel_report::reference& seen, bool shows_path, std::optional<double> rate)
{
    // In cycles a sample. At this rate, following the phase costs about 1 dB.
    constexpr double fastest_turning = 3e-6;
    const reference_match& found = *seen.match;
    std::string how;
    if (found.clock_offset != 0)
        how = text("their samples slip by about ",
                   fixed(1e6 * std::abs(found.clock_offset), 0), " ppm");
    else if (shows_path &&
             4 * seen.slip > std::max<size_t>(seen.filter.direct().size(), 8))
        how = text("the lag has moved by ", seen.slip,
                   " samples, unless the path has changed");
    if (const double turning = std::abs(found.frequency_offset);
        turning > fastest_turning)
        how += text(how.empty() ? "" : ", and ", "their frequencies differ by ",
                    rate ? fixed(turning * *rate, 1) + " Hz"
                         : fixed(1e6 * turning, 1) + " millionths of the sample rate");
    return how;
}

//! Prints the figures, and warns of whatever has kept them low.
void print(const command_line& line,
           const cancel_report& done,
           std::optional<double> rate)
{
    // A tenth of the paths' power beyond the filter allows 10 dB. A narrow source has
    // wide side lobes that need no taps, and then more is removed.
    constexpr double least_share = 0.9, ample_db = 15;
    const std::string& main = line.operand(0);
    bool is_explained = false, was_used = false;
    for (size_t r = 0; r < done.references.size(); ++r) {
        const cancel_report::reference& seen = done.references[r];
        const std::optional<reference_match>& match = seen.match;
        const std::string& name = line.operand(r + 1);
        was_used |= seen.was_used;
        if (!match) {
            warn(text(name, " and ", main, " are unrelated: no signal is found in both"));
            continue;
        }
        const std::vector<cancel_report::jump>& jumps = seen.jumps;
        const long long lag = jumps.empty() ? match->lag : jumps.front().from;
        line.report() << "lag:          " << lag
                      << (lag < 0 ? " samples, so ahead of " : " samples behind ") << name
                      << '\n';
        const bool holds_paths = match->share >= least_share;
        if (!jumps.empty()) {
            const cancel_report::jump& first = jumps.front();
            warn(text(
                "the lag of ", name, " jumps from ", first.from, " to ", first.to,
                " before sample ", first.place, ", as if ",
                first.to > first.from ? name : main, " had dropped ",
                std::abs(first.to - first.from), " samples",
                jumps.size() > 1 ? text(", and jumps ", jumps.size(), " times in all")
                                 : "",
                ". It was found again, but less is cancelled around such a place."));
        } else if (const std::string how =
                       drift(seen, done.references.size() == 1 && holds_paths, rate);
                   !how.empty()) {
            warn(text("the clocks of ", name, " and ", main, " drift apart: ", how,
                      ". More can be cancelled if both come from one clock."));
            is_explained = true;
        } else if (seen.was_used && !holds_paths &&
                   std::max(done.removed_db, done.floor_drop_db) < ample_db) {
            warn(text("the paths from ", name,
                      " reach beyond the filter. Try a larger --ntaps."));
        }
    }
    if (!was_used && !is_explained)
        warn(text("nothing was cancelled.",
                  line.has("cancel-narrow")
                      ? ""
                      : " Narrow signals are taken for stations; if the interference is "
                        "narrow, give --cancel-narrow."));
    line.report() << "removed:      " << fixed(done.removed_db, 1)
                  << " dB of the whole power\n"
                  << "noise floor:  " << fixed(done.floor_drop_db, 1) << " dB lower\n";
}

void run_canceller(const command_line& line)
{
    const std::string output = line.get("output");
    const arguments& names = line.operands();
    if (std::count(names.begin(), names.end(), "-") > 1 ||
        line.word("save-filters") == "-")
        throw usage_error(
            "only one recording can come from a pipe, and no filter can go to one");
    const cancel_options options{ .ntaps = line.get("ntaps", 33),
                                  .delay = line.find<int>("delay"),
                                  .widely_linear = line.has("widely-linear"),
                                  .keep_narrow = !line.has("cancel-narrow"),
                                  .lags = line.get("lag", std::vector<int>()) };
    if (line.has("lag") && options.lags.size() + 1 != names.size())
        throw usage_error(text("--lag must be given once for each reference: ",
                               names.size() - 1, " times, not ", options.lags.size()));

    std::deque<input> all;
    std::vector<sample_reader> readers{
        all.emplace_back(line, names[0], line.word("format")).reader()
    };
    recording_info source = all[0].info();
    for (size_t i = 1; i < names.size(); ++i) {
        readers.push_back(
            all.emplace_back(line, names[i],
                             line.get("reference-format", line.word("format")))
                .reader());
        const recording_info& theirs = all[i].info();
        if (source.sample_rate && theirs.sample_rate &&
            !detail::is_same_rate(*theirs.sample_rate, *source.sample_rate))
            refuse(names[i], ": its sample rate is ", *theirs.sample_rate,
                   " Hz, but that of ", names[0], " is ", *source.sample_rate, " Hz");
        source.files.insert(source.files.end(), theirs.files.begin(), theirs.files.end());
    }
    const std::vector<std::string> saved = filter_paths(line, all.size() - 1);
    for (const std::string& path : saved) {
        detail::check_output(path, source.files);
        if (is_part_of(output, path))
            throw usage_error("--save-filters and --output name the same file");
    }

    recording_writer writer(output, output_format(line, output), source);
    const cancel_report done = cancel_recording(readers, writer, options);
    const std::vector<cancel_report::reference>& found = done.references;
    if (std::none_of(found.begin(), found.end(),
                     [](const auto& each) { return each.match.has_value(); }))
        refuse(names[1], " and ", names[0], " are unrelated: no signal is found in both",
               found.size() > 1 ? ", nor for any other reference" : "",
               ". They must be made at one time and on one frequency. If they start more "
               "than a million samples apart, give --lag.",
               line.has("cancel-narrow")
                   ? ""
                   : " If the interference is narrow, give --cancel-narrow.");

    // The filters first, so that the older recording stays if they cannot be saved.
    for (size_t r = 0; r < saved.size(); ++r)
        found[r].filter.save(saved[r], source.sample_rate,
                             text("gr_fde cancel, for ", names[r + 1], " at a lag of ",
                                  found[r].match ? found[r].match->lag : 0));
    finish_output(writer);
    print(line, done, source.sample_rate);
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
