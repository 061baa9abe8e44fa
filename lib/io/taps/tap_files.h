// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/line_reader.h"
#include "support/numbers.h"
#include <gnuradio/fde/text_hints.h>

namespace gr::fde::detail {

//! Taps from rows or columns, from a list in brackets, or from gr_filter_design.
vector_f read_text_taps(line_reader& lines, const text_hints& hints);

//! Taps from a NumPy file.
vector_f read_npy(input_file& file);

} // namespace gr::fde::detail
