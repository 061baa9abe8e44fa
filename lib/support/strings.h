// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gr::fde::detail {

// Unlike the standard library's, these ignore the locale.
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c | 32) >= 'a' && (c | 32) <= 'z'; }

inline std::string lower_case(std::string_view text)
{
    std::string result(text);
    for (char& c : result)
        c = is_letter(c) ? static_cast<char>(c | 32) : c;
    return result;
}

inline std::string_view trimmed(std::string_view text, const char* unwanted = " \t")
{
    text.remove_prefix(std::min(text.find_first_not_of(unwanted), text.size()));
    return text.substr(0, text.find_last_not_of(unwanted) + 1);
}

inline bool starts_with(std::string_view text, std::string_view start)
{
    return text.substr(0, start.size()) == start;
}

inline bool contains(std::string_view text, std::string_view part)
{
    return text.find(part) != std::string_view::npos;
}

inline bool has_digit(std::string_view text)
{
    return std::any_of(text.begin(), text.end(), is_digit);
}

//! Whether it is all printable ASCII, tabs and line ends.
inline bool has_only_text(std::string_view text)
{
    return std::all_of(text.begin(), text.end(), [](char c) {
        return (c >= ' ' && c <= '~') || contains("\t\r\n", { &c, 1 });
    });
}

inline bool is_one_of(std::string_view word,
                      std::initializer_list<std::string_view> words)
{
    return std::find(words.begin(), words.end(), word) != words.end();
}

//! In lower case, and without its dot.
inline std::string extension_of(const std::string& path)
{
    return lower_case(trimmed(std::filesystem::path(path).extension().string(), "."));
}

inline bool is_touchstone(const std::string& path)
{
    const std::string kind = extension_of(path);
    return kind == "ts" ||
           (kind.size() == 3 && kind[0] == 's' && is_digit(kind[1]) && kind[2] == 'p');
}

//! The start of some text from a file, fit for a message.
inline std::string excerpt(std::string_view text)
{
    std::string shown(text.substr(0, 40));
    std::replace_if(
        shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
    return "'" + shown + (text.size() > 40 ? "...'" : "'");
}

//! Adds `value` with the digits that any reader needs to get the same float back.
inline void append_exactly(std::string& text, float value)
{
    char digits[32];
    text.append(digits, std::to_chars(digits, std::end(digits), value,
                                      std::chars_format::scientific, 8)
                            .ptr);
}

} // namespace gr::fde::detail
