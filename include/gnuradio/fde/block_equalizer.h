// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fde/gathering.h>

namespace gr::fde {

/*!
 * \brief Drops each block's cyclic prefix, and filters its N samples circularly.
 *
 * The stream must start with a prefix. An incomplete last block is dropped. A tag keeps
 * its place in its block, and one in the prefix moves to the block's first sample.
 * Setters may be called from any thread, and apply between two blocks.
 */
class FDE_API block_equalizer : virtual public gr::block, public gathering
{
public:
    using sptr = std::shared_ptr<block_equalizer>;

    /*!
     * \param V, W, H N bins each in natural order, or one for a constant
     * \param cp_length samples before each block, up to 65536
     * \param fft_size N, a power of two from 64 to 65536; 0 takes it from the bins
     */
    static sptr make(const std::vector<gr_complex>& V,
                     const std::vector<gr_complex>& W,
                     const std::vector<gr_complex>& H,
                     int cp_length = 0,
                     int fft_size = 0);

    virtual void set_v(const std::vector<gr_complex>& bins) = 0;
    virtual void set_w(const std::vector<gr_complex>& bins) = 0;
    virtual void set_h(const std::vector<gr_complex>& bins) = 0;

    //! Replaces all three at once.
    virtual void set_bins(const std::vector<gr_complex>& V,
                          const std::vector<gr_complex>& W,
                          const std::vector<gr_complex>& H) = 0;
};

} // namespace gr::fde
