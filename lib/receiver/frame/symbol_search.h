// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "align/sequence_detector.h"
#include "receiver/frame/sync_word.h"
#include <optional>

namespace gr::fde::detail {

/*!
 * \brief Looks for a sync word in symbols, which a lock may have turned by their
 * symmetry.
 *
 * One filter says where to look. There it works out the odds of the word against random
 * data, as Massey did. Data reach odds of T less than once in T tries, so the chance of a
 * false alarm gives the threshold. Places count symbols, and are the training's first.
 */
class symbol_search
{
public:
    struct finding {
        int64_t place;
        gr_complex turn; //!< that makes the symbols the right way round
    };

    //! It refers to both.
    symbol_search(const sync_word& word, const slicer& points);

    //! The most places that one look() takes.
    size_t places() const { return d_detector.places(); }

    //! The first word at one of `count` places from `first`, where the pointers are.
    std::optional<finding>
    look(int64_t first, size_t count, const gr_complex* symbols, const float* variances);

    //! Takes note of a word, however it was found. Words that have come at a steady
    //! distance are expected to go on doing so, and then need less evidence.
    void note(int64_t place);

    //! Whether the word that was due before this place has not come.
    bool is_overdue(int64_t place) const
    {
        return d_period > 0 && place > d_last + d_period;
    }

    void forget() { d_last = d_distance = d_period = 0; }

private:
    double
    odds_of(const gr_complex* symbols, const float* variances, gr_complex turn) const;
    gr_complex best_turn(const gr_complex* symbols, const float* variances) const;

    const sync_word& d_word;
    const slicer& d_points;
    sequence_detector d_detector;
    float d_least_explained;
    int64_t d_last = 0, d_distance = 0;
    int64_t d_period = 0; //!< 0 unless two distances have agreed
};

} // namespace gr::fde::detail
