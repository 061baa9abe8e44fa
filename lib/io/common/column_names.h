// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace gr::fde::detail {

//! What a column's name says that it holds.
enum class column { real, imaginary, index, time, frequency, magnitude, phase, other };

std::vector<column> columns_named(const std::vector<std::string_view>& names);

//! The columns of the real and the imaginary part, if exactly one is named as each.
std::optional<std::vector<size_t>> complex_columns(const std::vector<column>& named);

} // namespace gr::fde::detail
