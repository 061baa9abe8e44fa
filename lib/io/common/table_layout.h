// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/line_reader.h"
#include <gnuradio/fde/text_hints.h>
#include <vector>

namespace gr::fde::detail {

//! How the rows of a text file hold their numbers.
struct table_layout {
    char separator = ' ';
    char decimal_mark = 0;       //!< 0 for either
    std::optional<size_t> width; //!< fields in each row, unless any number will do
    std::vector<size_t> columns; //!< real, then any imaginary; empty for every field
};

//! A line without its comment, and with plain_text().
std::string content_of(std::string_view line);

//! Whether content before the first row is a title or header, rather than a damaged row.
bool is_title(std::string_view content);

/*!
 * \brief Reads the titles, and works out the layout from the rows after them.
 *
 * Every layout is tried. If two fit and would give different numbers, it refuses and
 * names the hint that decides.
 */
table_layout find_layout(line_reader& lines, const text_hints& hints);

//! '.', ',' or 0, as hinted.
char hinted_mark(const text_hints& hints);

} // namespace gr::fde::detail
