// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/coefficient_data.h"
#include "io/common/number_table.h"
#include "io/taps/tap_files.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

void check_count(const line_reader& lines, size_t taps)
{
    if (taps > max_taps)
        lines.reject("there are too many taps: the limit is ", max_taps);
}

//! `restype,fir`, then rows of a key and its value, then `taps,t0,t1,…`.
vector_f read_filter_design(line_reader& lines, char separator)
{
    vector_f taps;
    std::optional<double> expected;
    for (std::string line; lines.next(line);) {
        line = content_of(line);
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

//! Where a list opens on this line, as in `h = np.array([1, 2` or `(1, 2, 3)`.
std::optional<size_t> list_start(std::string_view content)
{
    const size_t equals = content.find('=') + 1; // 0 if there is none
    std::string_view rest = trimmed(content.substr(equals));
    for (const std::string_view call : { "np.array(", "numpy.array(", "array(" })
        rest.remove_prefix(starts_with(rest, call) ? call.size() : 0);
    if (rest.empty() || !contains("[{(", rest.substr(0, 1)))
        return std::nullopt;
    const std::string_view inside = rest.substr(1, rest.find_first_of("]})") - 1);
    if (is_title(inside) ||
        (rest[0] == '(' && (rest.find('(', 1) != rest.npos
                                ? !starts_with(inside, "(")
                                : std::count(inside.begin(), inside.end(), ',') < 2 &&
                                      !contains(inside, ", "))))
        return std::nullopt; // a title, or complex numbers in their own parentheses
    return rest.data() - content.data();
}

//! A list of numbers, or of [real, imaginary] pairs, over any number of lines.
class list_reader
{
public:
    list_reader(line_reader& lines, const text_hints& hints)
        : d_lines(lines),
          d_parser(hinted_mark(hints)),
          d_decimal_comma(hinted_mark(hints) == ',')
    {
    }

    vector_f read(size_t start)
    {
        for (std::string line; d_lines.next(line); start = 0)
            take_line(std::string_view(line = content_of(line)).substr(start));
        if (d_depth > 0)
            d_lines.file().reject("it is truncated: a bracket is never closed");
        return std::move(d_taps);
    }

private:
    void take_line(std::string_view text)
    {
        while (!text.empty()) {
            if (d_closed) {
                const std::string_view rest = trimmed(text, " \t,;)");
                if (!rest.empty() && !starts_with(rest, "dtype"))
                    d_lines.reject(excerpt(text), " comes after the end of the list");
                return;
            }
            const size_t bracket = std::min(text.find_first_of("[]{}()"), text.size());
            take_numbers(text.substr(0, bracket));
            if (bracket < text.size())
                contains("[{(", text.substr(bracket, 1)) ? open() : close();
            text.remove_prefix(std::min(bracket + 1, text.size()));
        }
    }

    void take_numbers(std::string_view text)
    {
        const bool semicolons = contains(text, ";"),
                   commas = contains(text, ",") && !d_decimal_comma;
        if (semicolons && commas)
            d_lines.reject("the commas may be decimal marks or may separate columns; for "
                           "the first, use --decimal comma");
        for (const std::string_view field :
             split_fields(trimmed(text, " \t,;"), semicolons ? ';'
                                                  : commas   ? ','
                                                             : ' '))
            (d_depth == 1 ? d_taps : d_inner)
                .push_back(value_of(d_lines, d_parser, field));
        check_count(d_lines, std::max(d_taps.size(), d_inner.size()));
    }

    void open()
    {
        if (++d_depth > 2)
            d_lines.reject("the brackets are nested too deeply for a list of taps");
    }

    void close()
    {
        d_closed = --d_depth == 0;
        if (d_closed)
            return;
        if (d_inner.size() == 2 && d_inner[0].imag() == 0 && d_inner[1].imag() == 0)
            d_taps.emplace_back(d_inner[0].real(), d_inner[1].real());
        else if (d_inner.size() == 1)
            d_taps.push_back(d_inner[0]);
        else
            d_lines.reject(
                "an inner list has ", d_inner.size(),
                " values; it must be one tap, or its real and imaginary parts");
        d_inner.clear();
    }

    line_reader& d_lines;
    number_parser d_parser;
    bool d_decimal_comma, d_closed = false;
    int d_depth = 0;
    vector_f d_taps, d_inner;
};

} // namespace

vector_f read_text_taps(line_reader& lines, const text_hints& hints)
{
    for (size_t i = 0; i < 1000 && lines.ahead(i); ++i) {
        const std::string content = content_of(*lines.ahead(i));
        if (starts_with(lower_case(trimmed(content.substr(0, 9), "\"")), "restype")) {
            const size_t separator = content.find_first_of(",;\t");
            return read_filter_design(
                lines, separator == content.npos ? ' ' : content[separator]);
        }
        if (const auto start = list_start(content)) {
            for (std::string title; i > 0; --i)
                lines.next(title);
            return list_reader(lines, hints).read(*start);
        }
        if (!content.empty() && !is_title(content))
            break;
    }
    vector_f taps;
    for (number_table table(lines, hints); table.append_row(taps);)
        check_count(lines, taps.size());
    return taps;
}

} // namespace gr::fde::detail
