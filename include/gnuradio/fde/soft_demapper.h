// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/fde/gathering.h>

namespace gr::fde {

/*!
 * \brief Symbols and their variances in, soft bits out, for a decoder.
 *
 * A soft bit is ln(P(1) / P(0)). A constellation of 2^k points gives k for each symbol,
 * the highest bit first. A point's bits are its index, or that index's entry in the
 * constellation's symbol map if the map is applied, as in GNU Radio's own soft decoder.
 *
 * A variance that is not a positive number, or a symbol that is not finite, gives bits of
 * 0. A tag on a symbol moves to its first bit. Those on the variances are dropped.
 */
class FDE_API soft_demapper : virtual public gr::block, public gathering
{
public:
    using sptr = std::shared_ptr<soft_demapper>;

    //! Throws std::invalid_argument unless the number of points is a power of two.
    static sptr make(const digital::constellation_sptr& constellation);
};

//! What a soft_demapper gives, with no flowgraph. The two must be of one length.
FDE_API std::vector<float> soft_bits(const std::vector<gr_complex>& symbols,
                                     const std::vector<float>& variances,
                                     const digital::constellation_sptr& constellation);

} // namespace gr::fde
