// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/slicer.h"

namespace gr::fde::detail {

//! The part of a training sequence that is looked for, and how well it must match.
struct sync_word {
    //! For each symbol of noise or of random data, at most.
    static constexpr double false_alarm = 1e-6;

    //! The chance for a word that may end a lock with no further test.
    static constexpr double no_chance = 1e-12;

    //! In cycles a symbol: a little more than users are promised.
    static constexpr double widest_carrier = 0.21;

    //! So many symbols are found at any Es/N0 that can be received. The work of a search
    //! grows with their number.
    static constexpr size_t most_symbols = 64;

    //! Up to here, a clock's error cannot hide where the training begins.
    static constexpr size_t most_offset = 256;

    //! Refuses training that could not be told from noise, data or a tone.
    sync_word(const vector_f& training, const slicer& points);

    //! From the training's first symbol to the one after the last of these.
    size_t span() const { return offset + symbols.size(); }

    size_t offset = 0; //!< of these symbols in the training
    vector_f symbols;
    bool is_on_the_points; //!< of the data, unlike a BPSK word before QPSK
    bool recurs = false;   //!< whether they come again later in the training
    gr_complex axis;       //!< that they lie along, as BPSK's do, or 0

    //! For their likeness in the samples. Data on the same line have half the freedom
    //! that noise has, so there is a second one for the samples' part along it.
    struct thresholds {
        double anywhere, along_axis;
    };

    thresholds likely, certain;
    double least_odds; //!< in nepers, for symbols to be these rather than data
};

} // namespace gr::fde::detail
