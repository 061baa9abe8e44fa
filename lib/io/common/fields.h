// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// One line of text into fields, and one field into a number.

#include "support/numbers.h"
#include <optional>
#include <string>
#include <string_view>

namespace gr::fde::detail {

//! With plain minus signs and spaces for the typographic ones.
std::string plain_text(std::string_view line);

/*!
 * The fields between separators, without quotes and outer spaces, and without empty ones
 * at the end. A separator of ' ' stands for any run of blanks outside a complex number.
 */
std::vector<std::string_view> split_fields(std::string_view line, char separator);

//! Reads numbers whose decimal mark is a point or a comma, but the same in all of them.
class number_parser
{
public:
    //! \param mark '.', ',' or 0 to take the first that comes
    explicit number_parser(char mark = 0) : d_mark(mark) {}

    std::optional<double> real(std::string_view field);

    //! Also 1+2j, (1+2j), 1 + 2i and 0.5j.
    std::optional<complex_d> complex(std::string_view field);

private:
    char d_mark;
};

//! Whether a field is written with an imaginary part.
bool has_imaginary_unit(std::string_view field);

} // namespace gr::fde::detail
