// SPDX-License-Identifier: GPL-3.0-or-later
// A .coe file is statements, `keyword = value;`. A semicolon also starts a comment.

#include "io/common/number_table.h"
#include "io/taps/tap_files.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

class coe_reader
{
public:
    explicit coe_reader(line_reader& lines) : d_lines(lines) {}

    vector_f read()
    {
        for (std::string line; d_lines.next(line);)
            take_line(lower_case(plain_text(line)));
        const input_file& file = d_lines.file();
        if (d_values.empty() || d_expects_more)
            file.reject("it is truncated: its coefdata do not come to an end");
        if (d_promised && *d_promised != d_values.size())
            file.reject("it promises ", *d_promised, " taps, but has ", d_values.size());
        if (!d_radix &&
            std::none_of(d_values.begin(), d_values.end(), [](const std::string& value) {
                return value.find_first_of("-.") != value.npos;
            }))
            file.reject("it gives no radix; add a line 'radix=10;', or 16, or 2");
        return d_radix.value_or(10) == 10 ? decimals() : twos_complements(*d_radix);
    }

private:
    void take_line(std::string_view line)
    {
        const size_t semicolon = std::min(line.find(';'), line.size());
        std::string_view text =
            trimmed(line.substr(0, std::min(semicolon, line.find_first_of("#/"))));
        if (const size_t equals = text.find('='); equals != text.npos) {
            open(trimmed(text.substr(0, equals)));
            text = trimmed(text.substr(equals + 1));
        }
        if (!text.empty())
            is_data() ? take_values(text) : take_setting(text);
        if (semicolon == line.size() || d_key.empty())
            return;
        // Statements may share a line, but numbers after the end would be lost.
        const std::string_view rest = trimmed(line.substr(semicolon + 1));
        if (is_data() && number_parser().real(rest.substr(0, rest.find_first_of(",;"))))
            d_lines.reject(excerpt(rest), " comes after the end of the taps");
        d_expects_more = false;
        d_key.clear();
        const std::string_view next = trimmed(rest.substr(0, rest.find('=')));
        if (is_one_of(next, { "coefdata", "coefficient_width",
                              "memory_initialization_vector" }) &&
            ++d_sharing < 8)
            take_line(rest);
    }

    bool is_data() const
    {
        return is_one_of(d_key, { "coefdata", "memory_initialization_vector" });
    }

    void open(std::string_view key)
    {
        d_key = key;
        if (is_data() && !d_values.empty())
            d_lines.reject("there is a second list of taps");
        d_is_memory |= key == "memory_initialization_vector";
    }

    void take_setting(std::string_view text)
    {
        if (d_key.empty())
            d_lines.reject(excerpt(text), " belongs to no keyword");
        if (d_key == "component_name")
            return;
        const double value = number_parser().real(text).value_or(0);
        const size_t whole = value >= 1 && value < 1e9 && value == std::floor(value)
                                 ? static_cast<size_t>(value)
                                 : 0;
        const bool is_radix =
            is_one_of(d_key, { "radix", "memory_initialization_radix" });
        if (is_radix && (whole == 2 || whole == 10 || whole == 16))
            d_radix = static_cast<int>(whole);
        else if (d_key == "coefficient_width" && whole >= 1 && whole <= 64)
            d_width = whole;
        else if (d_key == "number_of_taps" && whole > 0)
            d_promised = whole;
        else
            d_lines.reject(excerpt(d_key), " is ", excerpt(text),
                           ", which cannot be honoured. A radix of 2, 10 or 16 and a "
                           "coefficient_width of up to 64 can.");
    }

    void take_values(std::string_view text)
    {
        d_expects_more = text.back() == ',';
        for (const std::string_view group : split_fields(trimmed(text, " \t,"), ',')) {
            if (group.empty())
                d_lines.reject("a value is missing");
            for (const std::string_view value : split_fields(group, ' '))
                d_values.emplace_back(value);
        }
        check_count(d_lines, d_values.size());
    }

    template <class... Parts>
    [[noreturn]] void reject_value(const std::string& value, const Parts&... cause) const
    {
        d_lines.file().reject("tap ", &value - d_values.data() + 1, ", ", excerpt(value),
                              ", ", cause...);
    }

    vector_f decimals() const
    {
        vector_f taps;
        for (const std::string& value : d_values) {
            const double number = number_parser('.').real(value).value_or(NAN);
            if (!std::isfinite(static_cast<float>(number)))
                reject_value(value, "is not a number in radix 10");
            taps.emplace_back(number);
        }
        return taps;
    }

    vector_f twos_complements(int radix) const
    {
        std::vector<uint64_t> codes;
        for (const std::string& value : d_values) {
            const char* end = value.data() + value.size();
            const auto [stop, error] =
                std::from_chars(value.data(), end, codes.emplace_back(), radix);
            if (error != std::errc() || stop != end)
                reject_value(value, "is not a number in radix ", radix);
        }
        const size_t width = d_width ? *d_width : evident_width(radix, codes);
        vector_f taps;
        for (size_t i = 0; i < codes.size(); ++i) {
            if (codes[i] >> (width - 1) > 1)
                reject_value(d_values[i], "does not fit the coefficient_width of ",
                             width);
            taps.emplace_back(static_cast<int64_t>(codes[i] << (64 - width)) >>
                              (64 - width));
        }
        return taps;
    }

    //! The width shows if all values have the same number of digits, and some use them
    //! all.
    size_t evident_width(int radix, const std::vector<uint64_t>& codes) const
    {
        const size_t digits = d_values[0].size(), width = digits * (radix == 2 ? 1 : 4);
        const bool is_even =
            std::all_of(d_values.begin(), d_values.end(),
                        [&](const std::string& value) { return value.size() == digits; });
        const bool is_full =
            width <= 64 &&
            *std::max_element(codes.begin(), codes.end()) >> (width - 1) != 0;
        // What a memory holds may well be unsigned.
        if (!is_even || width > 64 || (is_full ? d_is_memory : radix != 2))
            d_lines.file().reject("in radix ", radix,
                                  ", only the width tells which taps are negative; add a "
                                  "line such as 'coefficient_width=16;'");
        return width;
    }

    line_reader& d_lines;
    std::string d_key; //!< of the statement that is open
    std::vector<std::string> d_values;
    std::optional<int> d_radix;
    std::optional<size_t> d_width, d_promised;
    bool d_is_memory = false, d_expects_more = false;
    size_t d_sharing = 0;
};

} // namespace

vector_f read_coe(line_reader& lines) { return coe_reader(lines).read(); }

} // namespace gr::fde::detail
