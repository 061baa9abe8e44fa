// SPDX-License-Identifier: GPL-3.0-or-later
// Sums across the lanes of many vectors at once: a transposition that adds as it goes.

#if defined(FDE_FILTER_SUMS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FDE_FILTER_SUMS_INL_H
#undef FDE_FILTER_SUMS_INL_H
#else
#define FDE_FILTER_SUMS_INL_H
#endif

#include "fft/shuffles-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {

#if HWY_TARGET != HWY_SCALAR

//! A vector whose even lanes sum to what `a`'s lanes do, and whose odd ones to `b`'s.
template <size_t L>
HWY_INLINE vec<L> fold(vec<L> a, vec<L> b)
{
    return hn::Add(hn::InterleaveLower(tag<L>(), a, b),
                   hn::InterleaveUpper(tag<L>(), a, b));
}

//! Lanes 2i and 2i + 1 get the sums of the even and of the odd lanes of v[i].
template <size_t L>
HWY_INLINE vec<L> sum_pairs(const vec<L> (&v)[L / 2])
{
    const hn::Repartition<uint64_t, tag<L>> pairs;
    vec<L> fours[L / 4];
    FDE_UNROLL
    for (size_t i = 0; i < L / 4; ++i) {
        const auto a = hn::BitCast(pairs, v[2 * i]), b = hn::BitCast(pairs, v[2 * i + 1]);
        fours[i] = hn::Add(hn::BitCast(tag<L>(), hn::InterleaveLower(pairs, a, b)),
                           hn::BitCast(tag<L>(), hn::InterleaveUpper(pairs, a, b)));
    }
    if constexpr (L >= 8) {
        FDE_UNROLL
        for (size_t i = 0; i < L / 4 - 1;
             ++i) { // pairs of them, then pairs of those sums
            vec<L>&a = fours[i < L / 8 ? 2 * i : 0],
            &b = fours[i < L / 8 ? 2 * i + 1 : 2];
            exchange_fours<L>(a, b);
            a = hn::Add(a, b);
        }
    }
    return fours[0];
}

#endif

} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
