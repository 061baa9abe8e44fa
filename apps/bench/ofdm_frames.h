// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "contenders.h"
#include <gnuradio/fde/ofdm.h>

namespace gr::fde::bench {

//! The transmitter of the OFDM suite.
struct ofdm_sender {
    //! With the carriers of 802.11a, or as many in proportion, and two sync words like
    //! those of digital.ofdm_tx.
    explicit ofdm_sender(int fft_len = 64);

    //! Takes the ten short and two long training symbols of 802.11a, with signs of its
    //! own.
    void use_wifi_preamble();

    ofdm_format format(const ofdm_format::symbol_table& constellations) const;

    //! Appends a frame, with the last symbol's spare carriers empty.
    void send(const samples& data, samples& out) const;

    int size, prefix;
    ofdm_format::carrier_table carriers{ {} }, pilots{ {} };
    ofdm_format::symbol_table pilot_symbols;
    std::vector<gr_complex> first_word, second_word; //!< with DC in the middle
    samples preamble;
};

//! With an echo, a carrier 0.27 spacings off, and noise so far below the mean power.
samples over_the_air(const samples& x, int fft_len, double snr_db);

} // namespace gr::fde::bench
