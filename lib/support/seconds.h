// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>

namespace gr::fde::detail {

constexpr double in_seconds(std::chrono::duration<double> span) { return span.count(); }

} // namespace gr::fde::detail
