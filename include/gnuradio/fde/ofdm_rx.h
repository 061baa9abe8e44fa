// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/ofdm_receiver.h>
#include <optional>

namespace gr::fde {

/*!
 * \brief Stands in for digital.ofdm_rx: what digital.ofdm_tx sends in, and packets out.
 *
 * It has that block's arguments, ports and tags, and an ofdm_receiver inside. Only
 * packets with a good checksum come out, as bytes.
 */
class FDE_API ofdm_rx : virtual public gr::block, public gathering, public ofdm_reporting
{
public:
    using sptr = std::shared_ptr<ofdm_rx>;

    /*!
     * A table or a sync word that is not given is the stock block's.
     *
     * \param frame_length_tag_key is not used, as the stock block uses it only within
     * itself \param bps_header, bps_payload 1, 2 or 3, for BPSK, QPSK or 8PSK \param
     * sync_word1, sync_word2 fft_len carriers, with DC in the middle. The second may be
     *        empty.
     * \param debug_log only logs a warning: the stock block's files show stages that this
     * lacks
     */
    static sptr
    make(int fft_len = 64,
         int cp_len = 16,
         const std::string& frame_length_tag_key = "frame_length",
         const std::string& packet_length_tag_key = "packet_length",
         const std::string& packet_num_tag_key = "packet_num",
         const std::optional<ofdm_format::carrier_table>& occupied_carriers = {},
         const std::optional<ofdm_format::carrier_table>& pilot_carriers = {},
         const std::optional<ofdm_format::symbol_table>& pilot_symbols = {},
         int bps_header = 1,
         int bps_payload = 1,
         const std::optional<std::vector<gr_complex>>& sync_word1 = {},
         const std::optional<std::vector<gr_complex>>& sync_word2 = {},
         bool debug_log = false,
         bool scramble_bits = false);
};

} // namespace gr::fde
