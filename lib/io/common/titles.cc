// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/titles.h"

#include "io/common/fields.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

size_t numbers_in(std::string_view text)
{
    std::string spaced(text.substr(0, 4096));
    for (const char mark : std::string_view(";=:\t \""))
        std::replace(spaced.begin(), spaced.end(), mark, ',');
    const auto fields = split_fields(spaced, ',');
    return std::count_if(fields.begin(), fields.end(), [](std::string_view field) {
        return has_digit(field) && number_parser().complex(field);
    });
}

//! Whether it goes on with several numbers, as "taps: 0.1, 0.2" does.
bool starts_data(std::string_view title)
{
    const size_t sign = title.find_first_of("=:");
    const std::string_view rest =
        sign == title.npos ? "" : trimmed(title.substr(sign + 1));
    const std::vector<std::string> words = words_of(rest);
    const bool is_numbers =
        rest.find_first_of(":/") == rest.npos &&
        std::all_of(words.begin(), words.end(), [](const std::string& word) {
            return is_one_of(word, { "e", "i", "j" });
        });
    return is_numbers && !rest.empty() &&
           numbers_in(rest) > (contains(rest, " ") ? 1 : 2) && !contains(rest, ",,");
}

//! Whether it says that the numbers are not decimal, as MATLAB's and Intel's files do.
bool names_a_radix(std::string_view line)
{
    const std::vector<std::string> words = words_of(line.substr(0, 4096));
    return std::adjacent_find(words.begin(), words.end(),
                              [](const std::string& key, const std::string& value) {
                                  return is_one_of(key, { "radix", "format" }) &&
                                         is_one_of(value, { "hex", "hexadecimal", "bin",
                                                            "binary", "oct", "octal" });
                              }) != words.end() ||
           (words == std::vector<std::string>{ "radix" } && !contains(line, "10"));
}

} // namespace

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
    if (!is_letter(content[0]) && has_digit(first) &&
        lower_case(trimmed(first, " +-")).find_first_not_of("0123456789abcdefxul") ==
            first.npos)
        return false; // hexadecimal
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

void warn_about(const line_reader& lines,
                const text_hints& hints,
                const std::string& message)
{
    pass_warning(text(lines.file().name(), ": ", message), hints.warn);
}

void title_skipper::skip(std::string_view content)
{
    std::string line;
    d_lines.next(line);
    if (names_a_radix(line))
        d_lines.reject(
            excerpt(line),
            " sets a radix, which only a .coe file can; save the numbers as decimals");
    if (content.empty())
        return;
    const std::string shown = text("line ", d_lines.number(), ", ", excerpt(content));
    d_start_of_data = starts_data(content) ? shown : "";
    if (numbers_in(content) > 0 && ++d_with_numbers <= 3)
        d_shown += (d_shown.empty() ? "" : "; ") + shown;
}

void title_skipper::finish() const
{
    if (!d_start_of_data.empty())
        d_lines.file().reject(d_start_of_data,
                              ", has numbers behind a name. If they are values, remove "
                              "the name; if not, start the line with #");
    if (d_with_numbers > 0)
        warn_about(
            d_lines, d_hints,
            text("skipped as titles, with their numbers: ", d_shown,
                 d_with_numbers > 3 ? text("; and ", d_with_numbers - 3, " more") : ""));
}

} // namespace gr::fde::detail
