// SPDX-License-Identifier: GPL-3.0-or-later
// The FFT's only moves between lanes. Highway 1.0 has no name for two of x86's cheapest
// shuffles, and its nearest ones cost a tenth of the speed, so those two are spelt out.

#if defined(FDE_FFT_SHUFFLES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FDE_FFT_SHUFFLES_INL_H
#undef FDE_FFT_SHUFFLES_INL_H
#else
#define FDE_FFT_SHUFFLES_INL_H
#endif

#include "fft/rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {

/*!
 * Shuffles that stay within groups of four lanes are the cheap ones, and they split
 * samples into a row out of order. This is the sample that `lane` then holds.
 */
template <size_t L>
constexpr size_t scrambled(size_t lane)
{
    return L < 4 ? lane : (lane / 2 % 2) * (L / 2) + (lane / 4) * 2 + lane % 2;
}

template <size_t L>
HWY_INLINE row<L> load_scrambled(const float* from)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    const vec<L> a = hn::LoadU(tag<L>(), from), b = hn::LoadU(tag<L>(), from + L);
    if constexpr (L == 16)
        return { { _mm512_shuffle_ps(a.raw, b.raw, 0x88) },
                 { _mm512_shuffle_ps(a.raw, b.raw, 0xdd) } };
    if constexpr (L == 8)
        return { { _mm256_shuffle_ps(a.raw, b.raw, 0x88) },
                 { _mm256_shuffle_ps(a.raw, b.raw, 0xdd) } };
#else
    static_assert(L <= 4);
#endif
    return load_samples<L>(from);
}

template <size_t L>
HWY_INLINE void store_scrambled(row<L> x, float* to)
{
#if HWY_TARGET == HWY_SCALAR
    store_samples(x, to);
#else
    const tag<L> d;
    hn::StoreU(hn::InterleaveLower(d, x.re, x.im), d, to);
    hn::StoreU(hn::InterleaveUpper(d, x.re, x.im), d, to + L);
#endif
}

//! `a` gets the even groups of four lanes of both vectors, and `b` the odd ones.
template <size_t L>
HWY_INLINE void exchange_fours([[maybe_unused]] vec<L>& a, [[maybe_unused]] vec<L>& b)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    const vec<L> first = a;
    if constexpr (L == 8) {
        a = hn::ConcatLowerLower(tag<L>(), b, first);
        b = hn::ConcatUpperUpper(tag<L>(), b, first);
    } else {
#if HWY_TARGET <= HWY_AVX3
        a = { _mm512_maskz_shuffle_f32x4(0xffff, first.raw, b.raw, 0x88) };
        b = { _mm512_maskz_shuffle_f32x4(0xffff, first.raw, b.raw, 0xdd) };
#endif
    }
#endif
}

//! Trades one bit of each vector's index for one bit of the lane's.
template <size_t Bit, size_t L>
HWY_INLINE void exchange([[maybe_unused]] vec<L> (&v)[L])
{
#if HWY_TARGET != HWY_SCALAR
    [[maybe_unused]] const tag<L> d;
    FDE_UNROLL
    for (size_t n = 0; n < L / 2; ++n) {
        const size_t i = n / Bit * 2 * Bit + n % Bit;
        if constexpr (Bit < 4) {
            const vec<L> a = v[i], b = v[i + Bit];
            v[i] = hn::InterleaveLower(d, a, b);
            v[i + Bit] = hn::InterleaveUpper(d, a, b);
        } else {
            exchange_fours<L>(v[i], v[i + Bit]);
        }
    }
#endif
}

//! Exchanges lane j of vector i with lane i of vector j.
template <size_t L>
HWY_INLINE void transpose(vec<L> (&v)[L])
{
    exchange<2, L>(v);
    exchange<1, L>(v);
    if constexpr (L >= 8)
        exchange<4, L>(v);
    if constexpr (L == 16)
        exchange<8, L>(v);
}

} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
