// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recordings/sigmf_meta.h"

#include "io/common/fields.h"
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

sample_type
type_of(const input_file& file, const json& global, std::vector<std::string>& warnings)
{
    const std::string name = string_member(file, global, "core:datatype").value_or("");
    if (const auto type = sample_type::from_sigmf_name(name))
        return *type;
    const auto type = sample_type::from_sigmf_name(name + "_le");
    if (!type)
        file.reject("core:datatype is ", excerpt(name),
                    starts_with(name, "r")
                        ? ", which is real; a recording must be complex"
                        : ", which is no SigMF type");
    warnings.push_back(text(file.name(), ": core:datatype ", excerpt(name),
                            " has no byte order; it is read as little-endian"));
    return *type;
}

//! Some writers put numbers in quotes.
void unquote(json& item, const char* key)
{
    if (const auto found = item.find(key); found != item.end() && found->is_string())
        if (const auto value =
                number_parser('.').real(trimmed(found->get_ref<const std::string&>()));
            value && std::isfinite(*value))
            *found = *value;
}

//! An extension that is not optional may change what the bytes mean.
void check_extensions(const input_file& file, const json& global)
{
    const json extensions = global.value("core:extensions", json::array());
    for (const auto& [key, item] : extensions.items()) {
        // Before version 1, this was an object of names and versions.
        const bool is_required = item.is_object()
                                     ? item.value("optional", json()) == false
                                     : item != "optional" && extensions.is_object();
        const std::string name =
            item.is_object() ? string_member(file, item, "name").value_or(key) : key;
        const bool only_describes =
            starts_with(name, "ntia-") ||
            is_one_of(name, { "adsb", "antenna", "capture_details", "signal", "spatial",
                              "traceability", "wifi" });
        if (is_required && !only_describes)
            file.reject("it requires the extension ", excerpt(name),
                        ", which is unknown here. If that leaves the samples as they "
                        "are, mark it optional");
    }
}

void check_segments(const input_file& file, json& all)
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
    for (json& capture : all["captures"]) {
        unquote(capture, "core:frequency");
        for (const char* key :
             { "core:sample_start", "core:global_index", "core:header_bytes" })
            whole_number(file, capture, key);
    }
    for (const json& annotation : all["annotations"])
        for (const char* key : { "core:sample_start", "core:sample_count" })
            whole_number(file, annotation, key);
}

} // namespace

sigmf_meta::sigmf_meta(input_file& file) : name(file.name())
{
    line_reader lines(file, largest_text / 4);
    all = read_json_object(lines);
    json& global = all["global"];
    if (!global.is_object())
        file.reject("it has no object 'global'");
    type = type_of(file, global, warnings);
    check_extensions(file, global);
    if (const uint64_t channels =
            whole_number(file, global, "core:num_channels").value_or(1);
        channels != 1)
        file.reject("core:num_channels is ", channels, "; only one channel can be read");
    dataset = string_member(file, global, "core:dataset");
    if (dataset && (dataset->empty() || contains(*dataset, "/")))
        file.reject("core:dataset must name a file beside this one");
    unquote(global, "core:sample_rate");
    rate = positive_number(file, global, "core:sample_rate");
    trailing = whole_number(file, global, "core:trailing_bytes").value_or(0);
    whole_number(file, global, "core:offset");
    check_segments(file, all);

    const uint64_t first = first_index(all);
    for (const json& capture : all["captures"]) {
        if (const json centre = capture.value("core:frequency", json());
            centre.is_number() && !frequency)
            frequency = centre.get<double>();
        if (const uint64_t bytes = index_in(capture, "core:header_bytes"))
            headers.push_back({ index_in(capture, "core:sample_start") - first, bytes });
    }
}

std::string sigmf_meta::data_path(const std::string& meta_path) const
{
    return dataset ? (fs::path(meta_path).parent_path() / *dataset).string()
                   : sigmf_data_path(meta_path);
}

std::string sigmf_meta_path(const std::string& path)
{
    return sibling(path, "sigmf-meta", "SIGMF-META");
}
std::string sigmf_data_path(const std::string& path)
{
    return sibling(path, "sigmf-data", "SIGMF-DATA");
}

uint64_t index_in(const json& item, const char* key)
{
    return item.contains(key) && item[key].is_number() ? item[key].get<uint64_t>() : 0;
}

uint64_t first_index(const json& all)
{
    const uint64_t offset = index_in(all.at("global"), "core:offset");
    const json& segments =
        all.at(all.at("captures").empty() ? "annotations" : "captures");
    return std::any_of(segments.begin(), segments.end(),
                       [offset](const json& item) {
                           return index_in(item, "core:sample_start") < offset;
                       })
               ? 0
               : offset;
}

} // namespace gr::fde::detail
