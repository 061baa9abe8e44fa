// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/slicer.h"

namespace gr::fde::detail {

//! Sums over symbols z and their decisions d.
struct decision_sums {
    double miss = 0;   //!< Σ |z − d|²
    double along = 0;  //!< Σ Re (z − d)·conj(d)
    double wanted = 0; //!< Σ |d|²

    void add(gr_complex z, gr_complex d)
    {
        const gr_complex error = z - d;
        miss += std::norm(error);
        along += error.real() * d.real() + error.imag() * d.imag();
        wanted += std::norm(d);
    }

    decision_sums operator-(const decision_sums& other) const
    {
        return { miss - other.miss, along - other.along, wanted - other.wanted };
    }

    //! Σ |z|²
    double power() const { return miss + 2 * along + wanted; }

    //! The noise over the signal, were the decisions right and the level unknown.
    double apparent_noise() const
    {
        const double signal =
            std::pow(std::max(wanted + along, 0.0), 2) / (wanted + 1e-30);
        return std::max(power() - signal, 0.0) / (signal + 1e-30);
    }
};

/*!
 * \brief The true noise behind the noise that decisions show.
 *
 * A wrong decision is nearer than the point that was sent, so decisions understate the
 * noise, and the more so the more there is. This tabulates by how much, for one
 * constellation in Gaussian noise. All powers are over the signal's.
 */
class noise_curve
{
public:
    enum class level {
        unknown, //!< for apparent_noise(), of symbols that are scaled to the points'
                 //!< power
        nominal  //!< for the mean miss, of a signal that is at the points' level
    };

    noise_curve(const slicer& points, level kind);

    double true_noise(double apparent) const;

    //! What the weakest signal in the table shows. With an unknown level, so does noise.
    double most_apparent() const { return d_rows.back().apparent; }

private:
    struct row {
        double apparent, ratio;
    };

    std::vector<row> d_rows; //!< in rising order
};

} // namespace gr::fde::detail
