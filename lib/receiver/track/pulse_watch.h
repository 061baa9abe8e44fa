// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

namespace gr::fde::detail {

/*!
 * \brief Tells a pulse of noise from a fade, by the input's power.
 *
 * Both raise the symbols' errors, but only a fade's must be learnt from. A pulse makes
 * the input louder at once, and a fade never does.
 */
class pulse_watch
{
public:
    void restart() { *this = {}; }

    //! Says that the samples' gain has changed by this factor.
    void scale(float gain) { d_before *= gain * gain; }

    //! Whether the next symbols, at two samples each, hold a pulse or a part of one.
    bool sees_pulse(const gr_complex* x, size_t symbols)
    {
        bool has_pulse = false;
        for (size_t at = 0; at + step <= symbols; at += step) {
            const float power = overlap(x + 2 * at, x + 2 * at, 2 * step);
            const bool is_loud = d_before > 0 && power > sudden * d_before;
            d_loud_steps = is_loud ? d_loud_steps + 1 : 0;
            has_pulse |= is_loud;
            if (d_before == 0 || d_loud_steps > longest)
                d_before = power;
            else if (!is_loud)
                d_before += (power - d_before) / memory;
        }
        return has_pulse;
    }

private:
    static constexpr size_t step = 8; //!< in symbols, whose power is then fairly steady

    //! In steps: shorter than the quickest fade that can be followed.
    static constexpr float memory = 3;

    //! Times the power before. Noise that does less hardly troubles a loop.
    static constexpr float sudden = 1.7f;

    static constexpr int longest = 16; //!< in steps; after that it is the new level

    float d_before = 0;
    int d_loud_steps = 0;
};

} // namespace gr::fde::detail
