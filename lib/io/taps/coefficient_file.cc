// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/coefficient_data.h"
#include "io/common/json_file.h"
#include "io/common/recognise.h"
#include "io/taps/tap_files.h"
#include "support/output_file.h"
#include "support/strings.h"
#include <climits>

namespace gr::fde {

using namespace detail;

namespace {

constexpr const char* format_name = "gr-fde coefficients";
constexpr uint64_t format_version = 1;

void append_taps(std::string& out, const char* key, const vector_f& taps)
{
    out += text(",\n  \"", key, "\": [");
    for (const gr_complex& tap : taps) {
        out += &tap == taps.data() ? "\n    [" : ",\n    [";
        append_exactly(out, tap.real());
        out += ", ";
        append_exactly(out, tap.imag());
        out += ']';
    }
    out += "\n  ]";
}

vector_f taps_of(const input_file& file, const json& object, const char* key)
{
    const auto list = object.find(key);
    if (list == object.end() || !list->is_array())
        file.reject("it has no list '", key, "'");
    vector_f taps;
    for (const json& tap : *list) {
        if (!tap.is_array() || tap.size() != 2 || !tap[0].is_number() ||
            !tap[1].is_number())
            file.reject(key, "[", taps.size(), "] must be [real, imaginary]");
        taps.emplace_back(tap[0].get<float>(), tap[1].get<float>());
    }
    return taps;
}

coefficient_data read_ours(line_reader& lines)
{
    const input_file& file = lines.file();
    const json object = read_json_object(lines);
    if (string_member(file, object, "format") != format_name)
        file.reject("it is JSON, but its format is not '", format_name, "'");
    const uint64_t version = whole_number(file, object, "version").value_or(0);
    if (version > format_version)
        file.reject("it has version ", version,
                    ", from a newer gr-fde; this one reads up to version ",
                    format_version);
    const auto delay = whole_number(file, object, "delay");
    if (version == 0 || !delay || *delay > INT_MAX)
        file.reject("it has no valid ", version == 0 ? "version" : "delay");

    coefficient_data data;
    data.direct = taps_of(file, object, "direct");
    data.conjugate = taps_of(file, object, "conjugate");
    data.delay = static_cast<int>(*delay);
    data.sample_rate = positive_number(file, object, "sample_rate");
    data.note = string_member(file, object, "note").value_or("");
    return data;
}

constexpr const char* not_taps =
    "a Touchstone file holds a response, not taps; design its inverse first";

vector_f read_text(line_reader& lines, text_form form, const text_hints& hints)
{
    if (form == text_form::coe)
        return read_coe(lines);
    if (form == text_form::filter_design)
        return read_filter_design(lines);
    if (form == text_form::touchstone)
        lines.file().reject(not_taps);
    if (form == text_form::ad936x && !is_one_of(hints.columns, { "1", "2" }))
        lines.file().reject("it is an AD936x filter file, whose columns are two filters "
                            "in the chip's own scale; take the TX taps with --columns 1, "
                            "or the RX taps with --columns 2");
    if (form == text_form::ad936x)
        return read_tap_table(lines, { "point", hints.columns, hints.warn });
    auto list = read_tap_list(lines, hints);
    return list ? std::move(*list) : read_tap_table(lines, hints);
}

coefficient_data read_any(input_file& file, const text_hints& hints)
{
    coefficient_data data;
    if (const signature is = recognise(file); is.kind == container::npy) {
        data.direct = read_npy(file);
    } else if (is.kind != container::none) {
        file.reject("it is ", is.name, ", not a file of taps", *is.advice ? "; " : "",
                    is.advice);
    } else {
        line_reader lines(file, largest_text);
        const text_form form = recognise(lines);
        if (form == text_form::json)
            return read_ours(lines);
        data.direct = read_text(lines, form, hints);
    }
    if (data.direct.empty())
        file.reject("it holds no taps");
    data.conjugate.resize(data.direct.size());
    return data;
}

} // namespace

void coefficients::save(const std::string& path,
                        std::optional<double> sample_rate,
                        const std::optional<std::string>& note) const
{
    std::string out =
        text("{\n  \"format\": \"", format_name, "\",\n  \"version\": ", format_version,
             ",\n  \"delay\": ", delay());
    if (const auto rate = sample_rate ? sample_rate : d_data->sample_rate)
        out += ",\n  \"sample_rate\": " + json(positive("sample_rate", *rate)).dump();
    if (const std::string words = note.value_or(d_data->note); !words.empty())
        out += ",\n  \"note\": " +
               json(words).dump(-1, ' ', false, json::error_handler_t::replace);
    append_taps(out, "direct", direct());
    append_taps(out, "conjugate", conjugate());
    output_file file(path);
    file.write(out += "\n}\n");
    file.commit();
}

coefficients coefficients::load(const std::string& path, const text_hints& hints)
{
    input_file file(path);
    if (is_touchstone(path))
        file.reject(not_taps);
    coefficient_data data = read_any(file, hints);
    try {
        from_pair(data.direct, data.conjugate);
    } catch (const std::invalid_argument& error) {
        file.reject(error.what());
    }
    return coefficients(std::move(data));
}

} // namespace gr::fde
