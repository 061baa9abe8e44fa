// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/table_layout.h"

#include "io/common/column_names.h"
#include "io/common/fields.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

using rows = std::vector<std::string>;

//! The layout that a line names, as "time;I (V);Q (V)" does.
std::optional<table_layout> named_layout(std::string_view line)
{
    for (const char separator : { ';', '\t', ',', ' ' }) {
        const auto fields = split_fields(line, separator);
        if (const auto columns = complex_columns(columns_named(fields)))
            return table_layout{ separator, 0, fields.size(), *columns };
    }
    return std::nullopt;
}

//! The layout under pandas' header, such as ",0": the index has no name.
std::optional<table_layout> indexed_layout(std::string_view line, std::string_view next)
{
    if (line.empty() || !contains(",;\t", line.substr(0, 1)))
        return std::nullopt;
    const auto names = split_fields(line, line[0]), row = split_fields(next, line[0]);
    if (names.size() < 2 || names.size() != row.size() || !number_parser().real(row[0]))
        return std::nullopt;
    for (size_t i = 1; i < names.size(); ++i)
        if (names[i] != text(i - 1) && !is_title(names[i]))
            return std::nullopt;
    if (names.size() == 2 || (names.size() == 3 && names[1] == "0"))
        return table_layout{ line[0], 0, names.size(),
                             names.size() == 2 ? std::vector<size_t>{ 1 }
                                               : std::vector<size_t>{ 1, 2 } };
    return named_layout(line).value_or(table_layout{ line[0], 0, names.size(), {} });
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
    const bool is_long = values.size() > 7; // and then its times may be rounded
    const double step =
        values.size() > 2 ? (values.back() - values[0]) / real(values.size() - 1) : 0;
    for (size_t i = 1; i < values.size(); ++i)
        if (!(std::abs(values[i] - values[i - 1] - step) <
              (is_long ? 0.05 : 1e-3) * step))
            return false;
    return step > 0 && (is_long || values[0] == 0 ||
                        (step == 1 && (values[0] == 1 || values.size() > 4)));
}

//! A line before the rows.
struct heading {
    std::string text;
    bool is_comment;
};

//! A heading, cut into a name for each column. If it does not name them, there are none.
struct column_heading {
    column_heading(const heading& line, const table_layout& layout)
    {
        const bool by_tabs = layout.separator == ' ' && contains(line.text, "\t");
        names = split_fields(line.text, by_tabs ? '\t' : layout.separator);
        const bool by_spaces = names.size() == 1 && layout.width > 1;
        if (by_spaces)
            names = split_fields(line.text, ' ');
        if (names.size() != layout.width)
            names.clear();
        named = columns_named(names);
        if (by_spaces && std::count(named.begin(), named.end(), column::other) > 0)
            names.clear(); // a title, such as "Phase correction"
        // A sentence has as many words as there are columns by mere chance.
        is_a_list = names.size() > 1 && !line.is_comment && !by_spaces &&
                    (by_tabs || layout.separator != ' ');
    }

    std::vector<std::string_view> names;
    std::vector<column> named;
    bool is_a_list;
};

//! From the nearest heading that names each column.
std::vector<std::string> names_in(const std::deque<heading>& headings,
                                  const table_layout& layout)
{
    for (heading line : headings) {
        // Between blanks, a unit in brackets belongs to the name before it.
        for (size_t at = 1; at < line.text.size(); ++at)
            if (line.text[at - 1] == ' ' && contains("([", { &line.text[at], 1 }))
                line.text[at - 1] = '_';
        if (const column_heading found(line, layout); !found.names.empty())
            return { found.names.begin(), found.names.end() };
    }
    return {};
}

//! Honours or refuses a heading that names each column. Returns false if it does not.
bool follow_names(const line_reader& lines, const heading& line, table_layout& layout)
{
    const auto [names, named, is_a_list] = column_heading(line, layout);
    if (names.empty())
        return false;
    const bool are_words =
        std::all_of(names.begin(), names.end(), [](std::string_view name) {
            return !contains(trimmed(name.substr(0, name.find_first_of("(["))), " ") &&
                   !number_parser().real(name);
        });
    const bool starts_otherwise = named[0] != column::other && named[0] != column::real &&
                                  (names.size() > 1 || named[0] != column::index);
    if (const auto columns = complex_columns(named)) {
        layout.columns = *columns;
    } else if (named == std::vector{ column::index, column::other }) {
        layout.columns = { 1 };
    } else if (starts_otherwise ? are_words || is_a_list : are_words && is_a_list) {
        if (named[0] == column::frequency)
            lines.file().reject(
                "its header, ", excerpt(line.text),
                ", names columns of a response over frequency, which are neither "
                "taps nor samples; gr_fde design inverse makes a filter from it");
        lines.file().reject("its header, ", excerpt(line.text),
                            ", names columns other than the real and imaginary parts; to "
                            "take some anyway, give --columns ",
                            names.size(), names.size() > 1 ? " or --columns 1,2" : "");
    }
    return !layout.columns.empty();
}

//! Whether the first row is 0, 1, …, as pandas names columns, above numbers with a point.
bool starts_with_counts(const rows& sample, char separator)
{
    for (const std::string& row : sample) {
        const auto fields = split_fields(row, separator);
        for (size_t i = 0; i < fields.size(); ++i)
            if (&row == sample.data() ? fields[i] != text(i)
                                      : fields[i].find_first_of(".,ej") == fields[i].npos)
                return false;
    }
    return sample.size() > 2;
}

//! Nobody pads decimal numbers with zeros, and then uses only two digits.
bool looks_binary(const rows& sample)
{
    return sample.size() > 2 && sample[0].size() >= 6 &&
           std::any_of(sample.begin(), sample.end(),
                       [](const std::string& row) { return row[0] == '0'; }) &&
           std::all_of(sample.begin(), sample.end(), [&](const std::string& row) {
               return row.size() == sample[0].size() &&
                      row.find_first_not_of("01") == row.npos;
           });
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
        lines.file().reject(
            "its first column may be an index, a time or the real part; say "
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

//! Whether the rows start here, under a header with this layout.
bool is_first_row(const std::string& content, const table_layout& named)
{
    const auto fields = split_fields(content, named.separator);
    if (fields.size() == named.width) {
        const std::string_view value =
            fields[named.columns.empty() ? 0 : named.columns[0]];
        if (has_digit(value) && !is_title(value))
            return true;
    }
    // If it is at fault, it will be refused.
    return !is_title(content) && named.separator != ' ' && !contains(content, " ") &&
           fields.size() > 1;
}

//! Reads up to the first row. Returns the layout that its header names, if it has one.
std::optional<table_layout>
skip_titles(line_reader& lines, const text_hints& hints, std::deque<heading>& last_few)
{
    std::optional<table_layout> named;
    title_skipper titles(lines, hints);
    while (lines.ahead(0)) {
        const std::string line = *lines.ahead(0), content = content_of(line);
        const auto indexed =
            indexed_layout(content, lines.ahead(1) ? content_of(*lines.ahead(1)) : "");
        const bool is_named_row = named && is_first_row(content, *named);
        if (is_named_row || (!content.empty() && !indexed && !is_title(content))) {
            titles.finish();
            return is_named_row ? named : std::nullopt;
        }
        if (const auto layout = indexed ? indexed : named_layout(content))
            named = layout;
        const std::string words =
            content.empty() ? plain_text(trimmed(line, " \t#%!/")) : content;
        if (!words.empty())
            last_few.push_front({ words, content.empty() });
        last_few.resize(std::min<size_t>(last_few.size(), 3));
        titles.skip(indexed ? "" : content);
    }
    lines.file().reject("it holds no rows of numbers");
}

} // namespace

char hinted_mark(const text_hints& hints)
{
    if (!is_one_of(hints.decimal, { "", "point", "comma" }))
        refuse("decimal must be 'point' or 'comma', not '", hints.decimal, "'");
    return hints.decimal.empty() ? '\0' : hints.decimal == "point" ? '.' : ',';
}

table_layout find_layout(line_reader& lines, const text_hints& hints)
{
    std::deque<heading> headings;
    const std::optional<table_layout> named = skip_titles(lines, hints, headings);
    rows sample;
    for (size_t i = 0;
         sample.size() < 500 && (i < 5000 || sample.size() < 2) && lines.ahead(i); ++i)
        if (std::string content = content_of(*lines.ahead(i)); !content.empty())
            sample.push_back(std::move(content));

    if (looks_binary(sample) && hints.columns.empty())
        lines.file().reject(excerpt(sample[0]),
                            " looks like a number in radix 2; save the numbers as "
                            "decimals, or insist with --columns 1");

    table_layout layout;
    if (named)
        layout = *named;
    layout.decimal_mark = hinted_mark(hints);
    if (!named) {
        layout.separator =
            find_separator(lines, sample, layout.decimal_mark, hints.columns == "all");
        layout.width = split_fields(sample[0], layout.separator).size();
    }
    if (hints.columns == "all")
        return { layout.separator, layout.decimal_mark, std::nullopt, {} };
    const size_t width = layout.width.value();
    if (!named && starts_with_counts(sample, layout.separator) &&
        (width > 1 || hints.columns.empty())) {
        // A filter may well start with a zero.
        warn_about(
            lines, hints,
            text("line ", lines.number() + 1, ", ", excerpt(sample[0]),
                 width > 1
                     ? ", was skipped as pandas' header"
                     : ", was read as a value; if it is pandas' header, delete it"));
        if (std::string header; width > 1 && lines.next(header))
            sample.erase(sample.begin());
    }
    layout.names = names_in(headings, layout);
    if (!hints.columns.empty())
        layout.columns = hinted_columns(lines, hints.columns, width);
    // If some row does not fit, reading finds it.
    if (layout.columns.empty() &&
        rows_that_fit(sample, layout.separator, layout.decimal_mark, false) ==
            sample.size() &&
        std::none_of(headings.begin(), headings.end(), [&](const heading& line) {
            return follow_names(lines, line, layout);
        }))
        choose_columns(lines, sample, layout);
    return layout;
}

} // namespace gr::fde::detail
