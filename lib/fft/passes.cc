// SPDX-License-Identifier: GPL-3.0-or-later
// The five steps of the cycle-ordered FFT, and their inverses, for N = L·M.
//
// L is the number of lanes: 8 in the textbook form, and here the CPU's vector width.
//
//   samples         work area                   one tile
//                   lane 0 … L−1              lane 0      1     …
//   x(0 … L−1)   → row 0 ┌─┬───┐              ┌───────┬───────┬──┐
//   x(L … 2L−1)  → row 1 │↓│ ↓ │ rows s, t, … │ Y0(s) │ Y0(t) │  │ ↓ 4 set_twiddles
//     …              …   │↓│ ↓ │  transposed  │ Y1(s) │ Y1(t) │  │ ↓ 5 second_stage
//   x(N−L … N−1) →  M−1  └─┴───┘      →       │   …   │   …   │  │
//                                             └───────┴───────┴──┘
//   1 load_lanes   2 first_stage  3 read_sets  row i: X(s + M·i), X(t + M·i), …
//
// Every butterfly works down the page, so only steps 1 and 3 move data between lanes.
// A filter of one partition does steps 3 to 5 in filter/kernels/quad_filter.cc instead,
// or with AVX2, all five in rail_passes.cc beside that.

#include "fft/passes.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fft/passes.cc"
#include <hwy/foreach_target.h>

#include "fft/butterfly-inl.h"
#include "fft/shuffles-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {
namespace {

// Step 1. Lane l of row m takes x(L·m + l); samples from `count` on are zero. The rows
// go through the first pass of step 2, which has no twiddles, while in registers. The
// lanes are left scrambled, which passes down the lanes cannot tell, until step 3.
template <size_t R, size_t L, bool Whole>
void load_lanes(const outer_pass& shape,
                const float* in,
                size_t count,
                float* HWY_RESTRICT work)
{
    const outer_pass pass = shape; // a copy, which no store can alias
    const size_t whole_rows = count / L, pitch = 2 * pass.sample_pitch;
    float edge[4 * L]; // the row that is partly there, then a row of zeros
    if constexpr (!Whole) {
        std::fill_n(edge, 4 * L, 0.0f);
        if (count % L > 0)
            std::copy_n(in + whole_rows * pitch, 2 * (count % L), edge);
    }

    work += pass.first_row * 2 * L;
    for (size_t m = pass.first_row; m < pass.end_row; ++m, work += 2 * L) {
        row<L> x[R];
        FDE_UNROLL
        for (size_t leg = 0; leg < R; ++leg) {
            const size_t at = m + leg * pass.leg_rows;
            x[leg] = load_scrambled<L>(Whole || at < whole_rows ? in + at * pitch
                                       : at == whole_rows       ? edge
                                                                : edge + 2 * L);
        }
        butterfly(x);
        FDE_UNROLL
        for (size_t k = 0; k < R; ++k)
            store(x[reversed<R>(k)], work + k * pass.leg_pitch);
    }
}

// Step 2's twiddle for each leg, the same in every lane.
template <size_t L>
struct leg_twiddles {
    const float* table;
    HWY_INLINE row<L> operator()(size_t leg) const
    {
        return broadcast<L>(table + 2 * (leg - 1));
    }
};

// Step 2. One radix-8 pass of the M-point FFT down each lane. The input is in natural
// order and the output in bit-reversed order, so a whole block shares seven twiddles.
template <size_t L>
HWY_INLINE void first_stage(float* rows, size_t pitch, leg_twiddles<L> twiddle)
{
    row<L> x[8];
    FDE_UNROLL
    for (size_t leg = 0; leg < 8; ++leg)
        x[leg] = load<L>(rows + leg * pitch);
    butterfly(x, twiddle);
    FDE_UNROLL
    for (size_t k = 0; k < 8; ++k)
        store(x[k], rows + reversed<8>(k) * pitch);
}

// Reading the order anew for each vector is cheaper than keeping it in registers.
using set_order = const volatile uint32_t*;

// Called for each of a tile's vectors. Spread over the arithmetic like this, fetching the
// caller's samples costs little, and step 1 and its inverse need not wait for them.
template <size_t L>
HWY_INLINE void fetch_ahead(const float* ahead, size_t vector)
{
    if (vector * L % 16 == 0)
        __builtin_prefetch(ahead + vector * L, 0, 2);
}

// Step 3. Reads L sets in the chosen order. Afterwards a lane is a set: y[l] has Y_l.
template <size_t L>
HWY_INLINE void read_sets(const tile& sets, const float* work, row<L> (&y)[L])
{
    const set_order order = sets.order;
    const float *real = work + sets.real_part, *imaginary = work + L - sets.real_part;
    vec<L> re[L], im[L];
    FDE_UNROLL
    for (size_t j = 0; j < L; ++j) {
        re[j] = hn::Load(tag<L>(), real + order[j]);
        fetch_ahead<L>(sets.ahead, j);
    }
    transpose<L>(re);
    FDE_UNROLL
    for (size_t j = 0; j < L; ++j)
        im[j] = hn::Load(tag<L>(), imaginary + order[j]);
    transpose<L>(im);
    FDE_UNROLL
    for (size_t l = 0; l < L; ++l)
        y[scrambled<L>(l)] = { re[l], im[l] };
}

// Step 4. Y_l(s) is multiplied by exp(−2πj·s·l/N), on its way into step 5.
template <size_t L>
struct set_twiddles {
    const float* table;
    HWY_INLINE row<L> operator()(size_t l) const
    {
        return load<L>(table + (l - 1) * 2 * L);
    }
};

// Step 5. One butterfly across l gives the bins X(s + M·i).
template <size_t L>
HWY_INLINE void second_stage(const tile& sets, row<L> (&y)[L], float* bins)
{
    butterfly(y, set_twiddles<L>{ sets.twiddles });
    const size_t stride = sets.stride;
    float *real = bins + sets.real_part, *imaginary = bins + L - sets.real_part;
    const float* ahead = sets.ahead;
    FDE_UNROLL
    for (size_t i = 0; i < L; ++i) {
        hn::Store(y[i].re, tag<L>(), real + i * stride);
        fetch_ahead<L>(ahead, L + i);
        hn::Store(y[i].im, tag<L>(), imaginary + i * stride);
    }
}

template <size_t L>
void finish_sets(const tile& sets, const float* work, float* bins)
{
    row<L> y[L];
    read_sets(sets, work, y);
    second_stage(sets, y, bins);
}

// Undoes steps 5, 4 and 3, from rows of bins that are a couple apart.
template <size_t L>
void inverse_finish_sets(const tile& sets, const float* bins, float* work)
{
    const size_t real = sets.real_part, imaginary = L - real;
    const float* ahead = sets.ahead;
    row<L> y[L];
    FDE_UNROLL
    for (size_t i = 0; i < L; ++i) {
        y[i] = { hn::Load(tag<L>(), bins + real + i * 4 * L),
                 hn::Load(tag<L>(), bins + imaginary + i * 4 * L) };
        fetch_ahead<L>(ahead, i);
    }
    inverse_butterfly(y);
    FDE_UNROLL
    for (size_t l = 1; l < L; ++l)
        y[l] = multiply_conjugate(y[l], set_twiddles<L>{ sets.twiddles }(l));

    const set_order order = sets.order;
    vec<L> re[L], im[L];
    FDE_UNROLL
    for (size_t lane = 0; lane < L; ++lane) {
        re[lane] = y[scrambled<L>(lane)].re;
        im[lane] = y[scrambled<L>(lane)].im;
    }
    transpose<L>(re);
    FDE_UNROLL
    for (size_t j = 0; j < L; ++j) {
        hn::Store(re[j], tag<L>(), work + real + order[j]);
        fetch_ahead<L>(ahead, L + j);
    }
    transpose<L>(im);
    FDE_UNROLL
    for (size_t j = 0; j < L; ++j)
        hn::Store(im[j], tag<L>(), work + imaginary + order[j]);
}

// Undoes one pass of step 2.
template <size_t L>
HWY_INLINE void inverse_first_stage(float* rows, size_t pitch, leg_twiddles<L> twiddle)
{
    row<L> x[8];
    FDE_UNROLL
    for (size_t k = 0; k < 8; ++k)
        x[k] = load<L>(rows + reversed<8>(k) * pitch);
    inverse_butterfly(x);
    store(x[0], rows);
    FDE_UNROLL
    for (size_t leg = 1; leg < 8; ++leg)
        store(multiply_conjugate(x[leg], twiddle(leg)), rows + leg * pitch);
}

// Runs either of those on every row of every block. Legs of one row are the commonest.
template <size_t L, void Butterfly(float*, size_t, leg_twiddles<L>)>
void over_blocks(const inner_pass& pass)
{
    const size_t pitch = pass.leg_pitch;
    float* rows = pass.rows;
    const float* twiddles = pass.twiddles;
    const float* last = twiddles + 14 * pass.blocks;
    if (pitch == 2 * L) {
        for (; twiddles < last; twiddles += 14, rows += 16 * L)
            Butterfly(rows, 2 * L, { twiddles });
        return;
    }
    for (; twiddles < last; twiddles += 14, rows += 7 * pitch)
        for (const float* end = rows + pitch; rows < end; rows += 2 * L)
            Butterfly(rows, pitch, { twiddles });
}

// Undoes step 1 for a whole window, of which all but the first `skipped` rows are wanted.
template <size_t R, size_t L>
void store_rows(const outer_pass& shape,
                const float* HWY_RESTRICT work,
                size_t skipped,
                float* out)
{
    const outer_pass pass = shape;
    work += pass.first_row * 2 * L;
    for (size_t m = pass.first_row; m < pass.end_row; ++m, work += 2 * L) {
        row<L> x[R];
        FDE_UNROLL
        for (size_t k = 0; k < R; ++k)
            x[k] = load<L>(work + reversed<R>(k) * pass.leg_pitch);
        inverse_butterfly(x);
        float* to = out + (m + R * pass.leg_rows - skipped) * 2 * L;
        FDE_UNROLL
        for (size_t back = 1; back <= R; ++back) {
            const size_t leg = R - back;
            if (leg < R / 2 && m + leg * pass.leg_rows < skipped)
                break;
            store_scrambled(x[leg], to -= pass.leg_rows * 2 * L);
        }
    }
}

// Undoes step 1, and writes only the `count` samples from `first` on.
template <size_t R, size_t L>
void store_lanes(const outer_pass& shape,
                 const float* HWY_RESTRICT work,
                 size_t first,
                 size_t count,
                 float* out)
{
    const outer_pass pass = shape;
    const size_t lead = std::min(count, round_up(first, L) - first);
    const size_t first_whole = ceil_div(first, L), whole_rows = (count - lead) / L;
    float* whole = out + 2 * lead;
    float before[2 * L], after[2 * L]; // the rows that are partly wanted

    work += pass.first_row * 2 * L;
    for (size_t m = pass.first_row; m < pass.end_row; ++m, work += 2 * L) {
        row<L> x[R];
        FDE_UNROLL
        for (size_t k = 0; k < R; ++k)
            x[k] = load<L>(work + reversed<R>(k) * pass.leg_pitch);
        inverse_butterfly(x);
        FDE_UNROLL
        for (size_t leg = 0; leg < R; ++leg) {
            const size_t at = m + leg * pass.leg_rows - first_whole; // may wrap
            if (HWY_LIKELY(at < whole_rows))
                store_scrambled(x[leg], whole + at * 2 * L);
            else if (at == whole_rows || at + 1 == 0)
                store_scrambled(x[leg], at == whole_rows ? after : before);
        }
    }
    std::copy_n(before + 2 * (first % L), 2 * lead, out);
    std::copy_n(after, 2 * ((count - lead) % L), whole + whole_rows * 2 * L);
}

template <size_t L, bool Whole>
constexpr auto load_lanes_of(size_t radix)
{
    return radix == 4   ? load_lanes<4, L, Whole>
           : radix == 8 ? load_lanes<8, L, Whole>
                        : load_lanes<16, L, Whole>;
}

template <size_t L>
void load_any_radix(const outer_pass& pass, const float* in, size_t count, float* work)
{
    const bool whole = count == pass.radix * pass.leg_rows * L;
    (whole ? load_lanes_of<L, true>(pass.radix)
           : load_lanes_of<L, false>(pass.radix))(pass, in, count, work);
}

template <size_t L>
void store_any_radix(
    const outer_pass& pass, const float* work, size_t first, size_t count, float* out)
{
    const size_t size = pass.radix * pass.leg_rows * L;
    if (first % L == 0 && first + count == size && 2 * first <= size) {
        (pass.radix == 4   ? store_rows<4, L>
         : pass.radix == 8 ? store_rows<8, L>
                           : store_rows<16, L>)(pass, work, first / L, out);
        return;
    }
    (pass.radix == 4   ? store_lanes<4, L>
     : pass.radix == 8 ? store_lanes<8, L>
                       : store_lanes<16, L>)(pass, work, first, count, out);
}

// A tile and its partner take 2·L sets of L bins.
const fft_passes& widest_passes(size_t size)
{
    // A transform has at least 2·L² points.
    return *for_width(size_t{ 1 } << floor_log2(size / 2) / 2, [](auto L) {
        static constexpr fft_passes passes{ L,
                                            load_any_radix<L>,
                                            over_blocks<L, first_stage<L>>,
                                            finish_sets<L>,
                                            inverse_finish_sets<L>,
                                            over_blocks<L, inverse_first_stage<L>>,
                                            store_any_radix<L> };
        return &passes;
    });
}

} // namespace
} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fde::detail {

HWY_EXPORT(widest_passes);

const fft_passes& passes_for(int64_t target, size_t size)
{
    return for_target(HWY_DISPATCH_TABLE(widest_passes), target)(size);
}

} // namespace gr::fde::detail
#endif
