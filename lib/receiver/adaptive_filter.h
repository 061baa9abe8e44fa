// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/block_lms.h"
#include "receiver/symbol_tracker.h"

namespace gr::fde::detail {

struct adaptive_options {
    size_t ntaps, sps;
    vector_f constellation, training;
    bool blind_start, widely_linear;
    double step;
};

/*!
 * \brief Equalizes blocks of symbols, and decides after each what to learn from it.
 *
 *     level wrong ─ hold the taps; rescale once the output is seen to be a signal
 *     eye closed  ─ CMA on the direct branch alone, which cannot collapse onto one rail
 *     eye open    ─ decision-directed LMS on both branches
 */
class adaptive_filter
{
public:
    explicit adaptive_filter(const adaptive_options& options);

    const adaptive_options& options() const { return d_options; }
    size_t window_size() const { return d_lms.window_size(); }
    const tap_pair& taps() const { return d_lms.taps(); }

    //! Samples from a symbol's centre to the newest one that it uses.
    size_t delay() const { return d_delay; }

    double evm_db() const { return d_measured ? 10 * std::log10(d_error) : NAN; }
    void set_step(double step);
    bool frozen() const { return d_frozen; }
    void set_frozen(bool frozen) { d_frozen = frozen; }

    //! How many symbols of this block are still to come.
    size_t left_in_block() const { return d_lms.block_symbols() - d_done; }

    /*!
     * Writes up to left_in_block() symbols, from the one centred at `centre`. It reads
     * back through the block and ntaps more, and up to delay() past the last centre.
     */
    void equalize(const gr_complex* centre, size_t count, gr_complex* out);

    enum class lesson {
        new_taps,
        timing_only,
        false_alarm //!< the samples hold no training, and the block goes on undisturbed
    };

    //! Starts a block with `count` training symbols.
    lesson train(const gr_complex* centre, size_t count);

    //! Starts a block with one tap, whose gain that block will set.
    void restart();

private:
    void start_block();
    void learn();
    void mend_level(const symbol_tracker::summary& block);

    adaptive_options d_options;
    block_lms d_lms;
    symbol_tracker d_tracker;
    bool d_trains_conjugate;
    tap_pair d_one_tap;
    size_t d_delay = 0, d_done = 0;
    bool d_frozen = false, d_has_gain = false, d_eye_open = false, d_measured = false;
    double d_error = 0;
    struct {
        double symbols = 0, power = 0, squares = 0;
    } d_off_level;
};

} // namespace gr::fde::detail
