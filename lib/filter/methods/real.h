// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Two ways to run a complex method on a real stream.

#include "filter/methods/method.h"

namespace gr::fde::detail {

/*!
 * \brief A real FIR for a stream whose samples are read two at a time, as I and Q.
 *
 * It is a widely linear filter of half the length, at half the rate.
 */
owned_taps taps_for_pairs(const tap_span& taps);

//! Runs `filter`, which has such taps and keeps every output. It cannot interpolate.
real_method_ptr<float> make_paired(method_ptr filter, const tap_span& pair_taps);

//! Gives each sample a Q of zero.
template <class Out>
real_method_ptr<Out> make_widened(method_ptr filter, cadence rate);

} // namespace gr::fde::detail
