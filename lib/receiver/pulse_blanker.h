// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

namespace gr::fde::detail {

/*!
 * Turns pulses of noise down, in samples at two a symbol, so that a fit counts them for
 * as little as they are worth. What stays loud for long is left, as another signal.
 * Returns whether there were any.
 */
bool blank_pulses(gr_complex* x, size_t symbols);

} // namespace gr::fde::detail
