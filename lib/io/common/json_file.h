// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/line_reader.h"
#include <nlohmann/json.hpp>

namespace gr::fde::detail {

using json = nlohmann::json;

//! The object that the rest of the lines hold. Damage and deep nesting are refused.
json read_json_object(line_reader& lines);

//! A member that, if it is there, must be a whole number of at least 0.
std::optional<uint64_t>
whole_number(const input_file& file, const json& object, const char* key);

//! A member that, if it is there, must be a number above 0.
std::optional<double>
positive_number(const input_file& file, const json& object, const char* key);

//! A member that, if it is there, must be a string.
std::optional<std::string>
string_member(const input_file& file, const json& object, const char* key);

} // namespace gr::fde::detail
