// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/input_file.h"
#include <vector>

namespace gr::fde::detail {

//! Where a file lies in an archive. Its name is only ever compared, and never opened.
struct archive_member {
    std::string name;
    uint64_t first, size;
};

//! The plain files of an uncompressed tar archive, of which it may have 10,000.
std::vector<archive_member> members_of(input_file& file);

} // namespace gr::fde::detail
