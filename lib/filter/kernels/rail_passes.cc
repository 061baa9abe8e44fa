// SPDX-License-Identifier: GPL-3.0-or-later
// The five steps of the FFT, the pair filter and the inverse, for AVX2's 16 registers.
//
// I and Q stay side by side, as two real signals. Each is transformed at the odd
// frequencies alone, by Crandall and Fagin's right-angle convolution (1994): the second
// half of the window serves as the imaginary part of the first. So the samples need no
// shuffle on their way in or out, and a bin's mirror image is its neighbour in the
// vector.
//
//            real part               imaginary part
//   row 0   │I0 Q0 I1 Q1 I2 Q2 I3 Q3│the same, N/2 later│   1 load_lanes
//   row 1   │I4 Q4 I5 Q5 I6 Q6 I7 Q7│         …         │   2 first_stage, down the lanes
//     …
//           one group of four rows, which is half of the registers
//            ┌────┬────┬────┬────┐      ┌────┬────┬────┬────┐
//   set s    │ Y0 │ Y1 │ Y2 │ Y3 │      │ s  │ t  │ u  │ v  │ Y0   ↓ 4 set_twiddles
//   set t    │    │    │    │    │  →   │    │    │    │    │ Y1   ↓ 5 second_stage
//   u, v     │ …  │    │    │    │      │ …  │    │    │    │ …      pair_filter, and
//   back
//            └────┴────┴────┴────┘      └────┴────┴────┴────┘
//                     3 read_sets, of cells that hold an I and a Q
//
// Every butterfly has four legs: with eight, registers would spill.

#include "filter/kernels/rail_passes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/kernels/rail_passes.cc"
#include <hwy/foreach_target.h>

#include "fft/butterfly-inl.h"
#include "fft/shuffles-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_AVX2

constexpr size_t L = rail_job::lanes, row_floats = rail_job::row_floats;

//! So many rows go through all their passes together. They fill half of the fastest
//! cache.
constexpr size_t strip_rows = 256;

enum legs { there = 1, back = 2 }; // the filter goes with the way back

//! A block's twiddles, the same in all W lanes.
template <size_t W>
struct block_twiddles {
    HWY_INLINE explicit block_twiddles(const float* table)
    {
        FDE_UNROLL
        for (size_t i = 0; i < 3; ++i)
            powers[i] = broadcast<W>(table + 2 * i);
    }
    HWY_INLINE row<W> operator()(size_t leg) const { return powers[leg - 1]; }

    row<W> powers[3];
};

template <size_t W, class Twiddles>
HWY_INLINE void inverse_with(row<W> (&x)[4], const Twiddles& twiddle)
{
    inverse_butterfly(x);
    FDE_UNROLL
    for (size_t leg = 1; leg < 4; ++leg)
        x[leg] = multiply_conjugate(x[leg], twiddle(leg));
}

// Step 1. The rows go through the first pass of step 2 while they are in registers.
void load_lanes(const rail_job& j)
{
    const auto in = j.in; // a copy, which no store can alias
    const block_twiddles<L> twiddle(j.twiddles);
    const size_t leg = j.rows / 4 * row_floats;
    float* const work = j.work;
    for (size_t at = 0; 2 * at < leg; at += L) {
        row<L> x[4];
        FDE_UNROLL
        for (size_t i = 0; i < 4; ++i)
            x[i] = in_registers<L>(
                { hn::LoadU(tag<L>(), in[i] + at), hn::LoadU(tag<L>(), in[i + 4] + at) });
        butterfly(x, twiddle);
        FDE_UNROLL
        for (size_t i = 0; i < 4; ++i)
            store(x[i], work + 2 * at + i * leg);
    }
}

// Undoes step 1. On the way back, rows may have fewer lanes.
template <size_t W>
void store_lanes(const rail_job& j)
{
    const auto out = j.out;
    const block_twiddles<W> twiddle(j.twiddles);
    const size_t leg = j.rows / 4 * row_floats;
    const float* rows = j.work;
    for (size_t at = 0, end = j.rows / 4 * W; at < end; at += W, rows += row_floats) {
        row<W> x[4];
        FDE_UNROLL
        for (size_t i = 0; i < 4; ++i)
            x[i] = in_registers(load<W>(rows + i * leg));
        inverse_with(x, twiddle);
        FDE_UNROLL
        for (size_t i = 0; i < 4; ++i) {
            hn::StoreU(x[i].re, tag<W>(), out[i] + at);
            hn::StoreU(x[i].im, tag<W>(), out[i + 4] + at);
        }
    }
}

//! Neighbouring blocks of the first stage, which are all of one size.
struct blocks {
    size_t first, count;
    size_t first_row, rows; //!< of each

    blocks quartered() const { return { 4 * first + 1, 4 * count, first_row, rows / 4 }; }
    blocks only(size_t i) const { return { first + i, 1, first_row + i * rows, rows }; }
};

// Step 2, or its inverse. One pass down the lanes splits each block into four.
template <legs Way, size_t W>
HWY_INLINE void first_stage(const rail_job& j, const blocks& b)
{
    const size_t leg = b.rows / 4 * row_floats;
    float* rows = j.work + b.first_row * row_floats;
    const float* twiddles = j.twiddles + 6 * b.first;
    for (const float* last = twiddles + 6 * b.count; twiddles < last;
         twiddles += 6, rows += 3 * leg) {
        const block_twiddles<W> twiddle(twiddles);
        for (const float* end = rows + leg; rows < end; rows += row_floats) {
            row<W> x[4];
            FDE_UNROLL
            for (size_t i = 0; i < 4; ++i)
                x[i] = in_registers(load<W>(rows + i * leg));
            if constexpr (Way == there)
                butterfly(x, twiddle);
            else
                inverse_with(x, twiddle);
            FDE_UNROLL
            for (size_t i = 0; i < 4; ++i)
                store(x[i], rows + i * leg);
        }
    }
}

// What is left of step 2 if that comes to blocks of two rows. Each splits by its w².
template <legs Way, size_t W>
HWY_INLINE void split_pairs(row<W> (&x)[4], const float* twiddles)
{
    FDE_UNROLL
    for (size_t i = 0; i < 4; i += 2) {
        const row<W> w = broadcast<W>(twiddles + 3 * i + 2);
        row<W> two[] = { x[i], x[i + 1] };
        if constexpr (Way == there)
            butterfly(two, [&](size_t) HWY_ATTR { return w; });
        else
            butterfly(two);
        x[i] = two[0];
        x[i + 1] = Way == there ? two[1] : multiply_conjugate(two[1], w);
    }
}

//! `a` gets the even cells of both vectors, in turns, and `b` the odd ones.
HWY_INLINE void exchange_cells(row<L>& a, row<L>& b)
{
    split_lanes<0, L>(a.re, b.re);
    split_lanes<0, L>(a.im, b.im);
}

// Step 3, which is its own inverse.
HWY_INLINE void read_sets(row<L> (&x)[4])
{
    exchange_cells(x[0], x[1]);
    exchange_cells(x[2], x[3]);
    FDE_UNROLL
    for (size_t i = 0; i < 2; ++i) {
        exchange_fours<L>(x[i].re, x[i + 2].re);
        exchange_fours<L>(x[i].im, x[i + 2].im);
    }
}

// Step 4. I and Q have the same twiddle, so the table holds it once, and the load spreads
// it.
struct set_twiddles {
    const float* table;
    HWY_INLINE row<L> operator()(size_t l) const
    {
        const float* again = table;
        asm("" : "+r"(again)); // or one load would be followed by two shuffles
        return { hn::DupEven(hn::Load(tag<L>(), table + (l - 1) * L)),
                 hn::DupOdd(hn::Load(tag<L>(), again + (l - 1) * L)) };
    }
};

// Step 5.
HWY_INLINE void second_stage(row<L> (&x)[4], const float* table)
{
    butterfly(x, set_twiddles{ table });
}

// Each rail gets one response times itself, and another times the other rail.
template <bool Couples>
HWY_INLINE void pair_filter(row<L> (&x)[4], const float* responses)
{
    FDE_UNROLL
    for (size_t i = 0; i < 4; ++i) {
        const row<L> other{ hn::Shuffle2301(x[i].re), hn::Shuffle2301(x[i].im) };
        x[i] = multiply(x[i], load<L>(responses + i * row_floats));
        if constexpr (Couples)
            x[i] = add_product(x[i], other, load<L>(responses + (i + 4) * row_floats));
    }
}

// Undoes steps 5, 4 and 3. For half the lanes, it leaves out the odd samples.
template <size_t W>
HWY_INLINE void inverse_second_stage(row<L> (&x)[4], const float* table, row<W> (&y)[4])
{
    asm("" : "+r"(table)); // loading the twiddles again is cheaper than spilling them
    inverse_with(x, set_twiddles{ table });
    if constexpr (W == L) {
        read_sets(x);
        FDE_UNROLL
        for (size_t i = 0; i < 4; ++i)
            y[i] = x[i];
    } else {
        exchange_cells(x[0], x[2]);
        const tag<W> half;
        FDE_UNROLL
        for (size_t i = 0; i < 2; ++i) {
            const row<L> both = x[2 * i];
            y[i] = { hn::LowerHalf(half, both.re), hn::LowerHalf(half, both.im) };
            y[i + 2] = { hn::UpperHalf(half, both.re), hn::UpperHalf(half, both.im) };
        }
    }
}

//! Takes blocks of one or two rows through the middle, a group at a time.
template <int Legs, bool Couples, size_t W, bool InPairs>
HWY_NOINLINE void run_groups(const rail_job& j, const blocks& b)
{
    constexpr size_t pitch = rail_job::group_floats(Couples);
    const float* table = j.table + b.first_row / 4 * pitch;
    const float* twiddles = j.twiddles + 6 * b.first;
    const float* from = Legs & there ? j.work : j.spectrum;
    const float *next_input = j.next_input, *output = j.output;
    float* const work = j.work;
    for (size_t at = b.first_row * row_floats, end = at + b.count * b.rows * row_floats;
         at < end; at += 4 * row_floats, table += pitch, twiddles += InPairs ? 12 : 0) {
        row<L> x[4];
        FDE_UNROLL
        for (size_t i = 0; i < 4; ++i) {
            x[i] = in_registers(load<L>(from + at + i * row_floats));
            if constexpr (Legs == (there | back)) {
                __builtin_prefetch(next_input + at + i * row_floats, 0, 2);
                __builtin_prefetch(output + (at + i * row_floats) * W / L, 0, 2);
            }
        }
        if constexpr (Legs & there) {
            if constexpr (InPairs)
                split_pairs<there>(x, twiddles);
            read_sets(x);
            second_stage(x, table);
        }
        row<W> y[4];
        if constexpr (Legs & back) {
            pair_filter<Couples>(x, table + rail_job::twiddle_floats);
            inverse_second_stage(x, table, y);
            if constexpr (InPairs)
                split_pairs<back>(y, twiddles);
        }
        FDE_UNROLL
        for (size_t i = 0; i < 4; ++i) {
            if constexpr (Legs & back)
                store(y[i], work + at + i * row_floats);
            else
                store(x[i], work + at + i * row_floats);
        }
    }
}

//! Does all that lies between the first pass and the last, depth first.
template <int Legs, bool Couples, size_t W>
void run_blocks(const rail_job& j, const blocks& b) // NOLINT(misc-no-recursion)
{
    if (b.rows == 1)
        return run_groups<Legs, Couples, W, false>(j, b);
    if (b.rows == 2)
        return run_groups<Legs, Couples, W, true>(j, b);
    if (b.count > 1 && b.count * b.rows > strip_rows) {
        for (size_t i = 0; i < b.count; ++i)
            run_blocks<Legs, Couples, W>(j, b.only(i));
        return;
    }
    if constexpr (Legs & there)
        first_stage<there, L>(j, b);
    run_blocks<Legs, Couples, W>(j, b.quartered());
    if constexpr (Legs & back)
        first_stage<back, W>(j, b);
}

template <int Legs, bool Couples, size_t W = L>
void run_window(const rail_job& j)
{
    if constexpr (Legs & there)
        load_lanes(j);
    run_blocks<Legs, Couples, W>(j, blocks{ 0, 1, 0, j.rows }.quartered());
    if constexpr (Legs & back)
        store_lanes<W>(j);
}

template <bool Couples>
constexpr rail_passes passes_that{ run_window<there, Couples>, run_window<back, Couples>,
                                   run_window<there | back, Couples>,
                                   run_window<there | back, Couples, L / 2> };

const rail_passes* own_rail_passes(bool couples)
{
    return couples ? &passes_that<true> : &passes_that<false>;
}

#else

const rail_passes* own_rail_passes(bool) { return nullptr; }

#endif

} // namespace
} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fde::detail {

HWY_EXPORT(own_rail_passes);

const rail_passes* rail_passes_for(int64_t target, bool couples)
{
    return for_target(HWY_DISPATCH_TABLE(own_rail_passes), target)(couples);
}

} // namespace gr::fde::detail
#endif
