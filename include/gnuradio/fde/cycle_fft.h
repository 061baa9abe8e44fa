// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/gathering.h>
#include <gnuradio/fde/order.h>
#include <gnuradio/sync_block.h>

namespace gr::fde {

/*!
 * \brief The cycle-ordered FFT or its inverse, on vectors of N.
 *
 * Item `8·cycle + i` of the spectrum is X(order[cycle] + M·i), where M = N / 8. The
 * inverse takes that order and scales by 1/N.
 *
 * When its order changes, the forward block puts a tag `fde_order` on the first vector
 * in the new order. A pair_filter or an inverse downstream changes over at that vector.
 */
class FDE_API cycle_fft : virtual public gr::sync_block, public gathering
{
public:
    using sptr = std::shared_ptr<cycle_fft>;

    /*!
     * \param fft_size a power of two from 64 to 65536
     * \param order any permutation of the M sets; empty for default_order()
     */
    static sptr
    make(int fft_size, const std::vector<int>& order = {}, bool forward = true);

    //! Changes the order between two vectors, from any thread.
    virtual void set_order(const std::vector<int>& order) = 0;

    virtual std::vector<int> order() const = 0;
};

} // namespace gr::fde
