// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/column_names.h"

#include "io/common/titles.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

column meaning_of(std::string_view name)
{
    const std::vector<std::string> words = words_of(name);
    bool re = words.size() > 1 && words[0] == "in" && words[1] == "phase", im = false;
    for (const std::string& word : words) {
        re |= is_one_of(word, { "i", "re", "real", "inphase", "idata", "realteil" });
        im |= is_one_of(
            word, { "q", "im", "imag", "imaginary", "quadrature", "qdata", "imagin" });
    }
    if (re != im)
        return re ? column::real : column::imaginary;
    if (name.empty() ||
        (words.size() == 1 &&
         is_one_of(words[0], { "index", "idx", "n", "k", "no", "nr", "unnamed" })))
        return column::index;
    for (const std::string& word : words) {
        if (is_one_of(word, { "t", "time", "timestamp", "second", "seconds", "zeit" }))
            return column::time;
        if (is_one_of(word, { "f", "freq", "frequency", "frequenz", "hz", "khz", "mhz",
                              "ghz" }))
            return column::frequency;
        if (is_one_of(word, { "mag", "magnitude", "abs", "db", "dbm", "psd", "power" }))
            return column::magnitude;
        if (is_one_of(word, { "phase", "angle", "ang", "arg", "deg", "degrees", "rad" }))
            return column::phase;
    }
    return column::other;
}

//! Whether two names differ only as "dataI" and "dataQ", or "realpart" and "imagpart" do.
bool are_parts(std::string_view real_name, std::string_view imaginary_name)
{
    const std::string name = lower_case(real_name), other = lower_case(imaginary_name);
    for (const auto& [from, to] : { std::pair<std::string, std::string>{ "i", "q" },
                                    { "r", "i" },
                                    { "re", "im" },
                                    { "real", "imag" } })
        for (size_t at = name.find(from); at < 100; at = name.find(from, at + 1))
            if (std::string(name).replace(at, from.size(), to) == other)
                return true;
    return false;
}

} // namespace

std::vector<column> columns_named(const std::vector<std::string_view>& names)
{
    std::vector<column> named(names.size());
    std::transform(names.begin(), names.end(), named.begin(), meaning_of);
    for (size_t i = 1; i < names.size(); ++i) {
        for (const auto& [re, im] : { std::pair(i - 1, i), std::pair(i, i - 1) }) {
            if (are_parts(names[re], names[im]) && named[im] != column::imaginary) {
                named[re] = column::real;
                named[im] = column::imaginary;
            }
        }
    }
    return named;
}

std::optional<std::vector<size_t>> complex_columns(const std::vector<column>& named)
{
    std::vector<size_t> places;
    for (const column part : { column::real, column::imaginary }) {
        if (std::count(named.begin(), named.end(), part) != 1)
            return std::nullopt;
        places.push_back(std::find(named.begin(), named.end(), part) - named.begin());
    }
    return places;
}

} // namespace gr::fde::detail
