// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/io_signature.h>

namespace gr::fde::detail {

//! So many streams of samples, or of vectors of them.
template <class Item = gr_complex>
io_signature::sptr sample_streams(int count = 1, size_t vector_length = 1)
{
    return io_signature::make(count, count,
                              static_cast<int>(vector_length * sizeof(Item)));
}

//! A stream of symbols, and one of their variances unless `least` is 1.
inline io_signature::sptr symbols_and_variances(int least)
{
    return io_signature::make2(least, 2, sizeof(gr_complex), sizeof(float));
}

} // namespace gr::fde::detail
