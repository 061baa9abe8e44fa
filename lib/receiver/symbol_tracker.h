// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/slicer.h"

namespace gr::fde::detail {

/*!
 * \brief Turns the carrier back, and works out each symbol's error.
 *
 * The carrier loop moves once for each group of symbols, so a symbol can leave before
 * its group is complete.
 */
class symbol_tracker
{
public:
    //! What the groups of a block came to. Powers are over the constellation's.
    struct summary {
        double power = 0, squares = 0; //!< Σ |z|² and Σ |z|⁴
        double error = 0;    //!< Σ |decision − z|² over the symbols in range
        size_t in_range = 0; //!< symbols whose group had a credible level
        bool has_training = false;
    };

    symbol_tracker(vector_f constellation, size_t block_symbols);

    const slicer& constellation() const { return d_slicer; }

    //! Sets the carrier, which is at phase 0 at the next symbol, in radians a symbol.
    void set_carrier(double frequency);

    //! The next `count` symbols are these, which must stay where they are.
    void expect(const gr_complex* symbols, size_t count);

    //! \param blind whether the errors are CMA's, rather than against the decisions
    void start_block(bool blind);

    //! Turns the next `n` symbols of the block back, in place.
    void process(gr_complex* symbols, size_t n);

    //! As the filter's output must see them. They are zero where nothing can be learnt.
    const vector_f& errors() const { return d_errors; }

    const summary& block() const { return d_block; }

private:
    void finish_group();
    void turn_carrier(double error);

    slicer d_slicer;
    double d_phase = 0, d_frequency = 0; //!< the phase is at the middle of the group
    symbol_group d_turn{}, d_symbols{};
    const gr_complex* d_known = nullptr;
    size_t d_known_left = 0;
    bool d_blind = false;
    size_t d_done = 0;
    vector_f d_errors;
    summary d_block;
};

} // namespace gr::fde::detail
