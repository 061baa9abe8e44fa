// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/fir_fit.h"
#include <optional>

namespace gr::fde::detail {

struct training_result {
    tap_pair taps;
    size_t delay;     //!< samples from a symbol's centre to the newest one that it uses
    double frequency; //!< of the carrier, in radians a symbol; its phase starts at 0
    double error;     //!< the power that is left, over the symbols'
};

/*!
 * \brief Finds taps, delay and carrier offset from known symbols, by least squares.
 *
 * \param centre the sample at the centre of the first symbol. Half the taps are read
 *        before it and after the last symbol's.
 * \return nothing if the samples do not hold these symbols
 */
std::optional<training_result> solve_training(const gr_complex* centre,
                                              const vector_d& symbols,
                                              size_t ntaps,
                                              size_t sps,
                                              bool widely_linear);

//! Whether the symbols lie on one line, or on two in turn, as BPSK and π/2-BPSK do.
bool is_one_dimensional(const vector_f& symbols);

} // namespace gr::fde::detail
