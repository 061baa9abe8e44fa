// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/preamble.h"

namespace gr::fde::detail {

preamble& preamble::then_header(const vector_f& points, const slicer& data, double error)
{
    // A fit to the training alone flatters its own error. Too little would end the
    // header at its first noisy symbol.
    constexpr double caution = 1.5, least_error = 0.005;
    if (points.empty())
        return *this;
    d_points = &points;
    d_header_left = longest_header;
    d_noise = static_cast<float>(caution * std::fmax(error, least_error) * data.power);
    d_handicap = static_cast<float>(
        std::max(std::log(real(data.points.size()) / real(points.size())), 0.0));
    return *this;
}

gr_complex preamble::decide_header(gr_complex z, gr_complex nearest)
{
    // A header's symbols reach the first now and then, and the second once in 100,000.
    constexpr float likely = 3, beyond_doubt = 12;
    const gr_complex own = nearest_of(*d_points, z);
    d_odds =
        std::max(0.0f, d_odds + (std::norm(z - own) - std::norm(z - nearest)) / d_noise -
                           d_handicap);
    d_header_left = d_odds > beyond_doubt ? 0 : d_header_left - 1;
    return d_odds > likely ? nearest : own;
}

vector_f header_points(const vector_f& training, const slicer& data)
{
    constexpr size_t most_points = 8; // a chirp has more, and no header is sent in that
    vector_f points;
    bool is_foreign = false;
    for (const gr_complex s : training) {
        if (!points.empty() && data.is_same_point(s, nearest_of(points, s)))
            continue;
        if (points.size() == most_points)
            return {};
        points.push_back(s);
        is_foreign |= !data.has_point(s);
    }
    return is_foreign ? points : vector_f{};
}

} // namespace gr::fde::detail
