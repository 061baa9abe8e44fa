// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <gnuradio/gr_complex.h>
#include <vector>

namespace gr::fde::detail {

enum class tap_kind { real, complex, widely_linear };

//! A view of a run of a filter's taps.
struct tap_span {
    const gr_complex* direct;
    const gr_complex* conjugate; //!< null for an ordinary FIR
    size_t size;
    bool may_be_real = true; //!< false to treat them as complex in any case

    tap_kind kind() const
    {
        if (conjugate)
            return tap_kind::widely_linear;
        const auto is_real = [](gr_complex tap) { return tap.imag() == 0; };
        return may_be_real && std::all_of(direct, direct + size, is_real)
                   ? tap_kind::real
                   : tap_kind::complex;
    }

    //! At most `count` taps from `first` on.
    tap_span part(size_t first, size_t count) const
    {
        first = std::min(first, size);
        return { direct + first, conjugate ? conjugate + first : nullptr,
                 std::min(count, size - first), may_be_real };
    }
};

//! Taps that are derived from others.
struct owned_taps {
    std::vector<gr_complex> direct;
    std::vector<gr_complex> conjugate; //!< empty for an ordinary FIR

    tap_span span() const
    {
        return { direct.data(), conjugate.empty() ? nullptr : conjugate.data(),
                 direct.size() };
    }
};

//! The taps at `first`, `first + n` and so on, or a single zero if there are none.
inline owned_taps every_nth(const tap_span& taps, size_t first, size_t n)
{
    owned_taps picked;
    for (size_t k = first; k < taps.size; k += n) {
        picked.direct.push_back(taps.direct[k]);
        if (taps.conjugate)
            picked.conjugate.push_back(taps.conjugate[k]);
    }
    if (picked.direct.empty())
        picked.direct = { 0 };
    return picked;
}

} // namespace gr::fde::detail
