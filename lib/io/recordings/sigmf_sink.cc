// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recordings/iso_time.h"
#include "io/recordings/samples.h"
#include "io/recordings/sigmf_meta.h"
#include "support/numbers.h"
#include "support/signals.h"

namespace gr::fde::detail {
namespace {

class sigmf_sink : public raw_sink
{
public:
    sigmf_sink(const std::string& path,
               const sample_type& type,
               const recording_info& source,
               const processing& done)
        : raw_sink(sigmf_data_path(path), type),
          d_meta_file(sigmf_meta_path(path)),
          d_meta(source.metadata.empty()
                     ? json{ { "captures", { { { "core:sample_start", 0 } } } },
                             { "annotations", json::array() } }
                     : json::parse(source.metadata)),
          d_delay(done.delay),
          d_interpolation(done.rate.interpolation()),
          d_decimation(done.rate.decimation()),
          d_rate(source.sample_rate
                     ? std::optional(*source.sample_rate * real(d_interpolation))
                     : std::nullopt)
    {
        json& global = d_meta["global"];
        global["core:datatype"] = type.sigmf_name();
        global.emplace("core:version", "1.0.0");
        if (d_rate)
            global["core:sample_rate"] = *d_rate / real(d_decimation);
        for (const char* stale : { "core:sha512", "core:dataset", "core:trailing_bytes" })
            global.erase(stale);
        for (const char* list : { "captures", "annotations" })
            d_meta.emplace(list, json::array());
        if (source.metadata.empty() && source.frequency)
            d_meta["captures"][0]["core:frequency"] = *source.frequency;
        if (done.shift != 0)
            move_frequencies(done.shift);
    }

    void write(const gr_complex* samples, size_t n) override
    {
        raw_sink::write(samples, n);
        d_length += n;
    }

    void annotate(uint64_t first, uint64_t count, const std::string& label) override
    {
        d_added.push_back({ first, count, label });
    }

    void finish() override
    {
        move_indices();
        add_annotations();
        d_meta_file.write(d_meta.dump(2) + "\n");
        d_file.descriptor(); // opening a pipe may block
        const signals_deferred until_both_are_new;
        raw_sink::finish();
        d_meta_file.commit();
    }

private:
    struct added_annotation {
        uint64_t first, count;
        std::string label;
    };

    //! SigMF wants them in the order of their starts.
    void add_annotations()
    {
        if (d_added.empty())
            return;
        json& all = d_meta["annotations"];
        const uint64_t offset = index_in(d_meta["global"], "core:offset");
        for (const auto& [first, count, label] : std::exchange(d_added, {}))
            if (first < d_length)
                all.push_back(
                    { { "core:sample_start", offset + first },
                      { "core:sample_count", std::min(count, d_length - first) },
                      { "core:label", label } });
        std::stable_sort(all.begin(), all.end(), [](const json& a, const json& b) {
            return index_in(a, "core:sample_start") < index_in(b, "core:sample_start");
        });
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

    //! An index at the interpolated rate, at which the delay and the decimation count.
    uint64_t in_steps(uint64_t index) const
    {
        if (d_interpolation > 1 && index > INT64_MAX / d_interpolation)
            refuse(d_meta_file.name(), ": the index ", index,
                   " is too large to interpolate");
        return index * d_interpolation;
    }

    uint64_t steps_in(const json& item, const char* key) const
    {
        return in_steps(index_in(item, key));
    }

    //! Indices move as tags do, but the first capture still starts the file.
    void move_indices()
    {
        const uint64_t first = in_steps(first_index(d_meta));
        const auto moved = [&](uint64_t index) {
            const uint64_t base = index < first ? 0 : first;
            return base / d_decimation +
                   std::min((index - base + d_delay + d_decimation / 2) / d_decimation,
                            d_length);
        };
        if (const uint64_t offset = steps_in(d_meta["global"], "core:offset"))
            d_meta["global"]["core:offset"] = offset / d_decimation;
        for (json& capture : d_meta["captures"]) {
            const uint64_t start = steps_in(capture, "core:sample_start");
            place(capture, start - first,
                  start == first ? 0 : moved(start) - first / d_decimation,
                  first / d_decimation);
            capture.erase("core:header_bytes");
        }
        for (json& annotation : d_meta["annotations"]) {
            const uint64_t start = steps_in(annotation, "core:sample_start");
            annotation["core:sample_start"] = moved(start);
            if (annotation.contains("core:sample_count"))
                annotation["core:sample_count"] =
                    moved(start + steps_in(annotation, "core:sample_count")) -
                    moved(start);
        }
    }

    //! Has a capture that began at step `from` begin at output `to`, or as soon as it
    //! can.
    void place(json& capture, uint64_t from, uint64_t to, uint64_t base)
    {
        // Output n shows step n·decimation − delay, and an index cannot be negative.
        const bool is_counted = capture.contains("core:global_index");
        const uint64_t count = steps_in(capture, "core:global_index");
        if (is_counted && count + to * d_decimation < from + d_delay)
            to = ceil_div(from + d_delay - count, d_decimation);
        capture["core:sample_start"] = base + to;
        if (is_counted)
            capture["core:global_index"] =
                (count + to * d_decimation - d_delay - from) / d_decimation;

        const auto later = static_cast<int64_t>(to * d_decimation - d_delay - from);
        const auto time = capture.find("core:datetime");
        if (later == 0 || time == capture.end())
            return;
        if (const auto then = d_rate && time->is_string()
                                  ? later_by(*time, static_cast<double>(later) / *d_rate)
                                  : std::nullopt)
            *time = *then;
        else if (warnings.empty())
            warnings.push_back(
                text(d_meta_file.name(), ": core:datetime is off by ", -later,
                     " input samples, for ",
                     d_rate ? "it is no ISO time" : "the rate is unknown"));
    }

    output_file d_meta_file;
    json d_meta;
    std::vector<added_annotation> d_added;
    uint64_t d_delay, d_interpolation, d_decimation, d_length = 0;
    std::optional<double> d_rate; //!< in steps a second
};

} // namespace

sink_ptr create_sigmf(const std::string& path,
                      const sample_type& type,
                      const recording_info& source,
                      const processing& done)
{
    refuse_overwriting(sigmf_meta_path(path), source.files);
    refuse_overwriting(sigmf_data_path(path), source.files);
    return std::make_unique<sigmf_sink>(path, type, source, done);
}

} // namespace gr::fde::detail
