// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/kernels/window_filter.h"
#include "support/numbers.h"

namespace gr::fde::detail {

/*!
 * The likeness that noise exceeds with this chance for each of its independent values,
 * when every timing and every carrier in a range is tried.
 *
 * \param length of the sequence, in independent values
 * \param carriers the width of the range, in cycles for each of those values
 */
double likeness_threshold(double length, double carriers, double chance);

/*!
 * \brief Looks for a known sequence at any level, over a range of carriers.
 *
 * The *likeness* of some samples is the share of their power that the sequence explains:
 * the squared correlation coefficient. It is the generalized likelihood ratio test of
 * Scharf and Friedlander, whose false alarms do not depend on the noise's level. The
 * samples' mean is left out, so a radio's DC offset does not count.
 *
 * There is one filter for each carrier, and they share a forward transform.
 */
class sequence_detector
{
public:
    struct match {
        double likeness;
        double carrier; //!< in cycles a sample
        complex_d gain; //!< of the sequence, at its first sample
    };

    //! The share of the likeness that is left half way between two filters' carriers.
    static constexpr double between_carriers = 0.8;

    //! Between two filters' carriers, over the sequence's length. It gives that share.
    static constexpr double cycles_apart = 0.5;

    //! \param widest_carrier in cycles a sample, to either side of 0
    //! \param least_places for one scan(); 0 for what suits a long search
    sequence_detector(const vector_f& sequence,
                      double widest_carrier,
                      size_t least_places = 0);

    size_t length() const { return d_sequence.size(); }

    //! The most places that one scan() takes.
    size_t places() const { return d_likeness.size(); }

    /*!
     * The likeness of the sequence that would start at each of `count` samples. They
     * should have a power near 1. It allocates nothing.
     */
    const std::vector<float>& scan(const gr_complex* x, size_t count);

    //! The same for samples whose power is known: not the share of their energy that the
    //! sequence explains, but that energy itself.
    const std::vector<float>& explained(const gr_complex* x, size_t count);

    //! The best match at one place, on any carrier in the range.
    match best_at(const complex_d* x) const;

private:
    void keep_best(size_t count);

    vector_f d_sequence;
    double d_step;      //!< between the filters' carriers
    size_t d_each_side; //!< filters above the one at 0, and below it
    window_filter_ptr d_bank;
    vector_f d_correlation;
    std::vector<float> d_likeness;
};

} // namespace gr::fde::detail
