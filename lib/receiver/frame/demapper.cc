// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame/demapper.h"

#include "filter/coefficient_data.h"
#include "support/errors.h"
#include <numeric>

namespace gr::fde::detail {
namespace {

//! In nepers. A point that is so much further than the nearest does not show in a float.
constexpr double out_of_sight = 17;

//! A decoder can add up any number of these and not overflow.
constexpr double surest = 1e20;

} // namespace

demapper::demapper(vector_f points, const std::vector<int>& labels)
    : d_points(std::move(points)),
      d_bits(floor_log2(d_points.size() | 1)),
      d_closeness(d_points.size())
{
    if (d_points.size() < 2 || !is_power_of_two(d_points.size()))
        refuse("constellation has ", d_points.size(),
               " points; soft bits need 2, 4, 8 or another power of two");
    check_taps("constellation", d_points);
    if (labels.empty())
        return;
    std::vector<int> each(d_points.size());
    std::iota(each.begin(), each.end(), 0);
    if (!std::is_permutation(labels.begin(), labels.end(), each.begin(), each.end()))
        refuse("constellation has a symbol map that does not hold each number from 0 to ",
               each.back(), " once");
    const vector_f by_index = d_points;
    for (size_t i = 0; i < labels.size(); ++i)
        d_points[labels[i]] = by_index[i];
}

double demapper::log_likelihood(size_t mask, size_t value) const
{
    const auto label = [=](size_t i) {
        return (i & ~(mask - 1)) << 1 | value | (i & (mask - 1));
    };
    const size_t half = d_points.size() / 2;
    size_t nearest = label(0);
    for (size_t i = 1; i < half; ++i)
        nearest = d_closeness[label(i)] > d_closeness[nearest] ? label(i) : nearest;
    float others = 0;
    for (size_t i = 0; i < half; ++i)
        if (const double further = d_closeness[nearest] - d_closeness[label(i)];
            further < out_of_sight && label(i) != nearest)
            others += std::exp(static_cast<float>(-further));
    return d_closeness[nearest] + (others > 0 ? std::log(1 + others) : 0);
}

void demapper::process(const gr_complex* symbols,
                       const float* variances,
                       size_t n,
                       float* out)
{
    for (size_t k = 0; k < n; ++k) {
        if (!(variances[k] > 0) || !is_finite(symbols[k])) {
            out = std::fill_n(out, d_bits, 0.0f);
            continue;
        }
        // −|z − s|² / variance, without the |z|² that all points share.
        const complex_d z = symbols[k];
        const double sharpness = 1 / double{ variances[k] };
        for (size_t i = 0; i < d_points.size(); ++i) {
            const complex_d s = d_points[i];
            d_closeness[i] =
                sharpness *
                (2 * (z.real() * s.real() + z.imag() * s.imag()) - std::norm(s));
        }
        for (size_t mask = d_points.size() / 2; mask > 0; mask /= 2)
            *out++ = static_cast<float>(std::clamp(
                log_likelihood(mask, mask) - log_likelihood(mask, 0), -surest, surest));
    }
}

} // namespace gr::fde::detail
