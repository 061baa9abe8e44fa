// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/table_layout.h"

#include "io/common/fields.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

using rows = std::vector<std::string>;

bool has_digit(std::string_view text)
{
    return std::any_of(text.begin(), text.end(), is_digit);
}

//! The runs of letters, in lower case.
std::vector<std::string> words_of(std::string_view text)
{
    std::string letters = lower_case(text);
    std::replace_if(letters.begin(), letters.end(), std::not_fn(is_letter), ',');
    std::vector<std::string> words;
    for (const std::string_view word : split_fields(letters, ','))
        if (!word.empty())
            words.emplace_back(word);
    return words;
}

//! The layout that a line names, as "time;I (V);Q (V)" does.
std::optional<table_layout> named_layout(std::string_view line)
{
    for (const char separator : { ';', '\t', ',', ' ' }) {
        const auto fields = split_fields(line, separator);
        std::vector<size_t> real, imaginary;
        for (size_t i = 0; i < fields.size(); ++i) {
            bool re = false, im = false;
            for (const std::string& word : words_of(fields[i])) {
                re |= is_one_of(word,
                                { "i", "re", "real", "inphase", "idata", "realteil" });
                im |= is_one_of(word, { "q", "im", "imag", "imaginary", "quadrature",
                                        "qdata", "imagin" });
            }
            if (re != im)
                (re ? real : imaginary).push_back(i);
        }
        if (real.size() == 1 && imaginary.size() == 1)
            return table_layout{ separator, 0, fields.size(), { real[0], imaginary[0] } };
    }
    return std::nullopt;
}

//! How many of the rows read as numbers, in equal widths, with this separator.
size_t rows_that_fit(const rows& sample, char separator, char mark, bool any_width)
{
    number_parser parser(mark);
    const size_t width = std::max<size_t>(split_fields(sample[0], separator).size(), 1);
    size_t count = 0;
    for (const std::string& row : sample) {
        const auto fields = split_fields(row, separator);
        if ((fields.size() != width && !any_width) ||
            !std::all_of(fields.begin(), fields.end(),
                         [&](std::string_view field) { return parser.complex(field); }))
            break;
        ++count;
    }
    return count;
}

//! Nobody writes the two numbers 0 and 5 as "0,05".
bool shows_decimal_commas(const rows& sample)
{
    return std::any_of(sample.begin(), sample.end(), [](const std::string& row) {
        const std::string_view size = trimmed(row, "+-");
        return starts_with(size, "0,0") && size.size() > 3 && is_digit(size[3]);
    });
}

char find_separator(const line_reader& lines,
                    const rows& sample,
                    char mark,
                    bool any_width)
{
    const auto fit = [&](char separator) {
        return rows_that_fit(sample, separator, mark, any_width);
    };
    const size_t by_semicolon = fit(';'), by_blank = fit(' '), by_comma = fit(',');
    const char other = by_semicolon > by_blank ? ';' : ' ';
    const size_t by_other = std::max(by_semicolon, by_blank);
    if (by_comma != by_other)
        return by_comma > by_other ? ',' : other;
    const auto telling =
        std::find_if(sample.begin(), sample.end(), [&](const std::string& row) {
            return split_fields(row, ',') != split_fields(row, other);
        });
    if (telling == sample.end() || mark == ',' || shows_decimal_commas(sample))
        return other;
    if (by_comma < sample.size()) // neither fits: the likelier gives the clearer message
        return contains(sample[0], ";") ? ';' : contains(sample[0], ",") ? ',' : ' ';
    lines.file().reject("the comma in ", excerpt(*telling),
                        " may be a decimal mark or may separate numbers; say which with "
                        "--decimal comma or --decimal point");
}

//! Whether the first column counts up by a fixed step, as an index or a time does.
bool starts_with_index(const rows& sample, char separator)
{
    std::vector<double> values;
    for (const std::string& row : sample) {
        const auto fields = split_fields(row, separator);
        values.push_back(fields.empty() ? NAN
                                        : number_parser().real(fields[0]).value_or(NAN));
    }
    const double step = values.size() > 2 ? values[1] - values[0] : 0;
    for (size_t i = 2; i < values.size(); ++i)
        if (!(std::abs(values[i] - values[i - 1] - step) < 1e-3 * step))
            return false;
    return step > 0 &&
           (values[0] == 0 || (step == 1 && (values[0] == 1 || values.size() > 4)));
}

void choose_columns(const line_reader& lines, const rows& sample, table_layout& layout)
{
    const auto first = split_fields(sample[0], layout.separator);
    const bool complex = std::any_of(first.begin(), first.end(), has_imaginary_unit);
    if (layout.width == 1 || (sample.size() == 1 && (layout.width > 2 || complex)))
        return;
    if (sample.size() == 1)
        lines.file().reject(excerpt(sample[0]),
                            " may be two real values or one complex value; say which "
                            "with --columns all or --columns 1,2");
    if (layout.width > 2)
        lines.file().reject(
            "it has ", first.size(),
            " columns, and no header that names I and Q; choose with --columns, as in "
            "--columns 2,3, or take every number with --columns all");
    if (starts_with_index(sample, layout.separator))
        lines.file().reject("its first column may be an index or the real part; say "
                            "which with --columns 2 or --columns 1,2");
    layout.columns = { 0, 1 };
}

std::vector<size_t>
hinted_columns(const line_reader& lines, const std::string& hint, size_t width)
{
    std::vector<size_t> columns;
    for (const std::string_view field : split_fields(hint, ',')) {
        const double column = number_parser().real(field).value_or(0);
        if (!(column >= 1) || column != std::floor(column) || columns.size() == 2)
            refuse("columns must be 'all', or one or two numbers from 1 on, not '", hint,
                   "'");
        if (column > static_cast<double>(width))
            lines.file().reject("there is no column ", column, ": it has ", width);
        columns.push_back(static_cast<size_t>(column) - 1);
    }
    return columns;
}

//! Reads up to the first row. Returns the layout that its header names, if it has one.
std::optional<table_layout> skip_titles(line_reader& lines)
{
    std::optional<table_layout> named;
    for (std::string line; lines.ahead(0); lines.next(line)) {
        const std::string content = content_of(*lines.ahead(0));
        if (content.empty())
            continue;
        if (named) {
            const auto fields = split_fields(content, named->separator);
            if (fields.size() == named->width && has_digit(fields[named->columns[0]]) &&
                !is_title(fields[named->columns[0]]))
                return named;
        }
        if (!is_title(content)) {
            if (named && named->separator != ' ' && !contains(content, " ") &&
                split_fields(content, named->separator).size() > 1)
                return named; // the row is at fault, and will be refused
            return std::nullopt;
        }
        if (const auto layout = named_layout(content))
            named = layout;
    }
    lines.file().reject("it holds no rows of numbers");
}

} // namespace

std::string content_of(std::string_view line)
{
    // What a spreadsheet puts in a cell that has no value is no comment.
    for (const char* fault :
         { "#N/A", "#NV", "#DIV/0", "#VALUE!", "#WERT!", "#REF!", "#NAME?", "#NUM!" })
        if (contains(line, fault))
            return plain_text(trimmed(line));
    line = line.substr(0, std::min(line.find_first_of("#%!"), line.find("//")));
    std::string content = plain_text(line);
    const std::string_view pair = trimmed(content); // as C++ prints a complex number
    if (starts_with(pair, "(") && pair.find(')') == pair.size() - 1 &&
        std::count(pair.begin(), pair.end(), ',') == 1 && !has_imaginary_unit(pair)) {
        content = std::string(trimmed(pair, "()"));
        content.insert(content.find(',') + 1, " ");
    }
    return trimmed(content, " \t,;\"").empty() ? "" : std::string(trimmed(content, " "));
}

bool is_title(std::string_view content)
{
    content = trimmed(content.substr(0, 4096), " \t\"'([{,;");
    const std::string_view first = content.substr(0, content.find_first_of(",;\t"));
    const std::vector<std::string> words = words_of(first);
    if (content.empty() || content[0] == '#' ||
        is_one_of(lower_case(trimmed(first, " +-")),
                  { "nan", "inf", "n/a", "na", "null" }))
        return false;
    if (!has_digit(first))
        return !words.empty() || !has_digit(content);
    // "59 taps" is a title, but "0.5x", "O.5" and "about 0.5, 2" are damaged rows.
    const auto is_number = [](std::string_view field) {
        return number_parser().complex(trimmed(field, " \t\""));
    };
    const std::string_view rest =
        content.substr(std::min(first.size() + 1, content.size()));
    if (is_number(first.substr(first.find_last_of(" ~<>") + 1)) &&
        is_number(rest.substr(0, rest.find_first_of(",;\t"))))
        return false;
    const bool starts_as_fraction =
        contains(first.substr(0, first.find(' ')), ".") && !is_letter(content[0]);
    return !starts_as_fraction &&
           std::any_of(words.begin(), words.end(), [&](const std::string& word) {
               return word.size() > (is_letter(content[0]) ? 1 : 2) &&
                      !is_one_of(word, { "nan", "inf" });
           });
}

char hinted_mark(const text_hints& hints)
{
    if (!is_one_of(hints.decimal, { "", "point", "comma" }))
        refuse("decimal must be 'point' or 'comma', not '", hints.decimal, "'");
    return hints.decimal.empty() ? '\0' : hints.decimal == "point" ? '.' : ',';
}

table_layout find_layout(line_reader& lines, const text_hints& hints)
{
    const std::optional<table_layout> named = skip_titles(lines);
    rows sample;
    for (size_t i = 0;
         sample.size() < 500 && (i < 5000 || sample.size() < 2) && lines.ahead(i); ++i)
        if (std::string content = content_of(*lines.ahead(i)); !content.empty())
            sample.push_back(std::move(content));

    table_layout layout = named.value_or(table_layout());
    layout.decimal_mark = hinted_mark(hints);
    if (!named) {
        layout.separator =
            find_separator(lines, sample, layout.decimal_mark, hints.columns == "all");
        layout.width = split_fields(sample[0], layout.separator).size();
    }
    if (hints.columns == "all")
        return { layout.separator, layout.decimal_mark, std::nullopt, {} };
    if (!hints.columns.empty())
        layout.columns = hinted_columns(lines, hints.columns, layout.width.value());
    else if (!named && rows_that_fit(sample, layout.separator, layout.decimal_mark,
                                     false) == sample.size())
        choose_columns(lines, sample,
                       layout); // otherwise, reading finds the row at fault
    return layout;
}

} // namespace gr::fde::detail
