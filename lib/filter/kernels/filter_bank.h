// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/aligned.h"
#include "filter/sample_time.h"
#include <vector>

namespace gr::fde::detail {

/*!
 * \brief Reads a signal at any time between its samples, through a low-pass filter.
 *
 * It is a polyphase filter bank with linear interpolation between neighbouring filters
 * (fred harris, "Multirate Signal Processing for Communication Systems", 2004, 7.5). With
 * F filters, the output at (j + share) / F of a sample after x[i] is
 *
 *     Σ over k of  x[i − k] · ((1 − share) · h[j + k·F] + share · h[j + k·F + 1])
 *
 * The last tap has no neighbour to lean towards, and keeps its value.
 */
template <class Item>
class filter_bank
{
public:
    //! \param prototype h, which acts at F times the signal's rate
    filter_bank(const std::vector<float>& prototype, size_t filters);

    //! How many samples before x[i] it reads. Some of them have taps of zero.
    size_t reach() const { return d_table.length - 1; }

    //! Writes the outputs for `count` times that are `step` apart, and count from x[0].
    void read(
        const Item* x, sample_time first, sample_time step, size_t count, Item* out) const
    {
        d_read(d_table, x, first, step, count, out);
    }

    //! A row for each filter, oldest sample first, and one for h[F + k·F]. The row after
    //! `last_filter` comes twice: for that filter to lean towards, and as it is.
    struct table {
        size_t length; //!< of a row: whole vectors
        uint32_t filters, last_filter;
        aligned<float> rows;
    };

    using reader =
        void (*)(const table&, const Item*, sample_time, sample_time, size_t, Item*);

private:
    table d_table;
    reader d_read;
};

} // namespace gr::fde::detail
