// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/acquire/acquirer.h"

namespace gr::fde::detail {

/*!
 * \brief When to look for a signal, at how many symbols, and whether a fit can be
 * afforded.
 *
 * A short window finds a good signal soon, and follows quick drift. Weak signals and
 * dense constellations need a long one. Looking is cheap, but fitting is not, so each
 * window has a budget for its fits. Half of it is kept for what is new, so that
 * a station that is always there does not hide a burst. Times count symbols.
 */
class search_schedule
{
public:
    //! Every window is due now. A lock that has ended pays for its fit, as far as it can.
    void restart(int64_t now)
    {
        for (window& each : d_windows) {
            each.budget.spend(
                now, -std::min(std::exchange(each.owed, 0),
                               paid_by_a_lock * static_cast<double>(now - d_locked_at)));
            each.due = now;
            each.is_new = true;
        }
    }

    int64_t next() const { return earliest().due; }

    //! The length of the window that is due next.
    size_t symbols() const { return earliest().symbols; }

    //! Whether that may be fitted.
    bool may_fit(int64_t now) const
    {
        return earliest().budget.share(now) > (earliest().is_new ? 0 : kept_for_news);
    }

    //! Takes the work for that window, which has shown a signal.
    void succeeded(int64_t now, double work)
    {
        window& tried = earliest();
        tried.budget.spend(now, work);
        tried.owed += work;
        d_locked_at = now;
    }

    //! Takes the outcome for that window, of which nothing could be used yet.
    void failed(int64_t now, const acquirer::outcome& seen, size_t looked_at, double work)
    {
        window& tried = earliest();
        const bool is_cut = seen.steady < looked_at;
        tried.budget.spend(now, work);
        tried.is_new = is_cut || !seen.is_promising || seen.signal;
        size_t wait = work > 0            ? tried.symbols / 4
                      : seen.is_promising ? tried.symbols
                                          : tried.symbols / 2;
        if (seen.signal) // it starts later; the last steps to it are the surest
            wait = std::min(wait, seen.signal->found.first - early_start / 2);
        else if (is_cut)
            wait = std::min(wait, seen.steady);
        tried.due = now + static_cast<int64_t>(wait);
        if (is_cut) // longer windows would be cut at the same place
            for (window& each : d_windows)
                if (each.symbols > tried.symbols && each.due <= now)
                    each.due = now + static_cast<int64_t>(seen.steady);
    }

    //! Tracking may start this many symbols before a signal does.
    static constexpr size_t early_start = 12;

private:
    static constexpr double kept_for_news = 0.5;

    //! For each symbol. The shortest burst then pays for its fit, so that no burst is
    //! passed over because others came just before it. A false lock does not last so
    //! long.
    static constexpr double paid_by_a_lock = 14;

    struct window {
        size_t symbols;
        work_budget budget;
        int64_t due = 0;
        double owed = 0;    //!< to the budget, for the fit behind the present lock
        bool is_new = true; //!< unlike what it has last failed on
    };

    window& earliest()
    {
        return d_windows[&std::as_const(*this).earliest() - d_windows.data()];
    }
    const window& earliest() const
    {
        return *std::min_element(
            d_windows.begin(), d_windows.end(),
            [](const window& a, const window& b) { return a.due < b.due; });
    }

    /*!
     * Each is about three times the last, which is worth about 2 dB. Together their fits
     * may cost about a third of what a chain of stock blocks does. Each can save up for a
     * few fits.
     */
    std::array<window, 3> d_windows{ { { 512, { 1.6, 70e3 } },
                                       { 1408, { 0.5, 60e3 } },
                                       { acquirer::longest_window, { 0.5, 100e3 } } } };
    int64_t d_locked_at = 0;
};

} // namespace gr::fde::detail
