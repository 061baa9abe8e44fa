// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/number_table.h"
#include "io/taps/tap_files.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

//! Takes the comments out of one line after another, C's long ones too.
class code_lines
{
public:
    std::string content(std::string_view line)
    {
        std::string code;
        while (!line.empty()) {
            const size_t mark = line.find(d_in_comment ? "*/" : "/*");
            code += d_in_comment ? " " : line.substr(0, mark);
            if (mark == line.npos ||
                (!d_in_comment && has_line_comment(line.substr(0, mark + 1))))
                break;
            line.remove_prefix(mark + 2);
            d_in_comment = !d_in_comment;
        }
        return content_of(code);
    }

private:
    static bool has_line_comment(std::string_view text)
    {
        return contains(text, "//") || text.find_first_of("#%") != text.npos;
    }

    bool d_in_comment = false;
};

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

    vector_f read(code_lines& code, size_t start)
    {
        for (std::string line; d_lines.next(line); start = 0) {
            line = code.content(line).substr(start);
            const bool goes_on =
                line.size() >= 3 && line.substr(line.size() - 3) == "...";
            const size_t before = d_taps.size();
            take_line(std::string_view(line).substr(0, line.size() - (goes_on ? 3 : 0)));
            // To MATLAB a line's end starts a new row, unless dots come before it.
            if (!goes_on && d_taps.size() > before + 1 && !contains(line, ","))
                ++d_wide_rows;
        }
        if (d_is_matlab && d_wide_rows > 1)
            d_lines.file().reject(
                "it is a MATLAB matrix of several rows and columns, not a vector");
        if (d_depth > 0)
            d_lines.file().reject("it is truncated: a bracket is never closed");
        return std::move(d_taps);
    }

private:
    void take_line(std::string_view text)
    {
        while (!text.empty()) {
            if (d_closed) {
                d_is_matlab |= !d_is_c && starts_with(trimmed(text, " '."), ";");
                if (starts_with(text, "'")) // which also conjugates, unlike .'
                    std::transform(d_taps.begin(), d_taps.end(), d_taps.begin(),
                                   [](gr_complex tap) { return std::conj(tap); });
                const std::string_view rest = trimmed(text, " \t,;).'");
                if (!rest.empty() && !starts_with(rest, "dtype"))
                    d_lines.reject(excerpt(text), " comes after the end of the list");
                return;
            }
            const size_t bracket = std::min(text.find_first_of("[]{}()"), text.size());
            take_numbers(text.substr(0, bracket));
            d_is_c |= text.substr(bracket, 1) == "{";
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
                .push_back(value_of(d_lines, d_parser, d_is_c ? c_number(field) : field));
        check_count(d_lines, std::max(d_taps.size(), d_inner.size()));
    }

    //! Without the suffix that gives its type.
    std::string_view c_number(std::string_view field) const
    {
        const std::string_view size = trimmed(field, "+-");
        if (starts_with(lower_case(size), "0x") ||
            (starts_with(size, "0") && size.find_first_of(".,eEij") == size.npos &&
             !trimmed(size, "0fFuUlL").empty()))
            d_lines.reject(excerpt(field), " is in radix 8 or 16, where the type decides "
                                           "the sign; write it as a decimal");
        return field.substr(0, field.find_last_not_of("fFlLuU") + 1);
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
    bool d_decimal_comma, d_closed = false, d_is_c = false, d_is_matlab = false;
    size_t d_wide_rows = 0;
    int d_depth = 0;
    vector_f d_taps, d_inner;
};

} // namespace

std::optional<vector_f> read_tap_list(line_reader& lines, const text_hints& hints)
{
    code_lines trial, code;
    for (size_t i = 0; i < most_titles && lines.ahead(i); ++i) {
        const std::string content = trial.content(*lines.ahead(i));
        if (const auto start = list_start(content)) {
            title_skipper titles(lines, hints);
            for (; i > 0; --i)
                titles.skip(code.content(*lines.ahead(0)));
            titles.finish();
            return list_reader(lines, hints).read(code, *start);
        }
        if (!content.empty() && !is_title(content) && content.back() != '=')
            break;
    }
    return std::nullopt;
}

} // namespace gr::fde::detail
