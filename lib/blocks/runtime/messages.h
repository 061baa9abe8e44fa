// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/coefficient_data.h"
#include <gnuradio/basic_block.h>
#include <gnuradio/tags.h>

namespace gr::fde::detail {

//! Reads a dict, or one (key . value) pair. Throws std::invalid_argument with the cause.
//! \param has_bins whether v, w and h are bins, which may also be written V, W and H
coefficient_edit read_coefficient_message(const pmt::pmt_t& message,
                                          bool has_bins = false);

struct retune {
    double frequency;
    int channel;
};

//! Likewise, a dict of `freq` and optionally `chan`.
retune read_retune_message(const pmt::pmt_t& message);

//! As the stock filter takes it: a dict with `freq`, or any pair that ends with a float.
double read_frequency_message(const pmt::pmt_t& message);

//! The key of the tag on the last sample of a transmitter's burst.
const pmt::pmt_t& burst_end_key();

//! The name of the ports for such dicts, in and out.
const pmt::pmt_t& coefficients_port();

//! The key of a tag that holds one.
const pmt::pmt_t& coefficients_key();

const pmt::pmt_t& status_port();

pmt::pmt_t dict_of(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries);

//! Sends `c` as a dict of `direct`, `conjugate` and `delay`.
void publish_coefficients(basic_block& block, const coefficients& c);

tag_t make_tag(const pmt::pmt_t& key, const pmt::pmt_t& value, const pmt::pmt_t& source);

//! The value of any kind of number.
std::optional<complex_d> as_number(const pmt::pmt_t& value);

} // namespace gr::fde::detail
