// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses the format of a recording.

#include "io/recordings/samples.h"
#include "support/strings.h"

namespace gr::fde {

using namespace detail;

namespace {

constexpr const char* raw_names = "cf32, cf64, cs16, cs8, cu8";

bool is_sigmf(const std::string& kind)
{
    return kind == "sigmf-meta" || kind == "sigmf-data";
}

void refuse_archive(const std::string& path)
{
    if (extension_of(path) == "sigmf" ||
        contains(lower_case(std::filesystem::path(path).filename().string()), ".sigmf."))
        refuse(path, ": SigMF archives are not supported; unpack it with tar, and name "
                     "the .sigmf-meta file");
}

source_ptr open_source(const std::string& path,
                       const std::string& format,
                       const text_hints& hints,
                       const reading_options& options)
{
    refuse_archive(path);
    const std::string kind = format.empty() ? extension_of(path) : format;
    if (sample_type::from_raw_name(kind))
        return open_raw(path, kind);
    if (kind == "csv")
        return open_csv(path, hints);
    if (kind == "wav")
        return open_wav(path, options.audio);
    if (!format.empty())
        refuse("the format '", format, "' is none of ", raw_names, ", wav and csv");
    if (is_sigmf(kind))
        return open_sigmf(path);
    input_file(path).reject("its name does not tell its format; give --format, one of ",
                            raw_names, ", wav and csv");
}

} // namespace

recording_reader::recording_reader(const std::string& path,
                                   const std::string& format,
                                   const text_hints& hints,
                                   const reading_options& options)
    : d_source(open_source(path, lower_case(format), hints, options))
{
    recording_info& info = d_source->info;
    if (info.files.empty())
        info.files = { path };
    const auto named = sample_type::from_raw_name(extension_of(path));
    const auto given = sample_type::from_raw_name(lower_case(format));
    if (given && (named ? named->sigmf_name() != given->sigmf_name()
                        : is_sigmf(extension_of(path))))
        info.warnings.push_back(
            text(path, ": read as ", format, ", against its extension"));
    if (info.length == 0)
        refuse(info.files.back(), ": it is empty: it has no whole sample");
}

recording_reader::~recording_reader() = default;

const recording_info& recording_reader::info() const { return d_source->info; }

size_t recording_reader::read(gr_complex* samples, size_t n)
{
    size_t done = 0;
    for (size_t got = 1; got > 0 && done < n; done += got)
        got = d_source->read_some(samples + done, n - done);
    if (n > 0 && !std::exchange(d_started, true) && done == 0)
        refuse(info().files.back(), ": it is empty: it has no whole sample");
    return done;
}

recording_writer::recording_writer(const std::string& path,
                                   const std::string& format,
                                   const recording_info& source,
                                   int delay,
                                   int decimation,
                                   double shift)
{
    const size_t late = at_least("delay", delay, 0),
                 step = at_least("decimation", decimation, 1);
    refuse_archive(path);
    refuse_overwriting(path, source.files);
    const std::string extension = extension_of(path);
    const bool has_header = is_sigmf(extension) || extension == "wav";
    const std::string kind = !format.empty() ? lower_case(format)
                             : has_header || path == "-" || starts_with(path, "/dev/")
                                 ? "cf32"
                                 : extension;
    const auto type = sample_type::from_raw_name(kind);
    if (kind == "csv" && !has_header)
        d_sink = create_csv(path);
    else if (!type && format.empty())
        refuse(path, ": its name does not tell its format; give --output-format, one of ",
               raw_names, " and csv");
    else if (!type)
        refuse("the output format '", format, "' is none of ", raw_names,
               has_header ? "" : " and csv");
    else if (is_sigmf(extension))
        d_sink = create_sigmf(path, *type, source, { late, step, shift });
    else if (has_header)
        d_sink = create_wav(path, *type,
                            source.sample_rate
                                ? std::optional(*source.sample_rate / decimation)
                                : std::nullopt,
                            source.length);
    else
        d_sink = std::make_unique<raw_sink>(path, *type);
}

recording_writer::~recording_writer() = default;

void recording_writer::write(const gr_complex* samples, size_t n)
{
    if (n > 0)
        d_sink->write(samples, n);
}

void recording_writer::finish() { d_sink->finish(); }
uint64_t recording_writer::clipped() const { return d_sink->clipped; }

} // namespace gr::fde
