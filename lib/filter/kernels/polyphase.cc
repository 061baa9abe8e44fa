// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft/dispatch.h"

#include "filter/kernels/polyphase.h"
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/kernels/polyphase.cc"
#include <hwy/foreach_target.h>

#include "filter/kernels/sums-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {
namespace {

constexpr size_t L = widest;

//! `Bins` bins of each branch through its filter, summed over the groups of lanes.
template <bool Linear, size_t Bins>
HWY_INLINE void filter_bins(const polyphase::products& p,
                            size_t groups,
                            const uint32_t* rows,
                            const float*& table,
                            row<L> (&sums)[Bins])
{
    const size_t entry = (Linear ? 2 : 4) * L;
    const float* spectra = p.spectra;
    FDE_UNROLL
    for (size_t i = 0; i < Bins; ++i)
        sums[i] = zero_row<L>();
    for (size_t g = 0; g < groups; ++g, spectra += p.pitch, table += entry) {
        FDE_UNROLL
        for (size_t i = 0; i < Bins; ++i) {
            const float* taps = table + i * groups * entry;
            sums[i] = add_product(sums[i], load<L>(taps), load<L>(spectra + rows[2 * i]));
            if constexpr (!Linear)
                sums[i] = add_conjugate_product(sums[i], load<L>(taps + 2 * L),
                                                load<L>(spectra + rows[2 * i + 1]));
        }
    }
    table += (Bins - 1) * groups * entry;
}

template <bool Linear, size_t Groups>
void sum_lanes(const polyphase::products p, const float* table, float* HWY_RESTRICT out)
{
    const size_t groups = Groups > 0 ? Groups : p.groups;
    for (const uint32_t* rows = p.rows; rows < p.rows + 2 * p.points;
         rows += 2 * L, out += 2 * L) {
#if HWY_TARGET == HWY_SCALAR
        row<L> sum[1];
        filter_bins<Linear>(p, groups, rows, table, sum);
        store(sum[0], out);
#else
        vec<L> re[L / 2], im[L / 2];
        FDE_UNROLL
        for (size_t i = 0; i < L / 2; i += 2) {
            row<L> sums[4];
            filter_bins<Linear>(p, groups, rows + 4 * i, table, sums);
            FDE_UNROLL
            for (size_t j = 0; j < 2; ++j) {
                re[i + j] = fold<L>(sums[2 * j].re, sums[2 * j + 1].re);
                im[i + j] = fold<L>(sums[2 * j].im, sums[2 * j + 1].im);
            }
        }
        const row<L> bins{ sum_pairs<L>(re), sum_pairs<L>(im) };
        if (p.inverse_lanes == L) {
            store(bins, out);
            continue;
        }
        HWY_ALIGN float wide[2 * L]; // a short inverse has narrower rows
        store(bins, wide);
        for (size_t i = 0; i < L; i += 4) {
            float* to = out + i + (i & ~(p.inverse_lanes - 1));
            std::memcpy(to, wide + i, 16);
            std::memcpy(to + p.inverse_lanes, wide + L + i, 16);
        }
#endif
    }
}

void sum_products(const polyphase::products& p,
                  const float* table,
                  bool linear,
                  float* sums)
{
    (!linear         ? sum_lanes<false, 0>
     : p.groups == 1 ? sum_lanes<true, 1>
                     : sum_lanes<true, 0>)(p, table, sums);
}

} // namespace
} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fde::detail {

HWY_EXPORT(sum_products);

namespace {

//! The bins, in the order in which the inverse takes them.
std::vector<size_t> bin_order(const transform& inverse)
{
    const std::vector<uint32_t> offsets = inverse.bin_offsets(inverse.couple_floats());
    const size_t lanes = inverse.lanes();
    std::vector<size_t> bins(offsets.size());
    for (size_t k = 0; k < bins.size(); ++k)
        bins[offsets[k] / (2 * lanes) * lanes + offsets[k] % lanes] = k;
    return bins;
}

} // namespace

// The groups of lanes end at the newest sample. The first may reach into the row before,
// where its taps are zero.
polyphase::filter::filter(const shape& s, const tap_span& taps) : direct(taps)
{
    const lane_transform forward(s.points);
    const size_t lanes = forward.lanes(), groups = ceil_div(s.decimation, lanes),
                 branches = s.linear ? 1 : 2;
    const std::vector<size_t> bins = bin_order(transform(s.points));
    table = aligned<float>(s.points * groups * branches * 2 * lanes);
    aligned<float> work(forward.work_floats());
    vector_f rows(s.branch_taps() * lanes);
    for (size_t part = 0; part < groups * branches; ++part) {
        const gr_complex* branch = part % branches == 0 ? taps.direct : taps.conjugate;
        for (size_t i = 0; i < rows.size(); ++i) {
            const size_t age = (groups - part / branches) * lanes - 1 - i % lanes,
                         tap = i / lanes * s.decimation + age;
            rows[i] = age < s.decimation && tap < taps.size
                          ? branch[tap] / static_cast<float>(s.points)
                          : 0;
        }
        forward.forward(rows.data(), lanes, s.branch_taps(), work.data());
        for (size_t i = 0; i < s.points; ++i)
            std::copy_n(&work[forward.offset_of(bins[i])], 2 * lanes,
                        &table[(i * groups * branches + part) * 2 * lanes]);
    }
}

polyphase::polyphase(const shape& s, size_t direct_below)
    : d_shape(s),
      d_direct_below(direct_below),
      d_forward(s.points),
      d_inverse(s.points),
      d_groups(ceil_div(s.decimation, d_forward.lanes())),
      d_spectra(d_groups * (d_forward.work_floats() + 2 * d_forward.lanes())),
      d_sums(2 * s.points),
      d_sum_products(for_target(HWY_DISPATCH_TABLE(sum_products), d_forward.target()))
{
    for (const size_t k : bin_order(d_inverse))
        d_rows.insert(d_rows.end(),
                      { d_forward.offset_of(k), d_forward.offset_of(s.points - k) });
}

void polyphase::run(const gr_complex* x, size_t count, const job* jobs, size_t job_count)
{
    const size_t step = d_shape.decimation, before = d_shape.branch_taps() - 1,
                 lanes = d_forward.lanes();
    const products p{ d_spectra.data(), d_groups,       d_spectra.size() / d_groups,
                      d_rows.data(),    d_shape.points, d_inverse.lanes() };
    for (size_t done = 0; done < count; done += d_shape.outputs()) {
        const size_t n = std::min(count - done, d_shape.outputs());
        const gr_complex* first = x + done * step;
        for (size_t g = 0; g < d_groups && n >= d_direct_below; ++g)
            d_forward.forward(first + 1 - before * step - (d_groups - g) * lanes, step,
                              before + n, &d_spectra[g * p.pitch]);
        for (const job* j = jobs; j < jobs + job_count; ++j) {
            if (n < d_direct_below) {
                j->taps->direct.filter(first, n, step, j->out + done);
                continue;
            }
            d_sum_products(p, j->taps->table.data(), d_shape.linear, d_sums.data());
            d_inverse.inverse(d_sums.data(), before, n, j->out + done);
        }
    }
}

} // namespace gr::fde::detail
#endif
