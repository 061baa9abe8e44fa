// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/history.h"
#include "filter/kernels/filter_bank.h"
#include "filter/output_clock.h"
#include <optional>

namespace gr::fde::detail {

//! A stream through a filter_bank, at any ratio of rates. It is for one thread at a time.
template <class Item>
class arbitrary_resampler
{
public:
    //! Taps that are ready to run, with room for the input that they need.
    struct prepared {
        //! \param kept the samples that the resampler keeps so far
        prepared(const vector_f& taps, size_t filters, size_t kept = 0);

        filter_bank<Item> real_parts;
        std::optional<filter_bank<Item>> imaginary_parts;
        history<Item> samples;
    };

    //! \param first_filter the one that makes the first output
    arbitrary_resampler(double rate,
                        const vector_f& taps,
                        size_t filters,
                        size_t first_filter);

    //! Keeps the recent input, and leaves the old taps in `taps`.
    void swap_taps(prepared& taps);
    size_t kept() const { return d_taps.samples.span(); }

    void set_rate(double rate) { d_clock.set_rate(rate); }

    //! Which filter makes the next output. Setting it also sets where streams start.
    size_t filter() const;
    void set_filter(size_t filter);

    //! Starts a new stream.
    void reset();

    const output_clock& next() const { return d_clock; }

    //! The time of the stream's first output: less than a sample.
    double delay() const { return d_start.samples(); }

    //! How many of `available` samples to take next, with space for so many outputs.
    size_t best_take(size_t available, size_t space) const;

    //! Takes `n` samples, up to best_take(), and returns how many outputs it has written.
    //! Those for which there is no space come first in the next call.
    size_t process(const Item* in, size_t n, Item* out, size_t space);

    //! Whether there are such outputs.
    bool has_backlog() const { return d_clock.time_of(0) < std::min({}, d_end); }

    //! At a stream's end: makes up for the outputs that would have come before its first,
    //! as if zeros followed. It is called until has_tail() is false.
    size_t finish(Item* out, size_t space);
    bool has_tail() const { return d_clock.outputs_before(d_end) > 0; }

private:
    size_t read(const Item* x, size_t n, Item* out, size_t space);
    sample_time start_of(size_t filter) const;

    prepared d_taps;
    size_t d_filters, d_first_filter;
    output_clock d_clock;
    sample_time d_start;
    sample_time d_end; //!< of the outputs, if the stream ends here
    bool d_has_begun = false;
};

} // namespace gr::fde::detail
