// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/fields.h"
#include "io/common/line_reader.h"
#include "support/strings.h"
#include <gnuradio/fde/touchstone.h>

namespace gr::fde {

using namespace detail;

namespace {

class touchstone_reader
{
public:
    explicit touchstone_reader(input_file& file) : d_lines(file, largest_text) {}

    frequency_response read()
    {
        for (std::string line; d_lines.next(line);) {
            const std::string content = without_comment(line);
            if (starts_with(content, "["))
                take_keyword(content);
            else if (starts_with(content, "#"))
                take_options(std::string_view(content).substr(1));
            else if (!content.empty() && d_part != part::other)
                take_numbers(content);
        }
        const input_file& file = d_lines.file();
        const size_t count = d_points.size();
        if (!d_row.empty())
            reject_row();
        if (count == 0)
            file.reject("it holds no network data");
        if (d_promised && *d_promised != static_cast<double>(count))
            file.reject("it is truncated or damaged: its ", count,
                        " whole rows are not what it promises");
        std::stable_sort(d_points.begin(), d_points.end(),
                         [](const auto& a, const auto& b) { return a.first < b.first; });
        frequency_response result;
        for (const auto& [frequency, value] : d_points) {
            result.frequencies.push_back(frequency);
            result.response.push_back(value);
        }
        return result;
    }

private:
    enum class part { network, noise, other };

    static std::string without_comment(std::string_view line)
    {
        return lower_case(trimmed(plain_text(line.substr(0, line.find('!')))));
    }

    [[noreturn]] void reject_row() const
    {
        d_lines.reject("the row has ", d_row.size(), " numbers, not ",
                       d_part == part::noise ? 5 : d_width,
                       ": it is truncated, or not of a two-port");
    }

    //! Whether the next numbers are whole pairs, with no frequency before them.
    bool row_goes_on()
    {
        for (size_t i = 0; i < 100 && d_lines.ahead(i); ++i)
            if (const std::string next = without_comment(*d_lines.ahead(i));
                !next.empty())
                return split_fields(next, ' ').size() % 2 == 0;
        return false;
    }

    void take_options(std::string_view line)
    {
        if (std::exchange(d_has_options, true))
            return; // only the first counts
        if (!d_points.empty())
            d_lines.reject("the option line comes after the data");
        const auto words = split_fields(line, ' ');
        for (size_t i = 0; i < words.size(); ++i) {
            const std::string_view word = words[i];
            if (is_one_of(word, { "hz", "khz", "mhz", "ghz" }))
                d_unit = word == "hz"    ? 1
                         : word == "khz" ? 1e3
                         : word == "mhz" ? 1e6
                                         : 1e9;
            else if (is_one_of(word, { "ma", "db", "ri" }))
                d_format = word;
            else if (is_one_of(word, { "y", "z", "h", "g" }))
                d_lines.reject("it holds ", excerpt(word),
                               " parameters; only S parameters can be used");
            else if (word == "r") // each port may have its own impedance
                while (i + 1 < words.size() && number_parser().real(words[i + 1]))
                    ++i;
            else if (word != "s")
                d_lines.reject(excerpt(word), " is not a Touchstone option");
        }
    }

    void take_keyword(std::string_view line)
    {
        const size_t end = line.find(']');
        if (end == line.npos)
            d_lines.reject(excerpt(line), " is not a keyword");
        const std::string_view key = line.substr(1, end - 1),
                               value = trimmed(line.substr(end + 1));
        d_version_2 = true;
        d_part = key == "network data" ? part::network : part::other;
        if (key == "number of ports" && value != "2")
            d_lines.reject("it has ", excerpt(value),
                           " ports; only two-port files can be used");
        if (key == "mixed-mode order")
            d_lines.reject("mixed-mode parameters cannot be used");
        if (key == "number of frequencies")
            d_promised = number_parser().real(value);
        if (key == "matrix format")
            d_width = value == "full" ? 9 : 7;
        if (key == "two-port data order" && is_one_of(value, { "12_21", "21_12" }))
            d_s12_first = value == "12_21";
        if (key == "network data" && !d_s12_first.has_value())
            d_lines.reject("no [Two-Port Data Order] says which pair is S21");
    }

    void take_numbers(std::string_view line)
    {
        for (const std::string_view field : split_fields(line, ' ')) {
            const auto value = d_parser.real(field);
            if (!value || std::isnan(*value) || *value == INFINITY)
                d_lines.reject(excerpt(field), " is not a number");
            d_row.push_back(*value);
        }
        const double frequency = d_row[0] * d_unit;
        if (d_row.size() < d_width &&
            (d_version_2 || (d_row.size() % 2 == 1 && row_goes_on())))
            return;
        // Noise rows start where the frequency falls.
        if (d_row.size() == 5 && (d_part == part::noise || frequency <= d_highest)) {
            d_part = part::noise;
            d_row.clear();
            return;
        }
        if (d_row.size() != d_width || d_part == part::noise)
            reject_row();
        d_highest = std::max(d_highest, frequency);

        const double* s21 = &d_row[d_width == 9 && d_s12_first.value_or(false) ? 5 : 3];
        const gr_complex value(
            d_format == "ri" ? complex_d(s21[0], s21[1])
                             : (d_format == "db" ? std::pow(10, s21[0] / 20) : s21[0]) *
                                   phasor(s21[1] / 360));
        if (!is_finite(value) || !std::isfinite(frequency))
            d_lines.reject("its values are out of range");
        d_points.emplace_back(frequency, value);
        d_row.clear();
    }

    line_reader d_lines;
    number_parser d_parser;
    part d_part = part::network;
    bool d_has_options = false, d_version_2 = false;
    double d_unit = 1e9, d_highest = -HUGE_VAL;
    std::string d_format = "ma";
    size_t d_width = 9;
    std::optional<bool> d_s12_first;
    std::optional<double> d_promised;
    std::vector<double> d_row;
    std::vector<std::pair<double, gr_complex>> d_points;
};

} // namespace

frequency_response load_touchstone(const std::string& path)
{
    input_file file(path);
    return touchstone_reader(file).read();
}

} // namespace gr::fde
