// SPDX-License-Identifier: GPL-3.0-or-later
//     gqrx        gqrx_20200202_120000_433920000_250000_fc.raw
//     rtl_433     g001_433.92M_250k.cu8
//     URH         HackRF-20200202_120000-433_92MHz-2MSps-2MHz.complex16s
//     SatDump     2024-01-01_00-00-00_2400000SPS_137900000Hz.cs16, or .s16 and the like
//     PortaPack   BBD_0001.C16, and BBD_0001.TXT with center_frequency= and sample_rate=

#include "io/recordings/recorder_names.h"

#include "io/common/fields.h"
#include "io/common/line_reader.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

namespace fs = std::filesystem;
using fields = std::vector<std::string_view>;

struct tuning {
    double frequency, rate;
};

std::optional<double> plain_number(std::string_view field)
{
    if (field.find_first_not_of("0123456789._,") != field.npos)
        return std::nullopt;
    std::string digits(field);
    std::replace(digits.begin(), digits.end(), '_', '.');
    return number_parser().real(digits);
}

//! A number before `unit` and its prefix, or before the prefix `alone`.
std::optional<double>
quantity(std::string_view field, const std::string& unit, const char* alone)
{
    const size_t end = std::min(field.find_first_not_of("0123456789._,"), field.size());
    const std::string_view suffix = field.substr(end);
    const auto number = plain_number(field.substr(0, end));
    double scale = 1;
    for (const std::string prefix : { "", "k", "m", "g" }) {
        if (number && (suffix == prefix + unit || (suffix == prefix && prefix == alone)))
            return std::round(*number * scale * 1e3) / 1e3;
        scale *= 1e3;
    }
    return std::nullopt;
}

std::optional<tuning> by_gqrx(const std::string& stem)
{
    const fields parts = split_fields(stem, '_');
    for (size_t i = 0; i + 5 < parts.size(); ++i) {
        const auto frequency = plain_number(parts[i + 3]),
                   rate = plain_number(parts[i + 4]);
        if (parts[i] == "gqrx" && starts_with(parts[i + 5], "fc") && frequency &&
            rate > 0)
            return tuning{ *frequency, *rate };
    }
    return std::nullopt;
}

//! One quantity alone could be anything, so only a frequency and then a rate count.
std::optional<tuning> by_units(const std::string& stem, char separator)
{
    const fields parts = split_fields(stem, separator);
    for (size_t i = 0; i + 1 < parts.size(); ++i) {
        const auto frequency = quantity(parts[i], "hz", "m"),
                   rate = quantity(parts[i + 1], "sps", "k");
        if (frequency && rate >= 1000) // "4sps" counts samples a symbol
            return tuning{ *frequency, *rate };
    }
    return std::nullopt;
}

//! The rate first, which is told from other numbers only by both units.
std::optional<tuning> by_satdump(const std::string& stem)
{
    const fields parts = split_fields(stem, '_');
    for (size_t i = 0; i + 1 < parts.size(); ++i) {
        const auto rate = quantity(parts[i], "sps", "none"),
                   frequency = quantity(parts[i + 1], "hz", "none");
        if (frequency && rate >= 1000)
            return tuning{ *frequency, *rate };
    }
    return std::nullopt;
}

void read_side_file(const std::string& path, recording_info& info)
{
    input_file file(path);
    line_reader lines(file, 1 << 16);
    for (std::string line; lines.next(line);) {
        const fields parts = split_fields(line, '=');
        if (parts.size() != 2 ||
            !is_one_of(parts[0], { "center_frequency", "sample_rate" }))
            continue;
        const auto value = plain_number(parts[1]);
        if (!value || (parts[0] == "sample_rate" && value == 0))
            lines.reject(parts[0], " is ", excerpt(parts[1]));
        (parts[0] == "sample_rate" ? info.sample_rate : info.frequency) = value;
    }
}

std::string stem_of(const std::string& path)
{
    return lower_case(fs::path(path).stem().string());
}

} // namespace

std::string type_in_name(const std::string& path)
{
    const std::string extension = extension_of(path);
    if (is_one_of(extension, { "f32", "s16", "s8", "u8" }) && by_satdump(stem_of(path)))
        return "c" + extension;
    return extension == "raw" && by_gqrx(stem_of(path)) ? "cf32" : "";
}

void add_recorder_facts(const std::string& path, recording_info& info)
{
    const std::string stem = stem_of(path);
    for (const auto& found :
         { by_units(stem, '_'), by_units(stem, '-'), by_satdump(stem), by_gqrx(stem) }) {
        info.frequency = found ? found->frequency : info.frequency;
        info.sample_rate = found ? found->rate : info.sample_rate;
    }
    if (!is_one_of(extension_of(path), { "c16", "c8" }))
        return;
    for (const char* extension : { "TXT", "txt" }) {
        const std::string beside = fs::path(path).replace_extension(extension);
        if (std::error_code unreadable; !fs::is_regular_file(beside, unreadable))
            continue;
        info.files.push_back(beside);
        try {
            return read_side_file(beside, info);
        } catch (const std::invalid_argument& error) { // the samples are still good
            info.warnings.emplace_back(error.what());
        }
    }
}

} // namespace gr::fde::detail
