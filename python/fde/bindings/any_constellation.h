// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/digital/constellation.h>
#include <gnuradio/fde/survey.h>

namespace gr::fde::python {

//! A name, an object of gnuradio.digital, or points.
using any_constellation =
    std::variant<std::string, digital::constellation_sptr, flat<gr_complex>>;

inline digital::constellation_sptr with_points(sample_vector points,
                                               const std::vector<int>& bits = {})
{
    if (points.empty())
        detail::refuse("constellation has no points");
    return digital::constellation_calcdist::make(
        points, bits, 1, 1, digital::constellation::NO_NORMALIZATION);
}

inline digital::constellation_sptr constellation_of(const any_constellation& given)
{
    if (const auto* name = std::get_if<std::string>(&given))
        return with_points(modulation_named(*name).points, modulation_named(*name).bits);
    if (const auto* points = std::get_if<flat<gr_complex>>(&given))
        return with_points(*points);
    return std::get<digital::constellation_sptr>(given);
}

} // namespace gr::fde::python
