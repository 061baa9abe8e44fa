// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "align/sequence_detector.h"
#include "ofdm/kernels.h"
#include "ofdm/layout.h"
#include "ofdm/repetition.h"

namespace gr::fde::detail {

/*!
 * \brief Finds where a preamble starts, and its carrier.
 *
 * If the preamble repeats itself, a repetition_detector says where to look, and on which
 * few carriers. Otherwise it looks everywhere, on all of them. What it finds is only a
 * candidate, for a preamble_fit to confirm.
 */
class preamble_search
{
public:
    struct candidate {
        int64_t start;  //!< by the strongest path
        double carrier; //!< in cycles a sample
        double score;   //!< in nepers
    };

    //! In carrier spacings: the three that are promised, and a margin.
    static constexpr double usual_carrier = 3.5;

    //! \param widest_carrier in spacings. Those past the usual are tried only if need be.
    preamble_search(const ofdm_layout& layout, double widest_carrier);

    //! The most samples that it reads to either side of position().
    int64_t reach() const { return 3 * d_length + 4 * d_span; }

    //! The next candidate, or none until there are more samples.
    std::optional<candidate> next(const sample_queue& queue);

    //! No candidate that is still to come starts before this.
    int64_t position() const;

private:
    using peak = repetition_detector::peak;

    int64_t next_peak_start() const;
    std::optional<peak> next_peak(const sample_queue& queue, int64_t limit);
    std::optional<candidate> correlate(const sample_queue& queue, const peak& around);
    void take_samples(const sample_queue& queue, int64_t first);
    void try_carriers(const peak& around, double least, double most, candidate& best);
    candidate score_on(double carrier, int64_t first);

    const ofdm_layout& d_layout;
    int64_t d_length; //!< of the preamble
    double d_widest;  //!< carrier, in cycles a sample
    std::optional<repetition> d_run;
    std::optional<repetition_detector> d_gate;
    int64_t d_span; //!< starts that are tried to either side of a peak
    size_t d_places;
    double d_threshold;
    sequence_detector d_detector;
    wide_loops d_wide;
    ofdm_kernels d_kernels = make_ofdm_kernels();
    vector_f d_samples, d_turned;
    std::vector<float> d_energies; //!< under the preamble, at each place
    std::vector<float> d_likeness, d_times;

    int64_t d_next_place = 0;         //!< with no gate
    std::optional<peak> d_peak;       //!< which waits for its samples
    std::optional<candidate> d_best;  //!< which waits for any better one that overlaps it
    std::optional<candidate> d_given; //!< last
};

} // namespace gr::fde::detail
