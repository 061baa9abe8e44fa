// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shifted_input.h"
#include <gnuradio/fde/reference_match.h>

namespace gr::fde::cli {

//! The main recording, and then the references.
using recordings = std::deque<shifted_input>;

//! For each reference. It is empty for one that is unrelated.
using matches = std::vector<std::optional<reference_match>>;

//! Shifts a reference so that its strongest path meets the tap `match.lead`.
inline void align(shifted_input& reference, const reference_match& match, int delay)
{
    reference.shift(match.lag + delay - match.lead);
}

//! Finds each reference's lag behind the main recording, or takes it from --lag, and
//! shifts it to suit a canceller of `ntaps` and `delay`. Throws if all are unrelated.
matches line_up(const command_line& line, recordings& all, int ntaps, int delay);

} // namespace gr::fde::cli
