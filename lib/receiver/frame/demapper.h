// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

namespace gr::fde::detail {

//! Turns symbols in Gaussian noise into soft bits: ln(P(1) / P(0)), with no
//! approximation.
class demapper
{
public:
    //! \param labels the bits of each point, as a number; empty if that is its index
    demapper(vector_f points, const std::vector<int>& labels);

    //! In each symbol.
    size_t bits() const { return d_bits; }

    //! Writes n·bits() values, each symbol's highest bit first.
    void process(const gr_complex* symbols, const float* variances, size_t n, float* out);

private:
    double log_likelihood(size_t mask, size_t value) const;

    vector_f d_points; //!< by their labels
    size_t d_bits;
    std::vector<double> d_closeness; //!< of the symbol to each, in nepers
};

} // namespace gr::fde::detail
