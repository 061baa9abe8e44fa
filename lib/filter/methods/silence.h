// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/methods/method.h"
#include <array>
#include <cstring>

namespace gr::fde::detail {

/*!
 * \brief Finds the outputs that have nothing but zeros under the filter.
 *
 * A transform spreads its rounding errors over the whole window, silence included, and an
 * FM demodulator behind a squelch would turn them into full-scale noise.
 *
 * It searches as Boyer and Moore do for a string, from the far end of the filter. So in a
 * signal it looks at only one sample for each filter length.
 */
class silence
{
public:
    explicit silence(size_t taps) : d_taps(static_cast<ptrdiff_t>(taps)) {}

    //! Starts afresh on a stream whose next sample will be at `x`. It reads a filter's
    //! length before that.
    template <class Item>
    void prime(const Item* x)
    {
        d_zeros = -after_last_sound(x, 1 - d_taps, 0);
    }

    //! Takes `n` samples, and calls mute(first, count) for each run of such outputs.
    template <class Item, class Mute>
    void find(const Item* x, size_t n, cadence at, Mute mute)
    {
        const auto end = static_cast<ptrdiff_t>(n);
        ptrdiff_t start = -d_zeros; // the samples from here up to `seen` are zero
        for (ptrdiff_t seen = 0; seen < end;) {
            while (start + d_taps <= end && x[start + d_taps - 1] != 0.0f) // as a rule
                seen = start += d_taps;
            const ptrdiff_t probe = std::min(start + d_taps, end),
                            after = after_last_sound(x, seen, probe);
            if (after > seen)
                start = after;
            seen = probe;
            if (seen < start + d_taps)
                continue;
            seen = next_sound(x, seen, end);
            const size_t first = at.outputs(static_cast<size_t>(probe - 1));
            mute(first, at.outputs(static_cast<size_t>(seen)) - first);
            if (seen < end)
                start = ++seen;
        }
        d_zeros = std::min(end - start, d_taps - 1);
    }

private:
    template <class Item>
    static ptrdiff_t after_last_sound(const Item* x, ptrdiff_t first, ptrdiff_t end)
    {
        while (end > first && x[end - 1] == 0.0f)
            --end;
        return end;
    }

    template <class Item>
    static ptrdiff_t next_sound(const Item* x, ptrdiff_t at, ptrdiff_t end)
    {
        // Comparing bytes is the quick way, but it takes −0 for a sound.
        static constexpr std::array<char, 256 * sizeof(Item)> zeros{};
        while (at < end) {
            const size_t n = std::min<size_t>(end - at, zeros.size() / sizeof(Item));
            const Item *first = x + at, *last = first + n;
            at += static_cast<ptrdiff_t>(n);
            if (std::memcmp(zeros.data(), static_cast<const void*>(first),
                            n * sizeof(Item)) == 0)
                continue;
            if (const auto* sound =
                    std::find_if(first, last, [](Item z) { return z != 0.0f; });
                sound != last)
                return sound - x;
        }
        return end;
    }

    ptrdiff_t d_taps;
    ptrdiff_t d_zeros = 0; //!< just before the next sample; fewer than the taps
};

} // namespace gr::fde::detail
