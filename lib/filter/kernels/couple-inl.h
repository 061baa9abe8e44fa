// SPDX-License-Identifier: GPL-3.0-or-later
// A couple holds bins and their mirror images; fft/transform.h has the layout.

#if defined(FDE_FILTER_COUPLE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FDE_FILTER_COUPLE_INL_H
#undef FDE_FILTER_COUPLE_INL_H
#else
#define FDE_FILTER_COUPLE_INL_H
#endif

#include "fft/rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {

template <size_t L>
struct couple {
    row<L> first, second;
};

template <size_t L>
HWY_INLINE couple<L> load_couple(const float* from)
{
    return { load<L>(from), load<L>(from + 2 * L) };
}

template <size_t L>
HWY_INLINE void store(const couple<L>& x, float* to)
{
    store(x.first, to);
    store(x.second, to + 2 * L);
}

template <size_t L>
HWY_INLINE couple<L> add(const couple<L>& a, const couple<L>& b)
{
    return { add(a.first, b.first), add(a.second, b.second) };
}

template <size_t L>
HWY_INLINE row<L> with_lane_0(row<L> x, const float* from)
{
    const auto lane_0 = hn::FirstN(tag<L>(), 1);
    const row<L> other = load<L>(from);
    return { hn::IfThenElse(lane_0, other.re, x.re),
             hn::IfThenElse(lane_0, other.im, x.im) };
}

//! X(N − k) for each X(k) of couple `i` in a pair whose couples are `stride` apart.
template <size_t L, bool SelfPaired>
HWY_INLINE couple<L> mirror_of(const float* pair, size_t i, size_t stride)
{
    const couple<L> x = load_couple<L>(pair + i * stride);
    if constexpr (!SelfPaired)
        return { x.second, x.first };
    return { with_lane_0(x.second, pair + (L - i) % L * stride),
             with_lane_0(x.first, pair + (L - 1 - i) * stride + 2 * L) };
}

} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
