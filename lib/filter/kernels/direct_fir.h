// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/aligned.h"
#include "fft/dispatch.h"
#include "filter/taps.h"

namespace gr::fde::detail {

/*!
 * \brief The filter in the time domain, which wins for few taps or few outputs.
 *
 * I and Q of an output are each a real dot product over the interleaved floats, so the
 * conjugate branch is free. Real taps need one dot product for both.
 */
class direct_fir
{
public:
    //! Up to this many taps, neighbouring outputs are computed side by side.
    static constexpr size_t short_taps = 64;

    //! Two floats a tap, oldest first, after some zeros.
    struct table {
        size_t taps;
        size_t length;         //!< in taps, with the zeros
        aligned<float> to_i;   //!< for real taps, each tap twice
        aligned<float> to_q{}; //!< empty for real taps

        //! Real taps again, in rows of one decimation step, if those fill vectors well.
        size_t step = 0, vectors = 0, rows = 0; //!< `vectors` make a row
        aligned<float> by_rows{}; //!< each vector of a row, for all the rows
    };

    //! Rows come in fours.
    static constexpr size_t rows_at_once = 4;

    //! Whether real taps go to the kernel that is made for a step of 2.
    static bool is_halving(size_t taps, size_t step)
    {
        constexpr size_t most_taps = 256; // far past where a transform is cheaper
        return step == 2 && taps <= most_taps;
    }

    //! The vectors that an output of real taps takes when they are laid in rows; 0 if
    //! they would not be.
    static size_t vectors_by_rows(size_t taps, size_t step, size_t lanes);

    struct kernels {
        void (*neighbours)(const table&, const float* x, size_t count, float* out);
        void (*spaced)(
            const table&, const float* x, size_t count, size_t step, float* out);
        void (*add)(float* sum, const float* x, size_t count);
    };

    //! \param step the one that filter() will get, if that is known
    explicit direct_fir(const tap_span& taps, size_t step = 1);

    //! How many samples before `x` filter() reads.
    size_t reach() const
    {
        return std::max(d_table.length,
                        d_table.rows * d_table.step + max_lanes * (d_table.rows > 0));
    }

    //! Writes the outputs for x[0], x[step], x[2·step] and so on.
    void filter(const gr_complex* x, size_t count, size_t step, gr_complex* out) const;

    //! Adds what another part of the filter has worked out to this part's outputs.
    void add(gr_complex* sum, const gr_complex* x, size_t count) const
    {
        d_kernels.add(floats(sum), floats(x), 2 * count);
    }

private:
    kernels d_kernels{};
    table d_table;
};

} // namespace gr::fde::detail
