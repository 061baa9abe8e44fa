// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/acquire/window_fit.h"

namespace gr::fde::detail {

//! A window_fit for offset QPSK and QAM. The feedback is left for tracking to learn.
class offset_fit : private window_fit
{
public:
    //! \param centre of either rail's first symbol
    offset_fit(const complex_d* centre,
               size_t symbols,
               size_t most_taps,
               const slicer& points,
               work_meter& meter)
        : window_fit(centre, symbols, most_taps, 0, points, meter)
    {
    }

    std::optional<window_finding> blind(const solution& seed) const;

private:
    void decide(progress& p, preamble opening) const override;
    void refit(progress& p) const override;
};

} // namespace gr::fde::detail
