// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/slicer.h"

#include "filter/coefficient_data.h"
#include "support/errors.h"

namespace gr::fde::detail {

slicer::slicer(vector_f constellation)
    : points(std::move(constellation)), spacing(INFINITY)
{
    check_taps("constellation", points);
    const auto count = static_cast<float>(points.size());
    gr_complex square = 0;
    for (const gr_complex s : points) {
        power += std::norm(s) / count;
        modulus += std::norm(s) * std::norm(s) / count;
        square += s * s / count;
        for (const gr_complex other : points)
            spacing = other == s ? spacing : std::min(spacing, std::norm(s - other));
    }
    if (!std::isfinite(spacing))
        refuse("constellation needs at least two different points");
    modulus /= power;
    circular = std::abs(square) < power / 2;
    for (const gr_complex s : points)
        dispersion += std::norm(s * (1 - std::norm(s) / modulus)) / count;
}

symbol_group slicer::decide(const symbol_group& z) const
{
    // Each pass is one plain loop over the group, which the compiler vectorises.
    std::array<float, symbol_group::size> least;
    std::array<int, symbol_group::size> choice{};
    least.fill(INFINITY);
    for (int index = 0; index < static_cast<int>(points.size()); ++index) {
        const float re = points[index].real(), im = points[index].imag();
#pragma GCC unroll 4 // unrolled in full, it would no longer be seen as a loop
        for (size_t i = 0; i < symbol_group::size; ++i) {
            const float distance =
                (z.re[i] - re) * (z.re[i] - re) + (z.im[i] - im) * (z.im[i] - im);
            choice[i] = std::max(choice[i], distance < least[i] ? index : 0);
            least[i] = std::min(distance, least[i]);
        }
    }
    symbol_group nearest;
    for (size_t i = 0; i < symbol_group::size; ++i) {
        nearest.re[i] = points[choice[i]].real();
        nearest.im[i] = points[choice[i]].imag();
    }
    return nearest;
}

} // namespace gr::fde::detail
