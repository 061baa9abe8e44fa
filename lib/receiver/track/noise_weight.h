// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/slicer.h"

namespace gr::fde::detail {

/*!
 * \brief How much a symbol should count in the loops, from 0 to 1.
 *
 * It is the usual variance over that of the last few symbols, squared: once for the noise
 * in an error, and once for the decisions, which are then often wrong. A loop cannot wait
 * for later symbols, as the variance_estimator does.
 */
class noise_weight
{
public:
    //! \param error the mean that the symbols have, over their power; infinite for no
    //! limit
    void expect(double error, const slicer& points)
    {
        // Steady noise stays below the first. Errors below the second, over the spacing,
        // change no decision, and may be the carrier's own, which must be followed.
        constexpr double times_usual = 2, harmless = 0.05, any = 1e30;
        d_tolerated = static_cast<float>(std::fmin(
            std::max(times_usual * error * points.power, harmless * points.spacing),
            any));
    }

    void restart() { *this = {}; }

    //! Takes a symbol's |error|².
    void add(float miss)
    {
        constexpr float step = 0.25f; // a pulse shows in its first or second symbol
        d_recent += step * (miss - d_recent);
        const float share = d_tolerated / std::max(d_tolerated, d_recent);
        d_weight = share * share;
    }

    float value() const { return d_weight; }

private:
    float d_tolerated = 1e30f, d_recent = 0, d_weight = 1;
};

} // namespace gr::fde::detail
