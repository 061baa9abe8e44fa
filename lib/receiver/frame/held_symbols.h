// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame/variance_estimator.h"
#include "receiver/sample_queue.h"

namespace gr::fde::detail {

/*!
 * \brief Symbols that the receiver has made, and that wait for what later ones will show:
 * their variances, and whether a sync word begins among them.
 *
 * Places count symbols. Positions count input samples.
 */
class held_symbols
{
public:
    struct word {
        int64_t place;
        gr_complex turn; //!< for the symbols from here on
    };

    //! \param longest_frame how far from a word the way round of a new lock is in doubt
    held_symbols(const slicer& points, int64_t longest_frame, bool is_locked);

    int64_t first() const { return d_first; }
    int64_t end() const { return d_symbols.end(); }

    //! As they were made, with no word's turn.
    const gr_complex* at(int64_t place) const { return d_symbols.at(place); }
    const variance_estimator& variances() const { return d_variances; }

    //! The first place whose centre is not before a position, or end().
    int64_t place_of(double position) const;

    //! Takes a run, and its decisions if it has a signal. A run that starts at training
    //! replaces the symbols that were made from there on.
    void
    add(const symbol_run& run, const gr_complex* symbols, const gr_complex* decisions);

    //! Says that no symbol follows.
    void finish() { d_variances.finish(); }

    //! In rising order.
    const std::vector<word>& words() const { return d_words; }
    void add_word(const word& found);

    //! Writes up to `count` of the oldest symbols. `variances` may be null.
    symbol_run release(size_t count, gr_complex* symbols, float* variances);

private:
    struct held_run {
        int64_t place;
        symbol_run run; //!< its lock is the state, rather than the change
    };

    void drop_from(int64_t place);

    sliding_window<gr_complex> d_symbols;
    variance_estimator d_variances;
    std::vector<held_run> d_runs;
    std::vector<word> d_words;
    int64_t d_first = 0, d_longest_frame;
    bool d_newest_locked, d_said_locked;
    gr_complex d_turn = 1;
    std::optional<int64_t> d_last_word; //!< that has left
    int64_t d_unturned_until = 0;       //!< where symbols can be trusted again
};

} // namespace gr::fde::detail
