// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/survey/trial.h"

namespace gr::fde::detail {
namespace {

//! They undo the echoes of HF, and more would spread wrong decisions for little gain.
constexpr int helpful_feedback = 2;

//! Twice the longest window that a search needs.
constexpr size_t most_tried = 2 * acquirer::longest_window;

//! An error, over the spacing, that no denser constellation would leave on these points.
constexpr double own_error = 0.04;

//! In cycles a symbol: half way to the carrier that the other variant would have.
constexpr double centred = 1 / 16.0;

//! A lock that lasts this many times as long is the better one, whatever its error.
constexpr double much_longer = 1.5;

//! Feedback flatters the error against its own decisions, so it must gain this in dB.
constexpr double least_feedback_gain = 0.5;

//! In symbols, the share by which a lock's length can differ for no reason.
constexpr double about_as_long = 0.95;

//! A kurtosis below this has no room for more than one ring.
constexpr double constant_envelope = 1.1;

//! Whether the decisions change only at every second or third place, as at too high a
//! rate.
bool is_oversampled(const vector_f& decisions)
{
    constexpr double most_elsewhere = 0.15; // of the changes; data have half or more
    for (const size_t period : { 2, 3 }) {
        std::array<double, 3> changes{};
        for (size_t k = 1; k < decisions.size(); ++k)
            changes[k % period] += decisions[k] != decisions[k - 1];
        if (*std::max_element(changes.begin(), changes.end()) >=
            (1 - most_elsewhere) * (changes[0] + changes[1] + changes[2]))
            return true;
    }
    return false;
}

//! A lock can also hold on to tones, and to anything else that repeats.
size_t data_among(const vector_f& symbols, const slicer& points)
{
    constexpr size_t piece = fewest_for_repeats;
    vector_f decisions(piece);
    size_t count = 0;
    for (size_t at = 0; at + piece <= symbols.size(); at += piece) {
        for (size_t k = 0; k < piece; ++k)
            decisions[k] = points.at(symbols[at + k]).nearest;
        if (!is_repetitive(decisions.data(), piece) && !is_oversampled(decisions))
            count += piece;
    }
    return count;
}

} // namespace

// One search costs a tenth of what a receiver spends on a signal that it cannot lock to.
bool trials::shows(const detection& seen,
                   double rate,
                   const modulation& sent,
                   size_t window)
{
    const double sps = seen.samples.rate / rate;
    const auto margin = static_cast<size_t>(2 * window_samples::margin * sps);
    vector_f x(seen.end - seen.first + 2 * margin);
    std::copy(seen.samples.x.data() + seen.first, seen.samples.x.data() + seen.end,
              &x[margin]);
    const resampler reader(sps);
    const variant& kind = variant_named(sent.variant);
    const auto search =
        kind.make_acquirer(kind.setup_for(sps, reader, points_of(sent), 0));

    // The middle is least likely to be a preamble. A change of level cuts a window short.
    const auto symbols = static_cast<size_t>(real(seen.end - seen.first) / sps);
    size_t at = (symbols - std::min(symbols, window)) / 2;
    for (size_t fitted = 0;
         2 * fitted < window && at + window_fit::least_symbols <= symbols;) {
        const acquirer::outcome found =
            search->blind(&x[margin], real(at) * sps, std::min(window, symbols - at));
        if (found.signal)
            return true;
        fitted += found.steady;
        at += found.steady;
    }
    return false;
}

const slicer& trials::points_of(const modulation& sent)
{
    return d_slicers.try_emplace(sent.name, sent.points).first->second;
}

std::optional<trial_lock>
trials::run(const detection& seen, double rate, const modulation& sent, int feedback_taps)
{
    const double sps = seen.samples.rate / rate;
    array_receiver receiver({ sps,
                              points_of(sent),
                              {},
                              static_cast<size_t>(feedback_taps),
                              variant_named(sent.variant) });
    vector_f symbols, locked;
    receiver.keep_locked(locked);
    receiver.process(
        seen.samples.x.data(),
        std::min(seen.samples.x.size(), static_cast<size_t>(most_tried * sps)), symbols);
    receiver.finish(symbols);
    const reception heard = receiver.summary();
    if (heard.locked < window_fit::least_symbols)
        return std::nullopt;
    rate *= 1 + heard.clock_offset;
    return trial_lock{ &sent, seen.samples.centre + heard.carrier_offset * rate, rate,
                       heard, data_among(locked, points_of(sent)) };
}

std::optional<trial_lock>
trials::insist(const detection& seen, double rate, const modulation& sent)
{
    const auto lock = run(seen, rate, sent);
    return lock ? lock : run(seen, rate, sent, helpful_feedback);
}

std::optional<trial_lock>
trials::identify(const detection& seen, const detection::line& line, size_t window)
{
    std::vector<const modulation*> order;
    for (const modulation& each : modulations())
        if (seen.kurtosis > constant_envelope || each.points.size() <= 8)
            order.push_back(&each);
    if (line.suggests_offset)
        std::stable_partition(order.begin(), order.end(), [](const modulation* each) {
            return variant_named(each->variant).outputs == 2;
        });

    const auto error_of = [&](const trial_lock& lock) {
        return std::pow(10, -lock.heard.mer_db / 10) / points_of(*lock.sent).spacing;
    };
    std::optional<trial_lock> best;
    for (const modulation* sent : order) {
        const auto lock = shows(seen, line.rate, *sent, window)
                              ? run(seen, line.rate, *sent)
                              : std::nullopt;
        if (!lock || lock->data < window_fit::least_symbols)
            continue;
        const double longer = best ? real(lock->data) / real(best->data) : INFINITY;
        // The same points lock as either variant in a very wide band, on other carriers.
        const bool is_twin = best && best->sent->points == sent->points &&
                             variant_named(sent->variant).turn != 0;
        const bool is_better = is_twin ? std::abs(lock->heard.carrier_offset) <
                                             std::abs(best->heard.carrier_offset)
                                       : best && error_of(*lock) < error_of(*best);
        if (longer > much_longer || (longer > 1 / much_longer && is_better))
            best = lock;
        if (error_of(*best) < own_error &&
            std::abs(best->heard.carrier_offset) < centred &&
            much_longer * real(best->heard.locked) * seen.samples.rate >
                real(seen.end - seen.first) * line.rate)
            break;
    }
    return best;
}

int trials::choose_feedback(const detection& seen, const trial_lock& lock)
{
    const auto without = run(seen, lock.rate, *lock.sent),
               with = run(seen, lock.rate, *lock.sent, helpful_feedback);
    if (!with || !without)
        return with ? helpful_feedback : 0;
    const double longer = real(with->heard.locked) / real(without->heard.locked);
    const double gain = with->heard.mer_db - without->heard.mer_db;
    const bool helps = longer > about_as_long &&
                       gain > (longer * about_as_long > 1 ? 0 : least_feedback_gain);
    return helps ? helpful_feedback : 0;
}

} // namespace gr::fde::detail
