// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "align/sequence_detector.h"
#include "filter/kernels/direct_fir.h"
#include "receiver/acquire/acquirer.h"
#include "receiver/frame/sync_word.h"

namespace gr::fde::detail {

/*!
 * \brief Looks for a sync word in the input, at any level, timing and carrier.
 *
 * A bank of filters behind one matched filter says where to look. Those places are then
 * read again at their own timing, through the matched filter for their own carrier, and
 * only that is held against the threshold.
 */
class sample_search
{
public:
    //! Symbols after the word's offset that a look() may read, at most.
    static constexpr size_t most_read =
        4 * sync_word::most_symbols + window_samples::margin;

    struct sighting {
        acquirer::signal start; //!< at the training's first symbol
        double likeness;
        bool is_certain; //!< rather than likely
    };

    struct outcome {
        double covered; //!< samples in which no training begins, unless it is this one
        std::optional<sighting> found = {};
    };

    //! It refers to all three.
    sample_search(const sync_word& word,
                  const acquirer& reader,
                  const acquirer::setup& given);

    //! How many samples look() reads from `x` on.
    int64_t reach() const;

    //! For the first training that begins at `x` or soon after. It allocates only where
    //! there is something like the word.
    outcome look(const gr_complex* x);

private:
    symbol_grid read(const gr_complex* x);

    //! The place before `end` that is most worth examining, or 0. Higher ones have been.
    size_t highest_peak(size_t end, float below) const;

    std::optional<sighting>
    examine(const gr_complex* x, const symbol_grid& whole, size_t place) const;
    double likeness_along_axis(const vector_d& symbols) const;

    const sync_word& d_word;
    const acquirer& d_acquirer;
    acquirer::setup d_setup;
    direct_fir d_matched_filter;
    sequence_detector d_detector;
    size_t d_lead; //!< samples that the matched filter reads before its first output
    vector_f d_samples, d_filtered;
    std::vector<float> d_likeness;
};

/*!
 * Whether symbols fit their own decisions better than they fit a word of this likeness,
 * by more than the choice among the points accounts for. Data on a few points come near a
 * word far more often than noise does, and this tells them from it.
 */
bool are_rather_data(const gr_complex* symbols,
                     size_t n,
                     double likeness,
                     const slicer& points);

} // namespace gr::fde::detail
