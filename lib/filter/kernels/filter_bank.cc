// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft/dispatch.h"

#include "fft/passes.h"
#include "filter/kernels/filter_bank.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/kernels/filter_bank.cc"
#include <hwy/foreach_target.h>

#include "filter/kernels/sums-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {
namespace {

constexpr size_t L = widest;

template <class Item>
using bank_table = typename filter_bank<Item>::table;

template <class Item>
constexpr bool is_complex = std::is_same_v<Item, gr_complex>;

//! One output's dot product, as it goes along.
template <class Item>
struct dot_product {
    HWY_INLINE dot_product() {}

    HWY_INLINE dot_product(const bank_table<Item>& bank, const Item* x, sample_time at)
    {
        const uint64_t place = (at.fraction >> 32) * bank.filters;
        const auto filter = static_cast<uint32_t>(place >> 32);
        taps = &bank.rows[(filter + (filter > bank.last_filter ? 1 : 0)) * bank.length];
        samples = reinterpret_cast<const float*>(x + at.whole + 1 - bank.length);
        const auto rest = static_cast<int32_t>(static_cast<uint32_t>(place) >> 1);
        share =
            hn::Mul(hn::ConvertTo(tag<L>(), hn::Set(hn::RebindToSigned<tag<L>>(), rest)),
                    hn::Set(tag<L>(), 0x1p-31f));
        low = high = hn::Zero(tag<L>());
    }

    //! Adds the L products from tap `k` on.
    HWY_INLINE void add(size_t k, size_t length)
    {
        const tag<L> d;
        const vec<L> own = hn::Load(d, taps + k);
        const vec<L> both =
            hn::MulAdd(share, hn::Sub(hn::Load(d, taps + length + k), own), own);
        if constexpr (is_complex<Item>) {
            // I and Q stay interleaved, so each tap is needed twice.
#if HWY_TARGET == HWY_SCALAR
            const vec<L> earlier = both, later = both;
#else
            const vec<L> earlier = hn::DupEven(both), later = hn::DupOdd(both);
#endif
            low = hn::MulAdd(earlier, hn::LoadU(d, samples + 2 * k), low);
            high = hn::MulAdd(later, hn::LoadU(d, samples + 2 * k + L), high);
        } else {
            low = hn::MulAdd(both, hn::LoadU(d, samples + k), low);
        }
    }

    HWY_INLINE vec<L> lanes() const
    {
        return is_complex<Item> ? hn::Add(low, high) : low;
    }

    const float *taps, *samples;
    vec<L> share, low, high;
};

//! Single precision would not carry a sum of more taps than this to 1e-6.
constexpr size_t longest_sum = 128 * L;

//! For any length of filter.
template <class Item>
Item read_one(const bank_table<Item>& bank, const Item* x, sample_time at)
{
    dot_product<Item> sum(bank, x, at);
    complex_d total = 0;
    for (size_t k = 0; k < bank.length;) {
        sum.low = sum.high = hn::Zero(tag<L>());
        for (const size_t end = std::min(bank.length, k + longest_sum); k < end; k += L)
            sum.add(k, bank.length);
        total += sum_samples<L>(sum.low, sum.high);
    }
    if constexpr (is_complex<Item>)
        return gr_complex(total);
    else
        return static_cast<float>(total.real() + total.imag());
}

// A vector of outputs shares the sum of the lanes. They are worked out two at a time,
// since each product must wait for the one before.
template <class Item>
void read_bank(const bank_table<Item>& bank,
               const Item* x,
               sample_time at,
               sample_time step,
               size_t count,
               Item* HWY_RESTRICT out)
{
#if HWY_TARGET != HWY_SCALAR
    constexpr size_t outputs = L * sizeof(float) / sizeof(Item);
    const size_t length = bank.length;
    for (; count >= outputs && length <= longest_sum; count -= outputs, out += outputs) {
        vec<L> sums[L / 2];
        FDE_UNROLL
        for (size_t i = 0; i < outputs; i += 2) {
            dot_product<Item> a(bank, x, at), b(bank, x, at + step);
            at = at + step + step;
            size_t k = 0;
            do {
                a.add(k, length);
                b.add(k, length);
            } while ((k += L) < length);
            if constexpr (is_complex<Item>) {
                sums[i] = a.lanes();
                sums[i + 1] = b.lanes();
            } else {
                sums[i / 2] = fold<L>(a.lanes(), b.lanes());
            }
        }
        hn::StoreU(sum_pairs<L>(sums), tag<L>(), reinterpret_cast<float*>(out));
    }
#endif
    for (size_t i = 0; i < count; ++i, at = at + step)
        out[i] = read_one(bank, x, at);
}

std::pair<filter_bank<float>::reader, filter_bank<gr_complex>::reader> bank_readers()
{
    return { read_bank<float>, read_bank<gr_complex> };
}

} // namespace
} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fde::detail {

HWY_EXPORT(bank_readers);

template <class Item>
filter_bank<Item>::filter_bank(const std::vector<float>& prototype, size_t filters)
{
    const int64_t target = current_target();
    d_read = std::get<reader>(for_target(HWY_DISPATCH_TABLE(bank_readers), target)());

    const size_t lanes = widest_lanes(target), last = prototype.size() - 1,
                 length = round_up(ceil_div(prototype.size(), filters), lanes);
    d_table = { length, static_cast<uint32_t>(filters),
                static_cast<uint32_t>(last % filters),
                aligned<float>((filters + 2) * length) };

    // For complex samples, a vector has its earlier half of the taps in the even lanes.
    const auto place_of = [&](size_t age) {
        const size_t k = length - 1 - age, lane = k % lanes;
        return std::is_same_v<Item, float>
                   ? k
                   : k - lane + 2 * lane % lanes + 2 * lane / lanes;
    };
    for (size_t row = 0; row < filters + 2; ++row) {
        const size_t filter = row - (row > d_table.last_filter + 1 ? 1 : 0),
                     end = row == d_table.last_filter + 1 ? last + 1 : last;
        for (size_t age = 0; filter + age * filters <= end; ++age)
            d_table.rows[row * length + place_of(age)] =
                prototype[std::min(filter + age * filters, last)];
    }
}

template class filter_bank<float>;
template class filter_bank<gr_complex>;

} // namespace gr::fde::detail
#endif
