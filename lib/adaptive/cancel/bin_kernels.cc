// SPDX-License-Identifier: GPL-3.0-or-later
#include "adaptive/cancel/bin_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "adaptive/cancel/bin_kernels.cc"
#include <hwy/foreach_target.h>

#include "fft/rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {
namespace {

template <size_t L>
HWY_INLINE row<L> scaled(row<L> a, vec<L> gain)
{
    return { hn::Mul(a.re, gain), hn::Mul(a.im, gain) };
}

//! With a factor of 0 it is not read, so that an overflow does not stay in it.
template <size_t L>
HWY_INLINE row<L> kept(const float* y, float keep)
{
    return keep == 0 ? zero_row<L>() : scaled(load<L>(y), hn::Set(tag<L>(), keep));
}

template <size_t L, bool Conjugate>
void add_products(size_t n, float keep, float* y, const float* a, const float* b)
{
    for (size_t i = 0; i < 2 * n; i += 2 * L) {
        const row<L> sum = kept<L>(y + i, keep), first = load<L>(a + i),
                     second = load<L>(b + i);
        store(Conjugate ? add_conjugate_product(sum, first, second)
                        : add_product(sum, first, second),
              y + i);
    }
}

template <size_t L>
void add_weighted(size_t n, float keep, float* y, const float* weights, const float* a)
{
    for (size_t i = 0; i < n; i += L)
        store(add(kept<L>(y + 2 * i, keep),
                  scaled(load<L>(a + 2 * i), hn::Load(tag<L>(), weights + i))),
              y + 2 * i);
}

template <size_t L>
float power(size_t n, const float* a, float* powers)
{
    vec<L> sums = hn::Zero(tag<L>());
    for (size_t i = 0; i < n; i += L) {
        const row<L> bins = load<L>(a + 2 * i);
        const vec<L> squares = hn::MulAdd(bins.re, bins.re, hn::Mul(bins.im, bins.im));
        hn::Store(squares, tag<L>(), powers + i);
        sums = hn::Add(sums, squares);
    }
    return lane_sum<L>(sums);
}

// A float's bits, read as an integer, are nearly its logarithm (Mitchell, 1962).
template <size_t L>
power_sums sum(size_t n, const float* powers, float least, const float* weights)
{
    constexpr int32_t bits_of_one = 127 << 23;
    constexpr float nats_a_bit = 0.69314718f / (1 << 23);
    const tag<L> d;
    const hn::RebindToSigned<tag<L>> whole;
    vec<L> plain = hn::Zero(d), logs = hn::Zero(d);
    for (size_t i = 0; i < n; i += L) {
        const vec<L> p = hn::Add(hn::Load(d, powers + i), hn::Set(d, least));
        const vec<L> weight = hn::Load(d, weights + i);
        const auto bits = hn::Sub(hn::BitCast(whole, p), hn::Set(whole, bits_of_one));
        plain = hn::MulAdd(weight, p, plain);
        logs = hn::MulAdd(weight, hn::ConvertTo(d, bits), logs);
    }
    return { lane_sum<L>(plain), lane_sum<L>(logs) * nats_a_bit };
}

void blend(
    size_t n, float keep, float* HWY_RESTRICT y, float gain, const float* HWY_RESTRICT a)
{
    for (size_t i = 0; i < n; ++i)
        y[i] = keep * y[i] + gain * a[i];
}

void count_lower(
    size_t n, const float* x, size_t count, size_t step, float margin, float* counts)
{
    const tag<widest> d;
    for (size_t i = 0; i < n; i += widest) {
        const vec<widest> limit =
            hn::Mul(hn::LoadU(d, x + i + count / 2 * step), hn::Set(d, 1 / margin));
        vec<widest> lower = hn::Zero(d);
        for (size_t j = 0; j < count; ++j)
            lower = hn::Add(
                lower, hn::IfThenElseZero(hn::Lt(hn::LoadU(d, x + i + j * step), limit),
                                          hn::Set(d, 1)));
        hn::StoreU(lower, d, counts + i);
    }
}

complex_d dot(size_t n, split a, split b)
{
    complex_d sum = 0;
    size_t i = 0;
#if HWY_HAVE_FLOAT64
    const hn::ScalableTag<double> d;
    auto re_re = hn::Zero(d), im_im = re_re, re_im = re_re, im_re = re_re;
    for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d)) {
        const auto a_re = hn::LoadU(d, a.re + i), a_im = hn::LoadU(d, a.im + i);
        const auto b_re = hn::LoadU(d, b.re + i), b_im = hn::LoadU(d, b.im + i);
        re_re = hn::MulAdd(a_re, b_re, re_re);
        im_im = hn::MulAdd(a_im, b_im, im_im);
        re_im = hn::MulAdd(a_re, b_im, re_im);
        im_re = hn::MulAdd(a_im, b_re, im_re);
    }
    sum = { hn::GetLane(hn::SumOfLanes(d, hn::Sub(re_re, im_im))),
            hn::GetLane(hn::SumOfLanes(d, hn::Add(re_im, im_re))) };
#endif
    for (; i < n; ++i)
        sum += times(a[i], b[i]);
    return sum;
}

void add_multiple(size_t n, split y, complex_d gain, split a)
{
    size_t i = 0;
#if HWY_HAVE_FLOAT64
    const hn::ScalableTag<double> d;
    const auto re = hn::Set(d, gain.real()), im = hn::Set(d, gain.imag());
    for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d)) {
        const auto a_re = hn::LoadU(d, a.re + i), a_im = hn::LoadU(d, a.im + i);
        hn::StoreU(hn::NegMulAdd(a_im, im, hn::MulAdd(a_re, re, hn::LoadU(d, y.re + i))),
                   d, y.re + i);
        hn::StoreU(hn::MulAdd(a_im, re, hn::MulAdd(a_re, im, hn::LoadU(d, y.im + i))), d,
                   y.im + i);
    }
#endif
    for (; i < n; ++i)
        y.set(i, y[i] + times(gain, a[i]));
}

void cross_add(size_t n, split x, complex_d to_x, split y, complex_d to_y)
{
    size_t i = 0;
#if HWY_HAVE_FLOAT64
    const hn::ScalableTag<double> d;
    const auto p_re = hn::Set(d, to_x.real()), p_im = hn::Set(d, to_x.imag());
    const auto q_re = hn::Set(d, to_y.real()), q_im = hn::Set(d, to_y.imag());
    for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d)) {
        const auto x_re = hn::LoadU(d, x.re + i), x_im = hn::LoadU(d, x.im + i);
        const auto y_re = hn::LoadU(d, y.re + i), y_im = hn::LoadU(d, y.im + i);
        hn::StoreU(hn::NegMulAdd(y_im, p_im, hn::MulAdd(y_re, p_re, x_re)), d, x.re + i);
        hn::StoreU(hn::MulAdd(y_im, p_re, hn::MulAdd(y_re, p_im, x_im)), d, x.im + i);
        hn::StoreU(hn::NegMulAdd(x_im, q_im, hn::MulAdd(x_re, q_re, y_re)), d, y.re + i);
        hn::StoreU(hn::MulAdd(x_im, q_re, hn::MulAdd(x_re, q_im, y_im)), d, y.im + i);
    }
#endif
    for (; i < n; ++i) {
        const complex_d old = x[i];
        x.set(i, old + times(to_x, y[i]));
        y.set(i, y[i] + times(to_y, old));
    }
}

HWY_INLINE float usable(float x) { return std::abs(x) < largest_usable ? x : 0; }

void scrub(size_t n, const float* HWY_RESTRICT x, float* HWY_RESTRICT y)
{
    for (size_t i = 0; i < n; ++i)
        y[i] = usable(x[i]);
}

void taper(size_t n,
           const float* HWY_RESTRICT x,
           const float* HWY_RESTRICT window,
           float* HWY_RESTRICT y)
{
    for (size_t i = 0; i < n; ++i)
        y[i] = usable(x[i]) * window[i];
}

loudness measure(size_t n, const float* x)
{
    const tag<widest> d;
    const auto squares_at = [&](size_t i) HWY_ATTR {
        const vec<widest> raw = hn::LoadU(d, x + i);
        const vec<widest> parts =
            hn::IfThenElseZero(hn::Lt(hn::Abs(raw), hn::Set(d, largest_usable)), raw);
        return hn::Mul(parts, parts);
    };
    vec<widest> sums = hn::Zero(d), peaks = sums;
    size_t i = 0;
    for (; i + 2 * widest <= n; i += 2 * widest) {
        const vec<widest> first = squares_at(i), second = squares_at(i + widest);
        sums = hn::Add(sums, hn::Add(first, second));
        peaks = hn::Max(peaks, hn::Max(first, second));
    }
    loudness found{ lane_sum<widest>(sums), hn::GetLane(hn::MaxOfLanes(d, peaks)) };
    for (; i < n; ++i) {
        const float square = usable(x[i]) * usable(x[i]);
        found = { found.energy + square, std::max(found.peak, square) };
    }
    return found;
}

const bin_kernels& bin_kernels_of_width(size_t lanes)
{
    return *for_width<8>(lanes, [](auto L) { // the shortest frame has rows of 8
        static constexpr bin_kernels kernels{ add_products<L, false>,
                                              add_products<L, true>,
                                              add_weighted<L>,
                                              power<L>,
                                              sum<L>,
                                              blend,
                                              count_lower,
                                              dot,
                                              add_multiple,
                                              cross_add,
                                              scrub,
                                              taper,
                                              measure };
        return &kernels;
    });
}

} // namespace
} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fde::detail {

HWY_EXPORT(bin_kernels_of_width);

const bin_kernels& bin_kernels_for(int64_t target, size_t lanes)
{
    return for_target(HWY_DISPATCH_TABLE(bin_kernels_of_width), target)(lanes);
}

} // namespace gr::fde::detail
#endif
