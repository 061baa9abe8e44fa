// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/errors.h"
#include "support/numbers.h"
#include <gnuradio/digital/constellation.h>

namespace gr::fde::detail {

//! The points of a constellation that a user gave, or a refusal.
inline vector_f points_of(const digital::constellation_sptr& constellation)
{
    if (!constellation)
        refuse("constellation is missing");
    if (constellation->dimensionality() != 1)
        refuse("constellation has ", constellation->dimensionality(),
               " dimensions; it must have 1");
    return constellation->points();
}

} // namespace gr::fde::detail
