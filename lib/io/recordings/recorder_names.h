// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/recording.h>

namespace gr::fde::detail {

//! The raw type that a recorder's name for a file implies, beyond its extension; or "".
std::string type_in_name(const std::string& path);

//! Fills in the rate and the frequency from a raw recording's name, or its side file.
void add_recorder_facts(const std::string& path, recording_info& info);

} // namespace gr::fde::detail
