// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>

namespace gr::fde::detail {

//! A time such as 2020-02-02T12:00:00.5Z, so many seconds later. Nothing if it is none.
std::optional<std::string> later_by(const std::string& time, double seconds);

} // namespace gr::fde::detail
