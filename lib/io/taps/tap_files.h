// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/line_reader.h"
#include "support/numbers.h"
#include <gnuradio/fde/text_hints.h>

namespace gr::fde::detail {

//! Taps from rows or columns.
vector_f read_tap_table(line_reader& lines, const text_hints& hints);

//! Taps from a list in brackets, as in Python, C or MATLAB. Without one, nothing is read.
std::optional<vector_f> read_tap_list(line_reader& lines, const text_hints& hints);

//! Taps from gr_filter_design's CSV.
vector_f read_filter_design(line_reader& lines);

//! Taps from a Xilinx .coe file.
vector_f read_coe(line_reader& lines);

//! Taps from a NumPy file.
vector_f read_npy(input_file& file);

void check_count(const line_reader& lines, size_t taps);

} // namespace gr::fde::detail
