// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame/held_symbols.h"

namespace gr::fde::detail {

held_symbols::held_symbols(const slicer& points, int64_t longest_frame, bool is_locked)
    : d_variances(points),
      d_longest_frame(longest_frame),
      d_newest_locked(is_locked),
      d_said_locked(is_locked)
{
}

int64_t held_symbols::place_of(double position) const
{
    for (const auto& [place, run] : d_runs) {
        const double ahead = std::ceil(
            (position - static_cast<double>(run.base) - run.first_centre) / run.spacing);
        if (ahead < real(run.count))
            return place + static_cast<int64_t>(std::max(ahead, 0.0));
    }
    return end();
}

void held_symbols::add(const symbol_run& run,
                       const gr_complex* symbols,
                       const gr_complex* decisions)
{
    // A symbol belongs to the training if it is less than half a symbol early.
    constexpr double claimed = 0.48;
    if (run.mark)
        drop_from(place_of(static_cast<double>(*run.mark) - claimed * run.spacing));
    if (run.opens == symbol_run::opening::training)
        add_word({ end(), 1 });
    d_newest_locked = run.lock.value_or(d_newest_locked);
    d_runs.push_back({ end(), run });
    d_runs.back().run.lock = d_newest_locked;
    std::copy_n(symbols, run.count, d_symbols.room_for(run.count, d_first));
    d_symbols.end_at(end() + static_cast<int64_t>(run.count));
    d_variances.add(symbols, decisions, run.count);
}

void held_symbols::drop_from(int64_t place)
{
    while (!d_runs.empty() && d_runs.back().place >= place)
        d_runs.pop_back();
    if (!d_runs.empty())
        d_runs.back().run.count = static_cast<size_t>(place - d_runs.back().place);
    while (!d_words.empty() && d_words.back().place >= place)
        d_words.pop_back();
    d_symbols.end_at(place);
    d_variances.restart_at(place);
}

void held_symbols::add_word(const word& found)
{
    d_words.insert(
        std::find_if(d_words.begin(), d_words.end(),
                     [&](const word& each) { return each.place > found.place; }),
        found);
}

symbol_run held_symbols::release(size_t count, gr_complex* symbols, float* variances)
{
    symbol_run& rest = d_runs.front().run;
    symbol_run run = rest;
    if (run.opens == symbol_run::opening::new_signal) {
        d_turn = 1;
        d_unturned_until = d_last_word ? *d_last_word + d_longest_frame : 0;
    }
    if (!d_words.empty() && d_words.front().place == d_first) {
        run.opens = symbol_run::opening::training;
        d_turn = d_words.front().turn;
        d_last_word = d_first;
        d_unturned_until = 0;
        d_words.erase(d_words.begin());
    }
    run.count = std::min(run.count, count);
    if (!d_words.empty())
        run.count =
            std::min(run.count, static_cast<size_t>(d_words.front().place - d_first));
    if (run.lock == d_said_locked)
        run.lock.reset();
    d_said_locked = run.lock.value_or(d_said_locked);

    const gr_complex* held = at(d_first);
    if (d_turn == 1.0f)
        std::copy_n(held, run.count, symbols);
    else
        std::transform(held, held + run.count, symbols,
                       [turn = d_turn](gr_complex z) { return times(z, turn); });
    if (variances)
        std::copy_n(d_variances.at(d_first), run.count, variances);
    if (variances && d_first < d_unturned_until)
        std::fill_n(variances,
                    std::min(run.count, static_cast<size_t>(d_unturned_until - d_first)),
                    d_variances.unknown());

    d_first += static_cast<int64_t>(run.count);
    d_variances.forget_before(d_first);
    d_runs.front().place = d_first;
    rest = { rest.count - run.count, rest.base,
             rest.first_centre + real(run.count) * rest.spacing, rest.spacing };
    rest.lock = d_said_locked;
    if (rest.count == 0)
        d_runs.erase(d_runs.begin());
    return run;
}

} // namespace gr::fde::detail
