// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/adaptive_filter.h"
#include <deque>

namespace gr::fde::detail {

/*!
 * \brief Feeds an adaptive_filter: it keeps the samples, and the grid of symbol centres.
 *
 * Positions count input samples from the start of the stream.
 */
class symbol_stream
{
public:
    //! Symbols on one grid.
    struct run {
        size_t count;
        int64_t first_centre;
        bool newly_trained;
    };

    explicit symbol_stream(const adaptive_options& options);

    adaptive_filter& filter() { return d_filter; }

    //! The position of the next sample that push() takes.
    int64_t end() const { return d_end; }

    //! Takes as many of `n` samples as fit, with zeros for any that are not finite.
    size_t push(const gr_complex* x, size_t n);

    /*!
     * Says that training starts at a sample that the last push() took. Of two marks
     * within one sequence, a weaker one is a correlator's sidelobe, and is ignored.
     */
    void mark(int64_t position, double strength);

    //! Says whether the input has ended, so that zeros can stand for what would follow.
    void set_ended(bool ended) { d_ended = ended; }

    //! Whether pull() would give anything.
    bool is_ready() const { return training_is_due() ? training_is_here() : ready() > 0; }

    //! Whether any symbol has yet to come out.
    bool has_symbols() const { return d_centre < d_end || !d_marks.empty(); }

    //! Writes up to `space` symbols, if is_ready(). It may only move on, and write none.
    run pull(gr_complex* out, size_t space);

    //! A sample belongs to the first symbol whose centre is less than this before it.
    int64_t claim() const { return (d_sps + 1) / 2; }

private:
    struct training_mark {
        int64_t position;
        double strength;
    };

    gr_complex* at(int64_t position) { return &d_samples[position - d_start]; }
    size_t ready() const;
    bool training_is_due() const;
    bool training_is_here() const;
    bool train();

    adaptive_filter d_filter;
    int64_t d_sps, d_taps, d_training_span;
    int64_t d_kept; //!< samples before the next centre that the filter may read
    vector_f d_samples;
    int64_t d_start, d_end = 0, d_centre = 0;
    bool d_ended = false;
    std::deque<training_mark> d_marks;
};

} // namespace gr::fde::detail
