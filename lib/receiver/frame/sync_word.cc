// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame/sync_word.h"

#include "align/sequence_detector.h"
#include "dsp/spectrum.h"
#include "receiver/acquire/training.h"
#include "support/errors.h"
#include <numeric>

namespace gr::fde::detail {
namespace {

//! A word with an echo, or with noise 6 dB down, hardly has more likeness than this.
constexpr double highest_threshold = 0.8;

//! A word that is nearer than this to a tone is an idle pattern, which has no one place.
constexpr double most_like_a_tone = 0.6;

//! A part of the training is passed over if it is this much more like a tone than the
//! best. Random ones differ by less.
constexpr double clearly_worse = 2;

//! The sum of the squares of symbols on a line has this share of their energy, and more.
constexpr double on_one_line = 0.95;

//! A tone must stay this far below the threshold, even with noise on it.
constexpr double over_a_tone = 1.25;

//! Data through a matched filter are narrower than noise through it, and have this share
//! of its independent values.
constexpr double freedom_of_data = 0.9;

sync_word::thresholds thresholds_for(size_t length, double chance)
{
    return { likeness_threshold(freedom_of_data * real(length),
                                2 * sync_word::widest_carrier, chance),
             likeness_threshold(real(length) / 2 + 1, 0, chance) };
}

//! Data are the word, turned in some way, once in points^length / symmetry symbols.
size_t least_length(const slicer& points, double least_odds)
{
    auto length =
        static_cast<size_t>(least_odds / std::log(real(points.points.size()))) + 2;
    while (thresholds_for(length, sync_word::false_alarm).anywhere > highest_threshold)
        ++length;
    return length;
}

double likeness_to_a_tone(const gr_complex* symbols, size_t n)
{
    const double whole = energy(symbols, n) * real(n);
    return whole > 0 ? strongest_tone({ symbols, symbols + n }).power / whole : 1;
}

} // namespace

sync_word::sync_word(const vector_f& training, const slicer& points)
    : is_on_the_points(std::all_of(training.begin(),
                                   training.end(),
                                   [&](gr_complex s) { return points.has_point(s); })),
      least_odds(std::log(points.symmetry / false_alarm))
{
    if (const size_t least = least_length(points, least_odds); training.size() < least)
        refuse(
            "find_training needs at least ", least,
            " symbols of training with this constellation, not ", training.size(),
            ": noise or data would pass for fewer more than once in a million symbols");

    const size_t length = std::min(training.size(), most_symbols);
    std::vector<double> tones;
    for (size_t i = 0; i <= std::min(training.size() - length, most_offset); ++i)
        tones.push_back(likeness_to_a_tone(&training[i], length));
    const double best = *std::min_element(tones.begin(), tones.end());
    if (best > most_like_a_tone)
        refuse("find_training cannot place training that is an idle pattern, such as "
               "1010...: give the sync word that follows it");
    while (tones[offset] > std::min(clearly_worse * best, most_like_a_tone))
        ++offset;
    symbols.assign(&training[offset], &training[offset] + length);
    const gr_complex square =
        std::inner_product(symbols.begin(), symbols.end(), symbols.begin(), gr_complex());
    axis = std::abs(square) > on_one_line * energy(symbols)
               ? std::polar(1.0f, std::arg(square) / 2)
               : 0;
    const vector_d whole = widen(training);
    for (size_t i = offset + 1; i + length <= whole.size(); ++i)
        recurs |= likeness(&whole[i], &whole[offset], length) > highest_threshold;
    likely = thresholds_for(length, false_alarm);
    certain = thresholds_for(length, no_chance);
    for (thresholds* each : { &likely, &certain })
        each->anywhere = std::max(each->anywhere, over_a_tone * tones[offset]);
}

} // namespace gr::fde::detail
