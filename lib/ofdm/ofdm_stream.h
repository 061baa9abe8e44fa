// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/channel_tracker.h"
#include "ofdm/link_quality.h"
#include "ofdm/sync_tracker.h"
#include <gnuradio/fde/coefficients.h>

namespace gr::fde::detail {

//! The data carriers of one symbol. They last until the next is asked for.
struct ofdm_symbol {
    int64_t frame_start; //!< of the preamble, in the stream
    size_t index;        //!< in the frame
    int64_t end;         //!< in the stream
    const gr_complex* symbols;
    const float* variances;
    size_t count;
    int constellation; //!< its index, or −1 if there is no signal
};

struct ofdm_options {
    double widest_carrier = preamble_search::usual_carrier; //!< in spacings
    constellation_range first_choice = {}; //!< for a frame, until expect() is called
};

/*!
 * \brief The OFDM receiver, with no scheduler: samples in, symbols out.
 *
 * next() shows the chain. The result does not depend on how the samples are cut into
 * pieces, and nothing is allocated after construction.
 */
class ofdm_stream
{
public:
    explicit ofdm_stream(const ofdm_format& format, const ofdm_options& options = {});
    ofdm_stream(const ofdm_stream&) = delete;
    ofdm_stream& operator=(const ofdm_stream&) = delete;

    const ofdm_layout& layout() const { return d_layout; }

    //! Where the samples go. There is room whenever next() has given nothing.
    sample_queue& queue() { return d_queue; }

    //! The next symbol, or none until there are more samples.
    std::optional<ofdm_symbol> next();

    //! For one who has read a header: the frame has so many more symbols, whatever they
    //! look like. They then come without waiting for the search.
    void expect(size_t symbols, constellation_range choice);

    //! Forgets what it has learnt of the radio and the link, from this sample on.
    void forget_from(int64_t position) { d_forget_from = position; }

    uint64_t frames() const { return d_frames; }
    const link_quality& quality() const { return d_quality; }

    // Those of the last frame.
    double carrier_offset() const; //!< in carrier spacings
    double clock_offset() const;
    coefficients channel() const;

private:
    struct frame {
        int64_t start;
        size_t index, length; //!< of the next symbol, and the most that there will be
        float symbols_passed; //!< since the last that was measured
        constellation_range choice;
        double noise; //!< in its preamble, on the input's scale
        bool has_known_length = false;
        size_t absences = 0; //!< in a row
    };

    bool is_due(const tuning& symbol) const;
    bool has_samples(const tuning& symbol) const;
    void start_frame(const preamble_search::candidate& found);
    ofdm_symbol demodulate();
    float track(const symbol_fit::result& found);
    void end_frame();
    void wait();

    ofdm_format d_format; //!< which keeps the layout
    const ofdm_layout& d_layout;
    preamble_search d_search;
    front_end d_front;
    sample_queue d_queue;
    radio_estimator d_radio;
    preamble_fit d_preamble;
    dft d_dft;
    symbol_fit d_symbol;
    sync_tracker d_sync;
    channel_tracker d_channel;
    carrier_noise d_noise;
    link_quality d_quality;
    vector_f d_bins, d_gradient;
    constellation_range d_first_choice;

    std::optional<preamble_search::candidate> d_found;
    std::optional<frame> d_frame;
    int64_t d_forget_from = INT64_MAX, d_last_heard = 0;
    uint64_t d_frames = 0;
    double d_drift_sum = 0, d_drift_weight = 0; //!< over the frames before this one
};

} // namespace gr::fde::detail
