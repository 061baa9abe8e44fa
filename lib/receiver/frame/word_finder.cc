// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame/word_finder.h"

namespace gr::fde::detail {
namespace {

//! In symbols: how far from the search's position a word's first symbol may be made.
constexpr double slack = 2;

} // namespace

word_finder::word_finder(const receiver_options& options, receiver_stream& receiver)
    : d_receiver(receiver),
      d_sps(options.sps),
      d_apart(static_cast<int64_t>(options.training.size()) - 2),
      d_word(options.training, options.points),
      d_in_samples(d_word, receiver.finder(), receiver.setup()),
      d_in_symbols(d_word, receiver.setup().points)
{
}

void word_finder::rewind()
{
    d_now = {};
    d_in_symbols.forget();
}

bool word_finder::is_due() const
{
    const sample_queue& queue = d_receiver.queue();
    const bool is_past_the_end =
        queue.ended() &&
        d_now.input + real(d_word.offset) * d_sps >= static_cast<double>(queue.end());
    return !is_waiting() && d_now.input < d_now.doubted && !is_past_the_end;
}

bool word_finder::is_ready() const
{
    return d_receiver.queue().reaches(std::llrint(d_now.input) + d_in_samples.reach());
}

void word_finder::search_input(const held_symbols& held)
{
    const int64_t position = std::llrint(d_now.input);
    auto [covered, found] = d_in_samples.look(d_receiver.queue().at(position));
    d_now.input = static_cast<double>(position) + covered;
    if (!found)
        return;
    found->start.grid.first -= static_cast<double>(std::llrint(d_now.input) - position);
    d_now.sighted = std::move(found);
    judge_sighting(held);
}

// A false alarm would end a good lock. So a word that is only likely waits for the lock's
// own symbols, which may show it, or show that they are data.
void word_finder::judge_sighting(const held_symbols& held)
{
    if (!d_now.sighted)
        return;
    const int64_t place = held.place_of(d_now.input - d_sps / 2);
    const bool must_yield = !d_now.sighted->is_certain && d_receiver.sync().is_tracking();
    if (must_yield && d_now.symbols <= place && d_receiver.has_symbols())
        return;
    auto word = *std::exchange(d_now.sighted, std::nullopt);
    const bool is_made = place + static_cast<int64_t>(d_word.span()) <= held.end();
    const bool is_false =
        !word.is_certain && is_made &&
        are_rather_data(held.at(place) + d_word.offset, d_word.symbols.size(),
                        word.likeness, d_receiver.setup().points);
    d_now.is_marked =
        !is_false && !(place < held.end() && is_known(place, held)) &&
        d_receiver.expect_training(std::llrint(d_now.input), std::move(word.start));
    if (!d_now.is_marked)
        d_now.input += nearest_word();
}

bool word_finder::is_known(int64_t place, const held_symbols& held) const
{
    const auto overlaps = [&](int64_t other) {
        return std::abs(other - place) < d_apart;
    };
    return (d_now.noted >= 0 && overlaps(d_now.noted)) ||
           std::any_of(held.words().begin(), held.words().end(),
                       [&](const auto& known) { return overlaps(known.place); });
}

void word_finder::follow(const symbol_run& run, const held_symbols& held)
{
    if (d_now.is_marked && !d_receiver.expects_training()) {
        d_now.is_marked = false;
        d_now.input += nearest_word();
    }
    const int64_t first = held.end() - static_cast<int64_t>(run.count);
    if (run.mark) // the symbols from here on are new
        d_now.symbols = std::min(d_now.symbols, first);
    if (run.opens == symbol_run::opening::training) {
        d_now.unproven_until = 0;
        d_now.sighted.reset();
        d_now.input = std::max(d_now.input, static_cast<double>(run.base) +
                                                run.first_centre + nearest_word());
    } else if (run.opens != symbol_run::opening::nothing) {
        d_now.unproven_until = first + longest_frame;
    }

    const auto position = static_cast<double>(d_receiver.sync().position());
    if (is_in_doubt(held))
        d_now.doubted = position + slowest_doubt * d_sps;
    if (!is_waiting() && d_now.input >= d_now.doubted)
        d_now.input =
            std::max(d_now.input, position - real(slowest_doubt + d_word.span()) * d_sps);
}

// A lock can be clean and yet wrong, by a step of the carrier or with its rails swapped.
// Training on points of its own would spoil the symbols, so it must be found before them.
bool word_finder::is_in_doubt(const held_symbols& held)
{
    const int64_t change = held.variances().last_change();
    return std::exchange(d_now.change, change) < change || !d_receiver.sync().is_calm() ||
           held.end() < d_now.unproven_until || d_in_symbols.is_overdue(d_now.symbols) ||
           !d_word.is_on_the_points;
}

void word_finder::search_symbols(held_symbols& held, bool is_last)
{
    const int64_t end = held.variances().end() - static_cast<int64_t>(d_word.span()) + 1;
    while (end - d_now.symbols >= (is_last ? 1 : batch)) {
        const int64_t first = d_now.symbols;
        const auto count =
            std::min(static_cast<size_t>(end - first), d_in_symbols.places());
        const auto found =
            d_in_symbols.look(first, count, held.at(first), held.variances().at(first));
        d_now.symbols = found ? found->place + 1 : first + static_cast<int64_t>(count);
        if (found && !is_known(found->place, held)) {
            held.add_word({ found->place, found->turn });
            d_now.unproven_until = 0;
        }
        note_words(held);
    }
    if (is_last)
        d_now.symbols = held.end();
    judge_sighting(held);
}

void word_finder::note_words(const held_symbols& held)
{
    for (const held_symbols::word& each : held.words())
        if (each.place > d_now.noted && each.place < d_now.symbols)
            d_in_symbols.note(d_now.noted = each.place);
}

int64_t word_finder::searched(const held_symbols& held) const
{
    const bool is_over =
        d_receiver.queue().ended() && !d_receiver.has_symbols() && !is_due();
    return is_over ? d_now.symbols
                   : std::min(d_now.symbols, held.place_of(d_now.input - slack * d_sps));
}

} // namespace gr::fde::detail
