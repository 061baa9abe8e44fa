// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/fields.h"
#include "io/common/table_layout.h"

namespace gr::fde::detail {

//! Complex values from rows of text, as spreadsheets and instruments save them.
class number_table
{
public:
    number_table(line_reader& lines, const text_hints& hints)
        : d_lines(lines),
          d_layout(find_layout(lines, hints)),
          d_parser(d_layout.decimal_mark)
    {
    }

    //! Adds the values of the next row. Returns false at the end.
    bool append_row(vector_f& values);

    //! Whether any value so far was given an imaginary part.
    bool is_complex() const { return d_complex; }

private:
    line_reader& d_lines;
    table_layout d_layout;
    number_parser d_parser;
    std::string d_line;
    bool d_complex = false;
};

//! The number in a field of the line that was read last; anything else is refused.
gr_complex
value_of(const line_reader& lines, number_parser& parser, std::string_view field);

} // namespace gr::fde::detail
