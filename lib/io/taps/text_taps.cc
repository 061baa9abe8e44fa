// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/coefficient_data.h"
#include "io/common/number_table.h"
#include "io/taps/tap_files.h"
#include "support/strings.h"

namespace gr::fde::detail {

void check_count(const line_reader& lines, size_t taps)
{
    if (taps > max_taps)
        lines.reject("there are too many taps: the limit is ", max_taps);
}

// `restype,fir`, then rows of a key and its value, then `taps,t0,t1,…`.
vector_f read_filter_design(line_reader& lines)
{
    char separator = 0;
    vector_f taps;
    std::optional<double> expected;
    for (std::string line; lines.next(line);) {
        line = content_of(line);
        if (separator == 0 && starts_with(lower_case(trimmed(line, "\"")), "restype"))
            separator = contains(line, ",") ? ',' : contains(line, ";") ? ';' : ' ';
        const auto fields = split_fields(line, separator);
        if (fields.size() < 2)
            continue;
        const std::string key = lower_case(fields[0]);
        if (key == "restype" && lower_case(fields[1]) != "fir")
            lines.reject("restype is ", excerpt(fields[1]),
                         "; only a FIR design can be used, not an IIR one");
        if (key == "ntaps")
            expected = number_parser().real(fields[1]);
        if (key != "taps")
            continue;
        if (!taps.empty())
            lines.reject("there is a second row of taps");
        check_count(lines, fields.size() - 1);
        number_parser parser;
        for (size_t i = 1; i < fields.size(); ++i)
            taps.push_back(value_of(lines, parser, fields[i]));
    }
    if (taps.empty())
        lines.file().reject("it is truncated: the design has no row of taps");
    if (expected && *expected != static_cast<double>(taps.size()))
        lines.file().reject("it is truncated or damaged: ntaps is ", *expected,
                            ", but there are ", taps.size(), " taps");
    return taps;
}

vector_f read_tap_table(line_reader& lines, const text_hints& hints)
{
    vector_f taps;
    for (number_table table(lines, hints); table.append_row(taps);)
        check_count(lines, taps.size());
    return taps;
}

} // namespace gr::fde::detail
