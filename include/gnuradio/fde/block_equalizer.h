// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fde/coefficients.h>
#include <gnuradio/fde/gathering.h>

namespace gr::fde {

/*!
 * \brief Drops each block's cyclic prefix, and filters its N samples circularly.
 *
 * The stream must start with a prefix, unless a tag says where one starts. An incomplete
 * block is dropped. A tag keeps its place in its block. One in the prefix moves to the
 * block's first sample, and one on a dropped sample to the next block.
 *
 * Setters may be called from any thread, and apply between two blocks. So does a dict on
 * the message port `coefficients`. One in a tag `fde_coefficients` applies from the block
 * that the tag is in. A dict has any of the bins `v`, `w` and `h`, or the taps `direct`
 * and `conjugate` with their `delay`, as the blocks that learn send them.
 */
class FDE_API block_equalizer : virtual public gr::block, public gathering
{
public:
    using sptr = std::shared_ptr<block_equalizer>;

    /*!
     * \param V, W, H N bins each in natural order, or one for a constant
     * \param cp_length samples before each block, up to 65536
     * \param fft_size N, any number from 16 to 65536; 0 takes it from the bins
     * \param start_tag the key of a tag on a prefix's first sample. Nothing comes out
     * before the first such tag, and each one starts the blocks anew.
     */
    static sptr make(const std::vector<gr_complex>& V,
                     const std::vector<gr_complex>& W,
                     const std::vector<gr_complex>& H,
                     int cp_length = 0,
                     int fft_size = 0,
                     const std::string& start_tag = "");

    //! With the response of `c` in each bin. Its delay is taken out.
    static sptr make(const coefficients& c,
                     int fft_size,
                     int cp_length = 0,
                     const std::string& start_tag = "");

    //! Likewise.
    virtual void set_coefficients(const coefficients& c) = 0;

    virtual void set_v(const std::vector<gr_complex>& bins) = 0;
    virtual void set_w(const std::vector<gr_complex>& bins) = 0;
    virtual void set_h(const std::vector<gr_complex>& bins) = 0;

    //! Replaces all three at once.
    virtual void set_bins(const std::vector<gr_complex>& V,
                          const std::vector<gr_complex>& W,
                          const std::vector<gr_complex>& H) = 0;
};

} // namespace gr::fde
