// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/carrier_noise.h"
#include "ofdm/kernels.h"

namespace gr::fde::detail {

//! Of a format's constellations, those from `first` up to `end`.
struct constellation_range {
    size_t first = 0, end = SIZE_MAX;
};

//! A turn of phase + slope·k radians on carrier k. An error of timing is a slope.
struct phase_line {
    double phase = 0, slope = 0;
};

/*!
 * \brief Equalizes one symbol, and finds what was sent in it and how it was turned.
 *
 * This is expectation-maximisation (Dempster, Laird and Rubin, 1977): soft decisions give
 * the turn and the noise, and those give better decisions. The pilots say where to start.
 * Of the constellations, it takes the likeliest.
 */
class symbol_fit
{
public:
    struct input {
        size_t index; //!< in its frame
        const gr_complex* bins;
        const gr_complex* response;
        const carrier_noise& noise;
        double lateness;      //!< of the right window after this one, in samples
        phase_line variances; //!< of the turn, before this symbol
        constellation_range choice;
    };

    struct result {
        bool is_present;      //!< or else the carriers hold only noise, or another signal
        phase_line turn;      //!< that was found, and taken off
        phase_line variances; //!< of that
        double phase_prior;   //!< the variance as given, or more if the phase has jumped
        float gain;           //!< 1, unless the level has jumped

        // Over the data carriers, each weighted by the channel's power over its noise.
        size_t decisions;
        double weight, error, power;
        double spacing; //!< the constellation's least squared distance
    };

    //! What the symbol says of the channel.
    struct lesson {
        double information, squared; //!< summed over the bins
    };

    explicit symbol_fit(const ofdm_layout& layout);

    const result& run(const input& in);

    //! The data carriers.
    size_t count() const { return d_count - d_pilots; }
    const gr_complex* symbols() const { return &d_symbols[d_pilots]; }
    const float* variances() const { return &d_variances[d_pilots]; }

    size_t constellation() const { return d_constellation; }

    //! For a symbol that is present: writes the log-likelihood's gradient for each bin's
    //! response, and gives the errors to `noise`.
    lesson teach(vector_f& gradient, carrier_noise& noise);

private:
    struct decisions {
        vector_f means;
        std::vector<float> doubts;
    };

    void equalize(const input& in);
    void turn_to(const phase_line& turn);
    void start_from_pilots();
    void drop_empty_tail(constellation_range choice);
    void decide(constellation_range choice);
    bool maximise();
    bool is_likelier_than_noise() const;
    void measure_errors();
    void finish();

    template <class Term>
    float sum_over_data(Term term) const
    {
        return wide_sum(d_filled - d_pilots,
                        [&](size_t i) { return term(d_pilots + i); });
    }

    wide_loops d_wide;
    const ofdm_layout& d_layout;
    ofdm_kernels d_kernels = make_ofdm_kernels();
    std::vector<vector_f> d_levels; //!< of each constellation's rails, if it is square

    // The pilots come first, and then the data.
    size_t d_pilots = 0, d_count = 0;
    size_t d_filled = 0; //!< any after these are empty
    std::vector<uint32_t> d_bins;
    vector_f d_symbols, d_responses;
    std::vector<float> d_carriers, d_noises, d_precisions, d_variances;
    std::vector<float> d_errors; //!< the posterior mean of |symbol − sent|²
    std::vector<float> d_shares; //!< what each tells, over what a pilot would
    //! The log-likelihood's gradient for each one's phase, and its Fisher information.
    std::vector<float> d_pulls, d_weights;
    decisions d_best, d_rival;

    phase_line d_prior; //!< variances
    size_t d_constellation = 0;
    float d_likelihood = 0; //!< of the data
    float d_noise_rise = 1; //!< in this symbol, over the usual
    result d_result{};
};

} // namespace gr::fde::detail
