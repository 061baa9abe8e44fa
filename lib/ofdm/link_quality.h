// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/symbol_fit.h"

namespace gr::fde::detail {

//! How well the frames of late have fitted their constellations.
class link_quality
{
public:
    bool locked() const { return d_locked; }

    //! NaN before any symbol.
    double evm_db() const
    {
        return d_weight > 0 ? 10 * std::log10(std::max(d_error / d_weight, least_error))
                            : NAN;
    }

    void start_frame() { d_decisions = d_misfit = d_frame_weight = 0; }

    //! Takes a symbol that is present.
    void add(const symbol_fit::result& symbol)
    {
        const double count = real(symbol.decisions), kept = memory / (memory + count);
        if (!(symbol.weight > 0))
            return;
        const double error = count * symbol.error / symbol.weight;
        d_error = kept * d_error + error / symbol.power;
        d_weight = kept * d_weight + count;
        d_misfit = kept * d_misfit + error / symbol.spacing;
        d_frame_weight = kept * d_frame_weight + count;
        d_decisions += count;
        if (d_decisions >= least_decisions)
            d_locked =
                d_misfit < (d_locked ? misfit_to_keep : misfit_to_lock) * d_frame_weight;
    }

    //! A frame too short to judge leaves things as they are, unless it had nothing of
    //! ours.
    void end_frame() { d_locked &= d_decisions > 0; }

    void lose_lock() { d_locked = false; }

private:
    //! In carriers.
    static constexpr double memory = 500, least_decisions = 64;

    //! The mean squared error, over the constellation's least squared distance. About 3%
    //! of the decisions are wrong at the first, and 7% at the second. Points that lie
    //! anywhere give 1/6.
    static constexpr double misfit_to_lock = 1.0 / 12, misfit_to_keep = 1.0 / 9;

    static constexpr double least_error = 1e-15;

    double d_error = 0, d_weight = 0;
    double d_misfit = 0, d_frame_weight = 0, d_decisions = 0; //!< of this frame
    bool d_locked = false;
};

} // namespace gr::fde::detail
