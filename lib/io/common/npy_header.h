// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/input_file.h"
#include "io/common/sample_type.h"

namespace gr::fde::detail {

//! A NumPy array of one dimension, one row or one column.
struct npy_header {
    //! Leaves the file at the first value.
    explicit npy_header(input_file& file);

    uint64_t count = 0;
    size_t parts = 1; //!< of each value: 2 if they are complex
    sample_type type{};
};

//! The next `n` bytes, which the header has promised.
std::string promised_bytes(input_file& file, size_t n);

} // namespace gr::fde::detail
