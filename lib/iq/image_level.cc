// SPDX-License-Identifier: GPL-3.0-or-later
#include "iq/image_level.h"

#include "support/response.h"

namespace gr::fde::detail {

image_level::image_level(const pair_sums& sums, const coefficients& c)
{
    struct band {
        complex_d product;
        double variance = 0;
    };
    std::array<band, 16> bands{};
    double power = 0;
    for (const pair_sum& pair : sums.pairs) {
        const double f = pair.frequency;
        const auto [direct, conjugate] = responses_at(c.direct(), c.conjugate(), f);
        const auto [mirror_direct, mirror_conjugate] =
            responses_at(c.direct(), c.conjugate(), -f);
        const pair_share left =
            pair.behind(direct, conjugate, mirror_direct, mirror_conjugate);
        band& own = bands[static_cast<size_t>(2 * f * bands.size())];
        own.product += left.product;
        own.variance +=
            std::abs(left.upper * left.lower) * pair_sums::pairs_alike / sums.frames;
        power += left.power();
    }

    // With no image, the size of each band's product has Rayleigh's distribution. Their
    // sum passes its mean by so many standard deviations once in a thousand times.
    constexpr double seldom = 3.8;
    double image = 0, mean = 0, variance = 0;
    for (const band& each : bands) {
        image += std::abs(each.product);
        mean += std::sqrt(pi / 4 * each.variance);
        variance += (1 - pi / 4) * each.variance;
    }
    const auto level = [power](double x) {
        return power > 0 ? 20 * std::log10(x / power) : NAN;
    };
    db = level(image);
    floor_db = level(mean + seldom * std::sqrt(variance));
}

} // namespace gr::fde::detail
