// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/gathering.h>
#include <gnuradio/fde/order.h>
#include <gnuradio/sync_block.h>

namespace gr::fde {

/*!
 * \brief The conjugate-pair filter, on the spectra of a cycle_fft.
 *
 *     Y(k) = ½·[(V + W)(k)·H(k)·X(k) + (V − W)(k)·H(k)·conj(X(N − k))]
 *
 * Setters may be called from any thread, and apply between two vectors.
 */
class FDE_API pair_filter : virtual public gr::sync_block, public gathering
{
public:
    using sptr = std::shared_ptr<pair_filter>;

    /*!
     * \param V, W, H N bins each in natural order, or one for a constant
     * \param order the cycle_fft's, and pair-adjacent; empty for default_order()
     * \param fft_size N; 0 takes it from the bins or the order
     */
    static sptr make(const std::vector<gr_complex>& V,
                     const std::vector<gr_complex>& W,
                     const std::vector<gr_complex>& H,
                     const std::vector<int>& order = {},
                     int fft_size = 0);

    virtual void set_v(const std::vector<gr_complex>& bins) = 0;
    virtual void set_w(const std::vector<gr_complex>& bins) = 0;
    virtual void set_h(const std::vector<gr_complex>& bins) = 0;

    //! Replaces all three at once.
    virtual void set_bins(const std::vector<gr_complex>& V,
                          const std::vector<gr_complex>& W,
                          const std::vector<gr_complex>& H) = 0;

    virtual void set_order(const std::vector<int>& order) = 0;
    virtual std::vector<int> order() const = 0;
};

} // namespace gr::fde
