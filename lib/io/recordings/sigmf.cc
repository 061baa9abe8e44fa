// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/json_file.h"
#include "io/recordings/samples.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

namespace fs = std::filesystem;

//! `path` with the extension of one of the pair, in the same case.
std::string sibling(const std::string& path, const char* lower, const char* upper)
{
    const bool is_upper = starts_with(fs::path(path).extension().string(), ".SIGMF");
    return fs::path(path).replace_extension(is_upper ? upper : lower);
}

std::string meta_path(const std::string& path)
{
    return sibling(path, "sigmf-meta", "SIGMF-META");
}
std::string data_path(const std::string& path)
{
    return sibling(path, "sigmf-data", "SIGMF-DATA");
}

//! The checked metadata of a recording.
struct description {
    struct header {
        uint64_t before_sample, bytes;
    };

    explicit description(const std::string& path) : file(meta_path(path))
    {
        line_reader lines(file, largest_text / 4);
        all = read_json_object(lines);
        if (!all["global"].is_object())
            file.reject("it has no object 'global'");
        const json& global = all["global"];
        const std::string name =
            string_member(file, global, "core:datatype").value_or("");
        if (const auto known = sample_type::from_sigmf_name(name))
            type = *known;
        else
            file.reject("core:datatype is ", excerpt(name),
                        starts_with(name, "r")
                            ? ", which is real; a recording must be complex"
                            : ", which is no SigMF type");
        if (const uint64_t channels =
                whole_number(file, global, "core:num_channels").value_or(1);
            channels != 1)
            file.reject("core:num_channels is ", channels,
                        "; only one channel can be read");
        const auto dataset = string_member(file, global, "core:dataset");
        if (dataset && (dataset->empty() || contains(*dataset, "/")))
            file.reject("core:dataset must name a file beside this one");
        data = dataset ? (fs::path(path).parent_path() / *dataset).string()
                       : data_path(path);
        rate = positive_number(file, global, "core:sample_rate");
        trailing = whole_number(file, global, "core:trailing_bytes").value_or(0);
        check_segments(whole_number(file, global, "core:offset").value_or(0));
    }

    void check_segments(uint64_t offset)
    {
        for (const char* key : { "captures", "annotations" }) {
            json& list = all[key];
            if (list.is_null())
                list = json::array();
            if (!list.is_array() ||
                !std::all_of(list.begin(), list.end(),
                             [](const json& item) { return item.is_object(); }))
                file.reject(key, " must be a list of objects");
        }
        for (const json& capture : all["captures"]) {
            const uint64_t start =
                whole_number(file, capture, "core:sample_start").value_or(0);
            whole_number(file, capture, "core:global_index");
            if (const uint64_t bytes =
                    whole_number(file, capture, "core:header_bytes").value_or(0))
                headers.push_back({ start - std::min(start, offset), bytes });
        }
        for (const json& annotation : all["annotations"])
            for (const char* key : { "core:sample_start", "core:sample_count" })
                whole_number(file, annotation, key);
    }

    input_file file;
    json all;
    sample_type type{};
    std::string data;
    std::optional<double> rate;
    uint64_t trailing = 0;
    std::vector<header> headers;
};

class sigmf_source : public binary_source
{
public:
    explicit sigmf_source(const description& meta) : binary_source(meta.data)
    {
        d_type = meta.type;
        info = { "SigMF " + d_type.sigmf_name(),  meta.rate, {}, meta.all.dump(),
                 { meta.file.name(), meta.data }, {} };
        uint64_t at = 0, sample = 0, total = 0, left = d_file.size().value_or(0);
        const auto take = [&](uint64_t count, uint64_t size) {
            if (count > left / size)
                d_file.reject("it is truncated: it is shorter than its metadata say");
            left -= count * size;
            return count * size;
        };
        take(meta.trailing, 1);
        for (const auto [before_sample, bytes] : meta.headers) {
            if (before_sample < sample)
                meta.file.reject("its captures are out of order");
            d_runs.push_back({ at, take(before_sample - sample, 2 * d_type.bytes) });
            at += d_runs.back().size + take(bytes, 1);
            total += d_runs.back().size;
            sample = before_sample;
        }
        d_runs.push_back({ at, left });
        expect_bytes(total + left);
    }

private:
    struct run {
        uint64_t first, size;
    };

    std::optional<uint64_t> next_run() override
    {
        if (d_next == d_runs.size())
            return std::nullopt;
        d_file.seek(d_runs[d_next].first);
        return d_runs[d_next++].size;
    }

    std::vector<run> d_runs;
    size_t d_next = 0;
};

class sigmf_sink : public raw_sink
{
public:
    sigmf_sink(const std::string& path,
               const sample_type& type,
               const recording_info& source,
               const processing& done)
        : raw_sink(data_path(path), type),
          d_meta_file(meta_path(path)),
          d_meta(source.metadata.empty()
                     ? json{ { "captures", { { { "core:sample_start", 0 } } } },
                             { "annotations", json::array() } }
                     : json::parse(source.metadata)),
          d_delay(done.delay),
          d_decimation(done.decimation)
    {
        json& global = d_meta["global"];
        global["core:datatype"] = type.sigmf_name();
        global.emplace("core:version", "1.0.0");
        if (source.sample_rate)
            global["core:sample_rate"] =
                *source.sample_rate / static_cast<double>(d_decimation);
        for (const char* stale : { "core:sha512", "core:dataset", "core:trailing_bytes" })
            global.erase(stale);
        if (done.shift != 0)
            move_frequencies(done.shift);
    }

    void write(const gr_complex* samples, size_t n) override
    {
        raw_sink::write(samples, n);
        d_length += n;
    }

    void finish() override
    {
        move_indices();
        d_meta_file.write(d_meta.dump(2) + "\n");
        raw_sink::finish();
        d_meta_file.commit();
    }

private:
    static uint64_t index_in(const json& item, const char* key)
    {
        return item.contains(key) && item[key].is_number() ? item[key].get<uint64_t>()
                                                           : 0;
    }

    //! Annotations' edges are absolute if there is a centre frequency, and else relative
    //! to it.
    void move_frequencies(double shift)
    {
        const auto add = [](json& item, const char* key, double change) {
            const bool has = item.contains(key) && item[key].is_number();
            if (has)
                item[key] = item[key].get<double>() + change;
            return has;
        };
        bool has_centre = false;
        for (json& capture : d_meta["captures"])
            has_centre |= add(capture, "core:frequency", shift);
        for (json& annotation : d_meta["annotations"])
            for (const char* key : { "core:freq_lower_edge", "core:freq_upper_edge" })
                add(annotation, key, has_centre ? 0 : -shift);
    }

    //! Indices move as tags do, but the first capture still starts the file.
    void move_indices()
    {
        const uint64_t offset = index_in(d_meta["global"], "core:offset");
        const auto moved = [&](uint64_t index) {
            const uint64_t base = index < offset ? 0 : offset;
            return base / d_decimation +
                   std::min((index - base + d_delay + d_decimation / 2) / d_decimation,
                            d_length);
        };
        if (offset != 0)
            d_meta["global"]["core:offset"] = offset / d_decimation;
        for (json& capture : d_meta["captures"]) {
            const uint64_t start = index_in(capture, "core:sample_start");
            capture["core:sample_start"] =
                start == 0 || start == offset ? start / d_decimation : moved(start);
            if (capture.contains("core:global_index"))
                capture["core:global_index"] =
                    index_in(capture, "core:global_index") / d_decimation;
            capture.erase("core:header_bytes");
        }
        for (json& annotation : d_meta["annotations"]) {
            const uint64_t start = index_in(annotation, "core:sample_start");
            annotation["core:sample_start"] = moved(start);
            if (annotation.contains("core:sample_count"))
                annotation["core:sample_count"] =
                    moved(start + index_in(annotation, "core:sample_count")) -
                    moved(start);
        }
    }

    output_file d_meta_file;
    json d_meta;
    uint64_t d_delay, d_decimation, d_length = 0;
};

} // namespace

source_ptr open_sigmf(const std::string& path)
{
    return std::make_unique<sigmf_source>(description(path));
}

sink_ptr create_sigmf(const std::string& path,
                      const sample_type& type,
                      const recording_info& source,
                      const processing& done)
{
    refuse_overwriting(meta_path(path), source.files);
    refuse_overwriting(data_path(path), source.files);
    return std::make_unique<sigmf_sink>(path, type, source, done);
}

} // namespace gr::fde::detail
