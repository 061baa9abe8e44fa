// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft/dispatch.h"

#include "fft/aligned.h"
#include "ofdm/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/kernels.cc"
#include <hwy/foreach_target.h>

#include "fft/shuffles-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {
namespace {

constexpr size_t L = widest;
constexpr tag<L> d;

//! In nepers. A point that is so much further than the nearest has no weight that shows,
//! and none that is subnormal.
constexpr float out_of_reach = 50;

HWY_INLINE row<L> load_in_order(const gr_complex* x)
{
    return load_samples<L>(floats(x));
}
HWY_INLINE void store_in_order(row<L> x, gr_complex* to) { store_samples(x, floats(to)); }
//! exp(2πj·turns) to five digits, at a third of the cost of the library's sine and
//! cosine.
HWY_INLINE row<L> rough_phasor(vec<L> turns)
{
    // Taylor's series for a quarter of the angle, and then two squarings. The 728 is a
    // 720 that also makes up for the next term.
    const vec<L> x = hn::Mul(hn::Sub(turns, hn::Round(turns)),
                             hn::Set(d, static_cast<float>(pi / 2))),
                 xx = hn::Mul(x, x);
    vec<L> c = hn::MulAdd(xx, hn::Set(d, -1.0f / 728), hn::Set(d, 1.0f / 24));
    vec<L> s = hn::MulAdd(xx, hn::Set(d, -1.0f / 5040), hn::Set(d, 1.0f / 120));
    c = hn::MulAdd(xx, hn::MulAdd(xx, c, hn::Set(d, -0.5f)), hn::Set(d, 1));
    s = hn::MulAdd(hn::Mul(x, xx), hn::MulAdd(xx, s, hn::Set(d, -1.0f / 6)), x);
    const row<L> quarter(c, s), half = multiply(quarter, quarter);
    return multiply(half, half);
}

void turn(const gr_complex* in,
          const float* places,
          size_t n,
          float phase,
          float slope,
          gr_complex* out)
{
    const auto per_radian = static_cast<float>(1 / (2 * pi));
    const vec<L> first = hn::Set(d, per_radian * phase),
                 step = hn::Set(d, per_radian * slope);
    for (size_t i = 0; i < n; i += L)
        store_in_order(
            multiply(load_in_order(in + i),
                     rough_phasor(hn::MulAdd(hn::LoadU(d, places + i), step, first))),
            out + i);
}

void add_conjugate_fir(
    const gr_complex* in, size_t n, const gr_complex* taps, size_t count, gr_complex* out)
{
    for (size_t i = 0; i < n; i += L) {
        // The samples stay interleaved under the taps' real parts, and under the others.
        row<L> by_real = zero_row<L>(), by_imag = zero_row<L>();
        const float* x = floats(in + i + (count - 1) / 2);
        for (size_t k = 0; k < count; ++k, x -= 2) {
            const vec<L> low = hn::LoadU(d, x), high = hn::LoadU(d, x + L);
            const row<L> tap = broadcast<L>(floats(taps + k));
            by_real = { hn::MulAdd(tap.re, low, by_real.re),
                        hn::MulAdd(tap.re, high, by_real.im) };
            by_imag = { hn::MulAdd(tap.im, low, by_imag.re),
                        hn::MulAdd(tap.im, high, by_imag.im) };
        }
        const row<L> a = deinterleave<L>(by_real.re, by_real.im),
                     b = deinterleave<L>(by_imag.re, by_imag.im),
                     sum = load_scrambled<L>(floats(out + i));
        store_scrambled(row<L>(hn::Add(sum.re, hn::Add(a.re, b.im)),
                               hn::Add(sum.im, hn::Sub(b.re, a.im))),
                        floats(out + i));
    }
}

gr_complex
weighted_inner(const gr_complex* a, const gr_complex* b, const float* weights, size_t n)
{
    row<L> sum = zero_row<L>();
    for (size_t i = 0; i < n; i += L) {
        const row<L> x = load_in_order(a + i), y = load_in_order(b + i);
        const vec<L> w = hn::LoadU(d, weights + i);
        const auto counts = hn::FirstN(d, n - i);
        const vec<L> re = hn::MulAdd(x.re, y.re, hn::Mul(x.im, y.im)),
                     im = hn::MulSub(x.im, y.re, hn::Mul(x.re, y.im));
        sum = { hn::Add(sum.re, hn::IfThenElseZero(counts, hn::Mul(w, re))),
                hn::Add(sum.im, hn::IfThenElseZero(counts, hn::Mul(w, im))) };
    }
    return { lane_sum<L>(sum.re), lane_sum<L>(sum.im) };
}

//! e^x to four digits, for x from −out_of_reach to 0. It is a third of the library's
//! work.
HWY_INLINE vec<L> rough_exp(vec<L> x)
{
    const hn::RebindToSigned<tag<L>> whole;
    const vec<L> octaves = hn::Mul(x, hn::Set(d, 1.44269504f));
    const auto exponent = hn::NearestInt(octaves);
    const vec<L> f = hn::Sub(octaves, hn::ConvertTo(d, exponent));
    vec<L> power = hn::MulAdd(f, hn::Set(d, 0.0550089f), hn::Set(d, 0.2422110f)); // 2^f
    power = hn::MulAdd(f, hn::MulAdd(f, power, hn::Set(d, 0.6932829f)), hn::Set(d, 1));
    return hn::BitCast(d,
                       hn::Add(hn::BitCast(whole, power), hn::ShiftLeft<23>(exponent)));
}

struct posterior {
    HWY_INLINE posterior() {}

    row<L> step; //!< from the symbol to the mean
    vec<L> doubt;
    vec<L> least_distance; //!< squared
    vec<L> weight;         //!< of all points, where the nearest has 1
};

//! Squared. \tparam IsRail whether only real parts count
template <bool IsRail>
HWY_INLINE vec<L> distance_to(const gr_complex* point, row<L> z, row<L>& step)
{
    const row<L> to = broadcast<L>(floats(point));
    step = { hn::Sub(to.re, z.re), IsRail ? hn::Zero(d) : hn::Sub(to.im, z.im) };
    const vec<L> along = hn::Mul(step.re, step.re);
    return IsRail ? along : hn::MulAdd(step.im, step.im, along);
}

template <bool IsRail>
HWY_INLINE vec<L> least_distance(const decision_job& job, row<L> z)
{
    row<L> step;
    vec<L> least = distance_to<IsRail>(job.points, z, step);
    for (size_t point = 1; point < job.point_count; ++point)
        least = hn::Min(least, distance_to<IsRail>(job.points + point, z, step));
    return least;
}

template <bool IsRail>
HWY_INLINE posterior weigh_points(const decision_job& job, row<L> z, vec<L> precision)
{
    posterior p;
    row<L> step;
    p.least_distance = least_distance<IsRail>(job, z);
    p.step = zero_row<L>();
    p.doubt = p.weight = hn::Zero(d);
    for (size_t point = 0; point < job.point_count; ++point) {
        const vec<L> distance = distance_to<IsRail>(job.points + point, z, step);
        const vec<L> weight =
            rough_exp(hn::Max(hn::Mul(precision, hn::Sub(p.least_distance, distance)),
                              hn::Set(d, -out_of_reach)));
        p.weight = hn::Add(p.weight, weight);
        p.step = { hn::MulAdd(weight, step.re, p.step.re),
                   hn::MulAdd(weight, step.im, p.step.im) };
        p.doubt = hn::MulAdd(weight, distance, p.doubt);
    }
    const vec<L> share = hn::Div(hn::Set(d, 1), p.weight);
    p.step = { hn::Mul(share, p.step.re), hn::Mul(share, p.step.im) };
    p.doubt = hn::ZeroIfNegative(hn::MulSub(
        share, p.doubt, hn::MulAdd(p.step.re, p.step.re, hn::Mul(p.step.im, p.step.im))));
    return p;
}

HWY_INLINE vec<L> precision_at(const decision_job& job, size_t i)
{
    return hn::Mul(hn::LoadU(d, job.precisions + i), hn::Set(d, job.scale));
}

//! What a squared distance counts against a hypothesis, in nepers.
HWY_INLINE vec<L> cost_of(vec<L> distance, vec<L> precision)
{
    return hn::Min(hn::Mul(precision, distance), hn::Set(d, outlier_distance));
}

float decide(const decision_job& job)
{
    vec<L> likelihood = hn::Zero(d);
    for (size_t i = 0; i < job.count; i += L) {
        const row<L> z = load_in_order(job.symbols + i);
        const vec<L> precision = precision_at(job, i);
        posterior p;
        if (job.are_levels) {
            p = weigh_points<true>(job, z, precision);
            const posterior q = weigh_points<true>(job, row<L>(z.im, z.re), precision);
            p.step.im = q.step.re;
            p.doubt = hn::Add(p.doubt, q.doubt);
            p.least_distance = hn::Add(p.least_distance, q.least_distance);
            p.weight = hn::Mul(p.weight, q.weight);
        } else {
            p = weigh_points<false>(job, z, precision);
        }
        store_in_order(row<L>(hn::Add(z.re, p.step.re), hn::Add(z.im, p.step.im)),
                       job.means + i);
        hn::StoreU(p.doubt, d, job.doubts + i);
        const vec<L> own =
            hn::Sub(hn::Log(d, p.weight), cost_of(p.least_distance, precision));
        likelihood =
            hn::Add(likelihood, hn::IfThenElseZero(hn::FirstN(d, job.count - i), own));
    }
    const auto points =
        static_cast<float>(job.point_count * (job.are_levels ? job.point_count : 1));
    return lane_sum<L>(likelihood) - static_cast<float>(job.count) * std::log(points);
}

float likelihood_bound(const decision_job& job)
{
    vec<L> sum = hn::Zero(d);
    for (size_t i = 0; i < job.count; i += L) {
        const row<L> z = load_in_order(job.symbols + i);
        const vec<L> precision = precision_at(job, i);
        const vec<L> distance =
            job.are_levels ? hn::Add(least_distance<true>(job, z),
                                     least_distance<true>(job, row<L>(z.im, z.re)))
                           : least_distance<false>(job, z);
        sum = hn::Add(sum, hn::IfThenElseZero(hn::FirstN(d, job.count - i),
                                              cost_of(distance, precision)));
    }
    return -lane_sum<L>(sum);
}

ofdm_kernels own_kernels()
{
    return { turn, add_conjugate_fir, weighted_inner, decide, likelihood_bound };
}

} // namespace
} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fde::detail {

HWY_EXPORT(own_kernels);

ofdm_kernels make_ofdm_kernels()
{
    return for_target(HWY_DISPATCH_TABLE(own_kernels), current_target())();
}

} // namespace gr::fde::detail
#endif
