// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/fde/api.h>
#include <gnuradio/gr_complex.h>
#include <memory>
#include <vector>

namespace gr::fde {

namespace detail {
struct ofdm_layout;
}

/*!
 * \brief What an OFDM frame looks like, as an immutable value that is cheap to copy.
 *
 * A frame is a preamble, and then symbols of cp_len + fft_len samples.
 */
class FDE_API ofdm_format
{
public:
    //! The three tables are those of GNU Radio's carrier allocator. Each has a row for
    //! each symbol from the first after the preamble on, and repeats.
    using carrier_table = std::vector<std::vector<int>>;
    using symbol_table = std::vector<std::vector<gr_complex>>;

    /*!
     * Carriers that overlap or lie outside the transform, tables that do not match, and
     * an empty preamble throw std::invalid_argument.
     *
     * \param fft_len any number from 16 to 32768
     * \param cp_len from 0 to fft_len
     * \param occupied_carriers those that hold data
     * \param pilot_carriers, pilot_symbols both may be empty
     * \param preamble its samples, prefixes included, on the scale where a carrier of
     *        value 1 has an amplitude of 1. From 16 samples to 32 symbols long.
     * \param constellations the points of each one that a symbol may use
     * \param max_symbols a frame ends after so many at the latest
     */
    ofdm_format(int fft_len,
                int cp_len,
                const carrier_table& occupied_carriers,
                const carrier_table& pilot_carriers,
                const symbol_table& pilot_symbols,
                const std::vector<gr_complex>& preamble,
                const symbol_table& constellations,
                int max_symbols = 10000);

    int fft_len() const;
    int cp_len() const;

private:
    friend struct detail::ofdm_layout;
    std::shared_ptr<const detail::ofdm_layout> d_layout;
};

//! One frame, as it was received.
struct ofdm_frame {
    int64_t start;                   //!< the index of its preamble's first sample
    std::vector<gr_complex> symbols; //!< the data carriers, in the allocator's order
    std::vector<float> variances;    //!< the expected |symbol − sent|² of each

    //! For each OFDM symbol, the index of the constellation that fits it best, or −1 if
    //! it has no signal.
    std::vector<int> constellations;
};

//! What an ofdm_receiver gives for an array of samples, with no flowgraph.
FDE_API std::vector<ofdm_frame> receive_ofdm(const std::vector<gr_complex>& samples,
                                             const ofdm_format& format);

} // namespace gr::fde
