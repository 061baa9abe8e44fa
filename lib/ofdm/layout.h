// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/slicer.h"
#include <gnuradio/fde/ofdm.h>

namespace gr::fde::detail {

//! What an ofdm_format holds, checked and in the form that the receiver needs.
struct ofdm_layout {
    //! A row of a table: bins of the DFT, from 0 up.
    using bin_row = std::vector<uint32_t>;

    static const ofdm_layout& of(const ofdm_format& format) { return *format.d_layout; }

    //! Returns fft_len and cp_len, or refuses one by name.
    static std::pair<size_t, size_t> checked_sizes(int fft_len, int cp_len);

    size_t period() const { return prefix + size; }

    const bin_row& data_of(size_t symbol) const { return data[symbol % data.size()]; }
    const bin_row& pilots_of(size_t symbol) const
    {
        return pilots[symbol % pilots.size()];
    }
    const vector_f& pilot_values_of(size_t symbol) const
    {
        return pilot_values[symbol % pilot_values.size()];
    }

    //! The share of the bins that the preamble fills.
    double occupancy() const { return real(preamble_band.size()) / real(size); }

    //! Data carriers for each sample, within a frame.
    double data_rate() const
    {
        size_t count = 0;
        for (const bin_row& row : data)
            count += row.size();
        return real(count) / real(data.size() * period());
    }

    //! A bin's frequency in carrier spacings, which is negative in the upper half.
    int carrier_of(uint32_t bin) const
    {
        const auto k = static_cast<int>(bin), count = static_cast<int>(size);
        return 2 * k < count ? k : k - count;
    }

    //! The most delay, to either side of the strongest path, at which echoes are likely:
    //! the prefix, and a little for the radios' filters to ring.
    size_t likely_delay() const { return prefix + 4; }

    size_t size, prefix, max_symbols;
    std::vector<bin_row> data, pilots;
    std::vector<vector_f> pilot_values;
    bin_row used;              //!< every bin that any row has
    double band_edge;          //!< the furthest of them from 0, in cycles a sample
    vector_f preamble;         //!< at a power of 1
    double preamble_amplitude; //!< the RMS that it had
    bin_row preamble_band;     //!< the used bins, or all if it does not keep to those
    std::vector<slicer> constellations;
};

} // namespace gr::fde::detail
