// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/number_table.h"

#include "support/strings.h"

namespace gr::fde::detail {

gr_complex
value_of(const line_reader& lines, number_parser& parser, std::string_view field)
{
    const auto value = parser.complex(field);
    if (!value)
        lines.reject(field.empty() ? "a value is missing" : excerpt(field),
                     field.empty() ? ""
                     : number_parser().complex(field)
                         ? " has a different decimal mark from the rest"
                         : " is not a number");
    if (!is_finite(gr_complex(*value)))
        lines.reject(excerpt(field), " is not a finite number in single precision");
    return gr_complex(*value);
}

bool number_table::append_row(vector_f& values)
{
    std::string content;
    while (content.empty()) {
        if (!d_lines.next(d_line))
            return false;
        content = content_of(d_line);
    }
    const auto fields = split_fields(content, d_layout.separator);
    if (fields.empty())
        d_lines.reject(excerpt(content), " is not a number");
    if (fields.size() != d_layout.width.value_or(fields.size()))
        d_lines.reject(excerpt(content), " has ", fields.size(),
                       fields.size() == 1 ? " field" : " fields",
                       ", but the rows before have ", *d_layout.width);

    const std::vector<size_t>& columns = d_layout.columns;
    const auto value = [&](size_t column) {
        const bool complex = has_imaginary_unit(fields[column]);
        const gr_complex result = value_of(d_lines, d_parser, fields[column]);
        if (complex && columns.size() == 2)
            d_lines.reject(excerpt(fields[column]),
                           " is complex, in a column of real or imaginary parts; to take "
                           "every number, use --columns all");
        d_complex |= complex || columns.size() == 2;
        return result;
    };
    if (columns.size() == 2) {
        const float re = value(columns[0]).real();
        values.emplace_back(re, value(columns[1]).real());
    } else if (columns.size() == 1) {
        values.push_back(value(columns[0]));
    } else {
        for (size_t column = 0; column < fields.size(); ++column)
            values.push_back(value(column));
    }
    return true;
}

} // namespace gr::fde::detail
