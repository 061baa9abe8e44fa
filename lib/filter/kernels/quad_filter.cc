// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft/dispatch.h"

#include "fft/roots.h"
#include "filter/kernels/quad_filter.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/kernels/quad_filter.cc"
#include <hwy/foreach_target.h>

#include "fft/shuffles-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {
namespace {

template <size_t L>
constexpr size_t stages = floor_log2(L);

//! Rows 0 and 1 are the sets, and rows 2 and 3 their partners.
template <size_t L>
using quad = row<L>[4];

// Step 3.
template <size_t L>
HWY_INLINE row<L> read_set(const quad_filter::job& j, size_t index)
{
    return load<L>(j.work + j.rows[index]);
}

// b·(1 ± j·tan). A twiddle is kept as cos and tan, which shortens the chain of
// operations.
template <size_t L>
HWY_INLINE row<L> tilted(row<L> b, vec<L> tangent, bool conjugate)
{
    if (conjugate)
        return { hn::MulAdd(tangent, b.im, b.re), hn::NegMulAdd(tangent, b.re, b.im) };
    return { hn::NegMulAdd(tangent, b.im, b.re), hn::MulAdd(tangent, b.re, b.im) };
}

// Steps 4 and 5, for one bit of the lane: a ± w·b.
template <size_t Stage, size_t L>
HWY_INLINE void second_stage(quad<L>& x, const float* twiddles)
{
    const auto [cosine, tangent] = load<L>(twiddles + Stage * 2 * L);
    FDE_UNROLL
    for (size_t i = 0; i < 4; i += 2) {
        row<L> a = x[i], b = x[i + 1];
        split_lanes<Stage, L>(a.re, b.re);
        split_lanes<Stage, L>(a.im, b.im);
        b = tilted(b, tangent, i == 2);
        x[i] = { hn::MulAdd(cosine, b.re, a.re), hn::MulAdd(cosine, b.im, a.im) };
        x[i + 1] = { hn::NegMulAdd(cosine, b.re, a.re),
                     hn::NegMulAdd(cosine, b.im, a.im) };
    }
}

template <size_t Stage, size_t L>
HWY_INLINE void inverse_second_stage(quad<L>& x, const float* twiddles)
{
    const auto [cosine, tangent] = load<L>(twiddles + Stage * 2 * L);
    FDE_UNROLL
    for (size_t i = 0; i < 4; i += 2) {
        const row<L> b = tilted(subtract(x[i], x[i + 1]), tangent, i == 0);
        x[i] = add(x[i], x[i + 1]);
        x[i + 1] = { hn::Mul(cosine, b.re), hn::Mul(cosine, b.im) };
        join_lanes<Stage, L>(x[i].re, x[i + 1].re);
        join_lanes<Stage, L>(x[i].im, x[i + 1].im);
    }
}

// Y(k) = C1(k)·X(k) + C2(k)·conj(X(N − k))
template <bool Linear, size_t L>
HWY_INLINE void pair_filter(quad<L>& x, const float* table)
{
    FDE_UNROLL
    for (size_t i = 0; i < 2; ++i) {
        const row<L> bins = x[i], mirror = x[i + 2];
        x[i] = multiply(load<L>(table + i * 2 * L), bins);
        x[i + 2] = multiply(load<L>(table + (i + 2) * 2 * L), mirror);
        if constexpr (!Linear) {
            x[i] = add_conjugate_product(x[i], load<L>(table + (i + 4) * 2 * L), mirror);
            x[i + 2] =
                add_conjugate_product(x[i + 2], load<L>(table + (i + 6) * 2 * L), bins);
        }
    }
}

template <bool Linear, size_t L>
constexpr size_t quad_floats = (stages<L> + (Linear ? 4 : 8)) * 2 * L;

enum legs { there = 1, back = 2 }; // the filter goes with the way back

// Each step waits for the one before, so `Quads` of them go side by side.
template <int Legs, bool Linear, size_t L, size_t Stage = 0, size_t Quads>
HWY_INLINE void run_stages(quad<L> (&x)[Quads], const float* table)
{
    constexpr size_t pitch = quad_floats<Linear, L>;
    if constexpr (Stage == stages<L>) {
        FDE_UNROLL
        for (size_t q = 0; q < (Legs & back ? Quads : 0); ++q)
            pair_filter<Linear, L>(x[q], table + q * pitch + Stage * 2 * L);
    } else {
        FDE_UNROLL
        for (size_t q = 0; q < (Legs & there ? Quads : 0); ++q)
            second_stage<Stage, L>(x[q], table + q * pitch);
        run_stages<Legs, Linear, L, Stage + 1>(x, table);
        asm("" : "+r"(table)); // loading the twiddles again is cheaper than spilling them
        FDE_UNROLL
        for (size_t q = 0; q < (Legs & back ? Quads : 0); ++q)
            inverse_second_stage<Stage, L>(x[q], table + q * pitch);
    }
}

//! Does quads `first` to `end`. Between the legs they lie in `between`, end to end.
template <int Legs, bool Linear, size_t L, size_t Quads>
HWY_INLINE void
run_quads(const quad_filter::job j, size_t first, size_t end, float* between)
{
    for (size_t at = first; at < end; at += Quads) {
        const size_t place = (at - first) * 8 * L;
        quad<L> x[Quads];
        FDE_UNROLL
        for (size_t i = 0; i < 4 * Quads; ++i)
            x[i / 4][i % 4] = Legs & there ? read_set<L>(j, 4 * at + i)
                                           : load<L>(between + place + i * 2 * L);
        FDE_UNROLL
        for (size_t line = 0; line < Quads * 8 * L; line += 16) {
            if constexpr (Legs & there)
                __builtin_prefetch(j.next_input + at * 8 * L + line, 0, 2);
            if constexpr (Legs & back)
                __builtin_prefetch(j.output + at * 8 * L + line, 0, 2);
        }
        run_stages<Legs, Linear, L>(x, j.table + at * quad_floats<Linear, L>);
        FDE_UNROLL
        for (size_t i = 0; i < 4 * Quads; ++i)
            store(x[i / 4][i % 4], Legs & back ? j.work + j.rows[4 * at + i]
                                               : between + place + i * 2 * L);
    }
}

// 32 registers hold two quads. With 16, two short loops overlap better than one long one.
template <bool Linear, size_t L>
void filter_quads(const quad_filter::job& j)
{
    if constexpr (widest == 16 || HWY_ARCH_ARM_A64) {
        run_quads<there | back, Linear, L, 1>(j, 0, j.quads % 2, nullptr);
        run_quads<there | back, Linear, L, 2>(j, j.quads % 2, j.quads, nullptr);
    } else {
        constexpr size_t most = 33;
        HWY_ALIGN float between[most * 8 * L];
        for (size_t first = 0; first < j.quads; first += most) {
            run_quads<there, Linear, L, 1>(j, first, std::min(first + most, j.quads),
                                           between);
            run_quads<back, Linear, L, 1>(j, first, std::min(first + most, j.quads),
                                          between);
        }
    }
}

template <int Leg, bool Linear, size_t L>
void one_way(const quad_filter::job& j)
{
    run_quads<Leg, Linear, L, 1>(j, 0, j.quads, j.between);
}

template <size_t L, size_t Stage = 0>
void trace_from(vec<L> a, vec<L> b, float* codes)
{
    if constexpr (Stage == stages<L>) {
        hn::StoreU(a, tag<L>(), codes);
        hn::StoreU(b, tag<L>(), codes + L);
    } else {
        split_lanes<Stage, L>(a, b);
        hn::StoreU(a, tag<L>(), codes);
        trace_from<L, Stage + 1>(a, hn::Add(a, hn::Set(tag<L>(), 2 << Stage)), codes + L);
    }
}

template <size_t L>
void trace(float* codes)
{
    trace_from<L>(hn::Zero(tag<L>()), hn::Set(tag<L>(), 1), codes);
}

template <bool Linear, size_t L>
constexpr quad_filter::kernels kernels_of{ one_way<there, Linear, L>,
                                           one_way<back, Linear, L>,
                                           filter_quads<Linear, L>, trace<L> };

quad_filter::kernels quad_kernels(size_t lanes, bool linear)
{
    return for_width(lanes, [=](auto L) {
        return linear ? kernels_of<true, L> : kernels_of<false, L>;
    });
}

} // namespace
} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fde::detail {

HWY_EXPORT(quad_kernels);

namespace {

//! The places of a quad's rows. The first four rows are their own partners, or each
//! other's.
std::array<size_t, 4> places_of(size_t quad)
{
    if (quad < 2)
        return quad == 0 ? std::array<size_t, 4>{ 0, 1, 0, 1 }
                         : std::array<size_t, 4>{ 2, 3, 3, 2 };
    const auto s = partners(2 * quad - 2), t = partners(2 * quad - 1);
    return { s[0], t[0], s[1], t[1] };
}

//! A quarter turn has no tangent, so it is missed by less than a float's rounding.
gr_complex cosine_and_tangent(complex_d twiddle)
{
    const double cosine = std::abs(twiddle.real()) < 0x1p-24 ? 0x1p-24 : twiddle.real();
    return { static_cast<float>(cosine), static_cast<float>(twiddle.imag() / cosine) };
}

} // namespace

quad_filter::quad_filter(size_t size, const std::vector<tap_span>& filters)
    : d_fft(size),
      d_linear(!has_conjugate(filters)),
      d_kernels(for_target(HWY_DISPATCH_TABLE(quad_kernels),
                           d_fft.target())(d_fft.lanes(), d_linear)),
      d_quad_floats((floor_log2(d_fft.lanes()) + (d_linear ? 4 : 8)) * 2 * d_fft.lanes())
{
    for (size_t quad = 0; quad <= size / d_fft.lanes() / 4; ++quad)
        for (const size_t place : places_of(quad))
            d_rows.push_back(static_cast<uint32_t>(d_fft.row_offset(place)));
    for (const tap_span& taps : filters)
        d_tables.push_back(table_for(taps));
    if (filters.size() > 1)
        d_between = aligned<float>(d_rows.size() * 2 * d_fft.lanes());
}

aligned<float> quad_filter::table_for(const tap_span& taps)
{
    const size_t size = d_fft.size(), lanes = d_fft.lanes(), sets = size / lanes,
                 stages = floor_log2(lanes);
    aligned<float> table((sets / 4 + 1) * d_quad_floats);
    std::vector<float> codes((stages + 2) * lanes);
    d_kernels.trace(codes.data());

    const std::vector<uint32_t> offsets = d_fft.bin_offsets(d_fft.couple_floats());
    const float scale = 1 / static_cast<float>(size); // the inverse is unscaled
    const size_t branches = d_linear ? 1 : 2;
    aligned<float> spectra(branches * 2 * size);
    vector_f scaled(taps.size);
    for (size_t branch = 0; branch < (taps.conjugate ? 2 : 1); ++branch) {
        const gr_complex* from = branch == 0 ? taps.direct : taps.conjugate;
        std::transform(from, from + taps.size, scaled.begin(),
                       [scale](gr_complex tap) { return tap * scale; });
        d_fft.forward(scaled.data(), taps.size, &spectra[branch * 2 * size],
                      d_fft.couple_floats());
    }

    const roots_of_unity root(size);
    float* next = table.data();
    const auto add_row = [&](const auto& value_in) {
        for (size_t lane = 0; lane < lanes; ++lane) {
            const gr_complex value = value_in(lane);
            next[lane] = value.real();
            next[lanes + lane] = value.imag();
        }
        next += 2 * lanes;
    };
    for (size_t quad = 0; quad <= sets / 4; ++quad) {
        const std::array<size_t, 4> places = places_of(quad);
        const std::array set{ bit_reverse(places[0], sets),
                              bit_reverse(places[1], sets) };
        const auto bin = [&](size_t vector, size_t lane) {
            const auto code = static_cast<unsigned>(codes[vector * lanes + lane]);
            return set[code % 2] + code / 2 * sets;
        };
        for (size_t stage = 0; stage < stages; ++stage)
            add_row([&](size_t lane) {
                return cosine_and_tangent(
                    root.exactly(bin(stage, lane) * (lanes >> (stage + 1))));
            });
        for (size_t i = 0; i < 4 * branches; ++i) {
            add_row([&](size_t lane) {
                const size_t k = bin(stages + i % 2, lane);
                const float* at =
                    &spectra[i / 4 * 2 * size +
                             offsets[i % 4 < 2 ? k : (size - k) & (size - 1)]];
                return gr_complex(at[0], at[lanes]);
            });
        }
    }
    return table;
}

quad_filter::job quad_filter::strips_at(size_t row, size_t filter)
{
    const size_t quad = row == 0 ? 0 : row / 2 + 1,
                 end = (row + d_fft.strip_rows()) / 2 + 1;
    const float* table = &d_tables[filter][quad * d_quad_floats];
    return { d_fft.work(),
             &d_rows[4 * quad],
             table,
             end - quad,
             table,
             table,
             d_between.size() > 0 ? &d_between[quad * 8 * d_fft.lanes()] : nullptr };
}

void quad_filter::filter(
    const gr_complex* window, size_t valid, size_t first, size_t count, gr_complex* out)
{
    d_fft.load(window, valid);
    const size_t rows = d_fft.strip_rows(), lanes = d_fft.lanes();
    for (size_t row = 0; 2 * row * lanes < d_fft.size(); row += rows) {
        d_fft.open_strips(row);
        job strips = strips_at(row, 0);
        // The next window most likely follows this one.
        if (d_fft.size() <= transform::largest_fetching) {
            strips.next_input = floats(window + valid + 2 * row * lanes);
            strips.output = floats(out + 2 * row * lanes);
        }
        d_kernels.both(strips);
        d_fft.close_strips(row + rows);
    }
    d_fft.store(first, count, out);
}

void quad_filter::forward(const gr_complex* window, size_t valid)
{
    d_fft.load(window, valid);
    for (size_t row = 0; 2 * row * d_fft.lanes() < d_fft.size();
         row += d_fft.strip_rows()) {
        d_fft.open_strips(row);
        d_kernels.there(strips_at(row, 0));
    }
}

void quad_filter::back(size_t filter, size_t first, size_t count, gr_complex* out)
{
    for (size_t row = 0; 2 * row * d_fft.lanes() < d_fft.size();
         row += d_fft.strip_rows()) {
        d_kernels.back(strips_at(row, filter));
        d_fft.close_strips(row + d_fft.strip_rows());
    }
    d_fft.store(first, count, out);
}

window_filter_ptr make_quad_filter(size_t size, const std::vector<tap_span>& filters)
{
    return std::make_unique<quad_filter>(size, filters);
}

} // namespace gr::fde::detail
#endif
