// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What our blocks ask of the scheduler's buffers. A size that a user has set always wins.

#include <gnuradio/block.h>

namespace gr::fde::detail {

//! Before the buffers exist: asks for `items` in each output's, be that more or fewer
//! than usual.
void suggest_output_buffers(block& b, int outputs, long items);

/*!
 * From start(): lets the input's buffer hold `items`.
 *
 * The usual way to ask, an output multiple, overrides the limit that a user has put on
 * the block upstream, and a block cannot see that limit in time. So the buffer is
 * replaced instead, while no block is working yet, and only if it is empty, unshared and
 * of the default size.
 */
void enlarge_input_buffer(block& b, long items);

//! Whether upstream is done, with `count` items unread; any number if it is negative.
bool input_ends_after(const block& b, int count);

//! Out of line, since the logger's templates are slow to compile.
void log_warning(logger& log, const std::string& message);

} // namespace gr::fde::detail
