// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame/sync_word.h"

#include "align/sequence_detector.h"
#include "dsp/spectrum.h"
#include "support/errors.h"

namespace gr::fde::detail {
namespace {

//! A word with an echo, or with noise 7 dB down, hardly has more likeness than this.
constexpr double highest_threshold = 0.78;

//! A word that is nearer than this to a tone is an idle pattern, which has no one place.
constexpr double most_like_a_tone = 0.6;

//! A part of the training is passed over if it is this much more like a tone than the
//! best. Random ones differ by less.
constexpr double clearly_worse = 2;

//! A tone must stay this far below the threshold, even with noise on it.
constexpr double over_a_tone = 1.25;

double threshold_for(size_t length)
{
    return likeness_threshold(length, 2 * sync_word::widest_carrier,
                              sync_word::false_alarm);
}

//! Data are the word, turned in some way, once in points^length / symmetry symbols.
size_t least_length(const slicer& points, double least_odds)
{
    auto length =
        static_cast<size_t>(least_odds / std::log(real(points.points.size()))) + 2;
    while (threshold_for(length) > highest_threshold)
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
    threshold = std::max(threshold_for(length), over_a_tone * tones[offset]);
}

} // namespace gr::fde::detail
