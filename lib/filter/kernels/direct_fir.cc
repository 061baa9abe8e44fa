// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft/dispatch.h"

#include "fft/passes.h"
#include "filter/kernels/direct_fir.h"
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/kernels/direct_fir.cc"
#include <hwy/foreach_target.h>

#include "filter/kernels/sums-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {
namespace {

constexpr size_t L = widest;

// Single precision would not carry a sum of more vectors than this to 1e-6.
constexpr size_t longest_sum = 64;

//! Where the dot products start, in floats: the zeros before that are skipped.
size_t first_float(const direct_fir::table& fir)
{
    return (fir.length - fir.taps) / L * 2 * L;
}

// A dot product for each output, with the taps along the lanes.
template <bool Real>
void one_by_one(
    const direct_fir::table& fir, const float* x, size_t count, size_t step, float* out)
{
    const tag<L> d;
    const size_t length = 2 * fir.length;
    for (size_t n = 0; n < count; ++n) {
        const float* oldest = x + 2 * n * step + 2 - length;
        complex_d total = 0;
        for (size_t k = first_float(fir); k < length;) {
            // Here, just two vectors each.
            row<L> to_i = zero_row<L>(), to_q = zero_row<L>();
            for (const size_t end = std::min(length, k + longest_sum * 2 * L); k < end;
                 k += 2 * L) {
                const vec<L> low = hn::LoadU(d, oldest + k),
                             high = hn::LoadU(d, oldest + k + L);
                const row<L> a = load<L>(&fir.to_i[k]);
                to_i = { hn::MulAdd(a.re, low, to_i.re),
                         hn::MulAdd(a.im, high, to_i.im) };
                if constexpr (!Real) {
                    const row<L> b = load<L>(&fir.to_q[k]);
                    to_q = { hn::MulAdd(b.re, low, to_q.re),
                             hn::MulAdd(b.im, high, to_q.im) };
                }
            }
            total += Real
                         ? sum_samples<L>(to_i.re, to_i.im)
                         : gr_complex(
                               hn::GetLane(hn::SumOfLanes(d, hn::Add(to_i.re, to_i.im))),
                               hn::GetLane(hn::SumOfLanes(d, hn::Add(to_q.re, to_q.im))));
        }
        out[2 * n] = static_cast<float>(total.real());
        out[2 * n + 1] = static_cast<float>(total.imag());
    }
}

// A vector of outputs at a time, which share each load of the taps and the sum of the
// lanes.
template <bool Real>
void spaced(
    const direct_fir::table& fir, const float* x, size_t count, size_t step, float* out)
{
#if HWY_TARGET != HWY_SCALAR
    const tag<L> d;
    const size_t length = 2 * fir.length, first = 2 * (fir.length - fir.taps) / L * L;
    for (; count >= L / 2 && length <= 4096 * L;
         count -= L / 2, x += L * step, out += L) {
        vec<L> total = hn::Zero(d);
        for (size_t k = first; k < length;) {
            vec<L> to_i[L / 2], to_q[L / 2];
            FDE_UNROLL
            for (size_t n = 0; n < L / 2; ++n)
                to_i[n] = to_q[n] = hn::Zero(d);
            for (const size_t end = std::min(length, k + longest_sum * L); k < end;
                 k += L) {
                const vec<L> a = hn::Load(d, &fir.to_i[k]),
                             b = Real ? a : hn::Load(d, &fir.to_q[k]);
                FDE_UNROLL
                for (size_t n = 0; n < L / 2; ++n) {
                    const vec<L> samples =
                        hn::LoadU(d, x + 2 * n * step + 2 - length + k);
                    to_i[n] = hn::MulAdd(a, samples, to_i[n]);
                    if constexpr (!Real)
                        to_q[n] = hn::MulAdd(b, samples, to_q[n]);
                }
            }
            FDE_UNROLL
            for (size_t n = 0; n < L / 2; ++n)
                to_i[n] = Real ? to_i[n] : fold<L>(to_i[n], to_q[n]);
            total = hn::Add(total, sum_pairs<L>(to_i));
        }
        hn::StoreU(total, d, out);
    }
#endif
    one_by_one<Real>(fir, x, count, step, out);
}

// Adds taps_of(r) times row n + r of the samples to sum n. Neighbouring sums use the same
// samples with other taps, so there is less than one load for two products.
template <size_t Rows, size_t Sums, class Taps>
HWY_INLINE void add_rows(const float* x, size_t pitch, vec<L> (&sums)[Sums], Taps taps_of)
{
    FDE_UNROLL
    for (size_t i = 0; i < Sums + Rows - 1; ++i) {
        const vec<L> samples = in_register(hn::LoadU(tag<L>(), x + i * pitch));
        FDE_UNROLL
        for (size_t r = 0; r < Rows; ++r)
            if (const size_t n = i - r; n < Sums)
                sums[n] = hn::MulAdd(taps_of(r), samples, sums[n]);
    }
}

// For a step of 2, every 128 bits hold an output: its sums over the even and the
// odd taps. So no lane is idle, however few the taps.
void real_halving(const direct_fir::table& fir, const float* x, size_t count, float* out)
{
#if HWY_TARGET != HWY_SCALAR
    const tag<L> d;
    const hn::Repartition<uint64_t, tag<L>> samples;
    constexpr size_t vectors = 8, outputs = vectors * L / 4;
    const size_t length = 2 * fir.length, first = (fir.length - fir.taps) / 2 * 4;
    for (; count >= outputs; count -= outputs, x += 4 * outputs, out += 2 * outputs) {
        vec<L> sums[vectors];
        FDE_UNROLL
        for (size_t i = 0; i < vectors; ++i)
            sums[i] = hn::Zero(d);
        const float* oldest = x + 2 - length;
        size_t k = first;
        for (; k + 4 * L <= length; k += 4 * L)
            for (size_t at = k; at < k + L; at += 4)
                add_rows<4>(oldest + at, L, sums, [&](size_t r) {
                    return hn::LoadDup128(d, &fir.to_i[at + r * L]);
                });
        for (; k < length; k += 4)
            add_rows<1>(oldest + k, L, sums,
                        [&](size_t) { return hn::LoadDup128(d, &fir.to_i[k]); });
        FDE_UNROLL
        for (size_t i = 0; i < vectors; i += 2) {
            const auto low = hn::BitCast(samples, sums[i]),
                       high = hn::BitCast(samples, sums[i + 1]);
            hn::StoreU(hn::Add(hn::BitCast(d, hn::ConcatEven(samples, high, low)),
                               hn::BitCast(d, hn::ConcatOdd(samples, high, low))),
                       d, out + i * L / 2);
        }
    }
#endif
    spaced<true>(fir, x, count, 2, out);
}

// Eight outputs at a time, with the samples and the taps in rows of one step.
void real_spaced(
    const direct_fir::table& fir, const float* x, size_t count, size_t step, float* out)
{
    if (direct_fir::is_halving(fir.taps, step))
        return real_halving(fir, x, count, out);
#if HWY_TARGET != HWY_SCALAR
    const tag<L> d;
    constexpr size_t outputs = 8, rows = direct_fir::rows_at_once;
    const size_t pitch = 2 * step;
    for (; count >= outputs && step == fir.step;
         count -= outputs, x += outputs * pitch, out += 2 * outputs) {
        vec<L> sums[outputs];
        FDE_UNROLL
        for (size_t n = 0; n < outputs; ++n)
            sums[n] = hn::Zero(d);
        const float* taps = fir.by_rows.data();
        const float* ahead = x + outputs * pitch; // the CPU does not foresee such strides
        for (size_t v = 0; v < fir.vectors; ++v) {
            const float* oldest = x + 2 - (fir.rows - 1) * pitch - (fir.vectors - v) * L;
            for (size_t row = 0; row < fir.rows;
                 row += rows, taps += rows * L, oldest += rows * pitch) {
                FDE_UNROLL
                for (size_t line = 0; line < L / 4; ++line, ahead += 16)
                    __builtin_prefetch(ahead);
                add_rows<rows>(oldest, pitch, sums,
                               [&](size_t r) { return hn::Load(d, taps + r * L); });
            }
        }
        FDE_UNROLL
        for (size_t i = 0; i < 2 * outputs / L; ++i) {
            vec<L> part[L / 2];
            FDE_UNROLL
            for (size_t n = 0; n < L / 2; ++n)
                part[n] = sums[i * L / 2 + n];
            hn::StoreU(sum_pairs<L>(part), d, out + i * L);
        }
    }
#endif
    spaced<true>(fir, x, count, step, out);
}

// Real taps treat I and Q alike, so the samples can stay interleaved.
void real_neighbours(const direct_fir::table& fir,
                     const float* x,
                     size_t count,
                     float* out)
{
    const tag<L> d;
    constexpr size_t vectors = 8;
    const float* taps = &fir.to_i[2 * (fir.length - fir.taps)];
    for (; 2 * count >= vectors * L;
         count -= vectors * L / 2, x += vectors * L, out += vectors * L) {
        const float* oldest = x + 2 - 2 * fir.taps;
        vec<L> sums[vectors];
        FDE_UNROLL
        for (size_t i = 0; i < vectors; ++i)
            sums[i] = hn::Zero(d);
        size_t k = 0;
        const auto add_taps = [&](auto rows) HWY_ATTR { // that lie a vector apart
            for (; L > 1 && k + rows * L <= 2 * fir.taps; k += rows * L)
                for (size_t at = k; at < k + L; at += 2)
                    add_rows<rows>(oldest + at, L, sums, [&](size_t r) HWY_ATTR {
                        return hn::Set(d, taps[at + r * L]);
                    });
        };
        add_taps(std::integral_constant<size_t, 4>());
        add_taps(std::integral_constant<size_t, 2>());
        for (; k < 2 * fir.taps; k += 2)
            add_rows<1>(oldest + k, L, sums,
                        [&](size_t) HWY_ATTR { return hn::Set(d, taps[k]); });
        FDE_UNROLL
        for (size_t i = 0; i < vectors; ++i)
            hn::StoreU(sums[i], d, out + i * L);
    }
    spaced<true>(fir, x, count, 1, out);
}

#if HWY_TARGET != HWY_SCALAR

//! Two floats, in every two lanes.
HWY_INLINE vec<L> broadcast_pair(const float* from)
{
    uint64_t pair = 0;
    std::memcpy(&pair, from, sizeof pair);
    return hn::BitCast(tag<L>(), hn::Set(hn::Repartition<uint64_t, tag<L>>(), pair));
}

// The samples stay interleaved here too. An output's I and Q each have a sum over the I
// rail and one over the Q rail, in neighbouring lanes, which are added at the end.
template <size_t Vectors>
HWY_INLINE void filter_vectors(const direct_fir::table& fir, const float* x, float* out)
{
    const tag<L> d;
    const float *to_i = &fir.to_i[2 * (fir.length - fir.taps)],
                *to_q = &fir.to_q[2 * (fir.length - fir.taps)];
    const float* oldest = x + 2 - 2 * fir.taps;
    row<L> sums[Vectors];
    FDE_UNROLL
    for (size_t i = 0; i < Vectors; ++i)
        sums[i] = zero_row<L>();
    size_t k = 0;
    do {
        const vec<L> a = broadcast_pair(to_i + k), b = broadcast_pair(to_q + k);
        FDE_UNROLL
        for (size_t i = 0; i < Vectors; ++i) {
            const vec<L> samples = in_register(hn::LoadU(d, oldest + k + i * L));
            sums[i] = { hn::MulAdd(a, samples, sums[i].re),
                        hn::MulAdd(b, samples, sums[i].im) };
        }
    } while ((k += 2) < 2 * fir.taps);
    FDE_UNROLL
    for (size_t i = 0; i < Vectors; ++i)
        hn::StoreU(hn::Add(hn::OddEven(sums[i].im, sums[i].re),
                           hn::Shuffle2301(hn::OddEven(sums[i].re, sums[i].im))),
                   d, out + i * L);
}

#endif

// Outputs along the lanes.
void neighbours(const direct_fir::table& fir, const float* x, size_t count, float* out)
{
#if HWY_TARGET != HWY_SCALAR
    constexpr size_t most = 6; // whose sums leave four of 16 registers
    for (; 2 * count >= most * L; count -= most * L / 2, x += most * L, out += most * L)
        filter_vectors<most>(fir, x, out);
    for (; count >= L; count -= L, x += 2 * L, out += 2 * L)
        filter_vectors<2>(fir, x, out);
#endif
    spaced<false>(fir, x, count, 1, out);
}

void add_floats(float* sum, const float* x, size_t count)
{
    const tag<L> d;
    size_t i = 0;
    for (; i + L <= count; i += L)
        hn::StoreU(hn::Add(hn::LoadU(d, sum + i), hn::LoadU(d, x + i)), d, sum + i);
    for (; i < count; ++i)
        sum[i] += x[i];
}

direct_fir::kernels fir_kernels(bool real_taps)
{
    return { real_taps ? real_neighbours : neighbours,
             real_taps ? real_spaced : spaced<false>, add_floats };
}

} // namespace
} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fde::detail {

HWY_EXPORT(fir_kernels);

size_t direct_fir::vectors_by_rows(size_t taps, size_t step, size_t lanes)
{
    if (is_halving(taps, step))
        return 0;
    // Longer sums than this would not be good to 1e-6.
    const size_t vectors =
        ceil_div(2 * step, lanes) * round_up(ceil_div(taps, step), rows_at_once);
    return lanes > 1 && vectors <= 512 && vectors * lanes < 3 * taps + lanes ? vectors
                                                                             : 0;
}

direct_fir::direct_fir(const tap_span& taps, size_t step)
    : d_table{ taps.size, round_up(taps.size, max_lanes), {} }
{
    const bool is_real = taps.kind() == tap_kind::real;
    d_kernels = for_target(HWY_DISPATCH_TABLE(fir_kernels), current_target())(is_real);
    d_table.to_i = aligned<float>(2 * d_table.length);
    d_table.to_q = aligned<float>(is_real ? 0 : 2 * d_table.length);
    for (size_t k = 0; k < taps.size; ++k) {
        const gr_complex conjugate = taps.conjugate ? taps.conjugate[k] : 0;
        const gr_complex v = taps.direct[k] + conjugate, w = taps.direct[k] - conjugate;
        const size_t at = 2 * (d_table.length - 1 - k);
        d_table.to_i[at] = v.real();
        d_table.to_i[at + 1] = is_real ? v.real() : -w.imag();
        if (!is_real) {
            d_table.to_q[at] = v.imag();
            d_table.to_q[at + 1] = w.real();
        }
    }

    const size_t lanes = widest_lanes(current_target()),
                 size = vectors_by_rows(taps.size, step, lanes) * lanes;
    if (!is_real || size == 0)
        return;
    d_table.step = step;
    d_table.vectors = ceil_div(2 * step, lanes);
    d_table.rows = size / lanes / d_table.vectors;
    d_table.by_rows = aligned<float>(size);
    for (size_t k = 0; k < taps.size; ++k) {
        const size_t row = d_table.rows - 1 - k / step,
                     place = d_table.vectors * lanes - 2 - 2 * (k % step);
        std::fill_n(&d_table.by_rows[(place / lanes * d_table.rows + row) * lanes +
                                     place % lanes],
                    2, taps.direct[k].real());
    }
}

void direct_fir::filter(const gr_complex* x,
                        size_t count,
                        size_t step,
                        gr_complex* out) const
{
    if (step == 1 && d_table.taps <= short_taps)
        d_kernels.neighbours(d_table, floats(x), count, floats(out));
    else
        d_kernels.spaced(d_table, floats(x), count, step, floats(out));
}

} // namespace gr::fde::detail
#endif
