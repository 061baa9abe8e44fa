// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/ofdm_stream.h"
#include <gnuradio/digital/constellation.h>

namespace gr::fde::detail {

//! The frames of GNU Radio's digital.ofdm_tx, from its arguments.
struct ofdm_tx_format {
    struct arguments {
        int fft_len, cp_len;
        std::optional<ofdm_format::carrier_table> occupied_carriers, pilot_carriers;
        std::optional<ofdm_format::symbol_table> pilot_symbols;
        int bps_header, bps_payload;
        std::optional<vector_f> sync_word1, sync_word2;
    };

    explicit ofdm_tx_format(const arguments& given);

    //! The format's constellations are the header's, and then the payload's at two
    //! levels.
    static constexpr constellation_range header_choice{ 0, 1 }, payload_choice{ 1, 3 };

    //! In spacings: the stock receiver finds any that keeps the band within the
    //! transform.
    double widest_carrier() const;

    ofdm_format::carrier_table occupied_carriers;
    digital::constellation_sptr header, payload;
    ofdm_format format;
};

} // namespace gr::fde::detail
