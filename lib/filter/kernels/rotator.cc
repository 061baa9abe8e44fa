// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft/dispatch.h"

#include "filter/kernels/rotator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/kernels/rotator.cc"
#include <hwy/foreach_target.h>

#include "fft/shuffles-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {
namespace {

void multiply_by_ramp(float* x, const float* ramp, gr_complex start, size_t n)
{
    constexpr size_t L = widest;
    const row<L> turn = broadcast<L>(floats(&start));
    size_t i = 0;
    for (; i + 2 * L <= 2 * n; i += 2 * L)
        store_scrambled(multiply(load_scrambled<L>(x + i),
                                 multiply(load_scrambled<L>(ramp + i), turn)),
                        x + i);
    for (; i < 2 * n; i += 2) {
        const gr_complex y =
            times({ x[i], x[i + 1] }, times({ ramp[i], ramp[i + 1] }, start));
        x[i] = y.real();
        x[i + 1] = y.imag();
    }
}

} // namespace
} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fde::detail {

HWY_EXPORT(multiply_by_ramp);

namespace {

gr_complex backwards(fine_phase phase)
{
    return gr_complex(
        phasor(-0x1p-64 * static_cast<double>(static_cast<int64_t>(phase))));
}

} // namespace

fine_phase to_fine_phase(double turns)
{
    return 2 * static_cast<fine_phase>(std::llround(0x1p63 * std::remainder(turns, 1)));
}

rotator::rotator(fine_phase step)
    : d_step(step),
      d_ramp(256),
      d_multiply(for_target(HWY_DISPATCH_TABLE(multiply_by_ramp), current_target()))
{
    for (size_t i = 0; i < d_ramp.size(); ++i)
        d_ramp[i] = backwards(i * step);
}

void rotator::turn_back(gr_complex* x, size_t n, fine_phase first) const
{
    for (size_t at = 0; at < n && (d_step | first) != 0; at += d_ramp.size())
        d_multiply(floats(x + at), floats(d_ramp.data()), backwards(first + at * d_step),
                   std::min(n - at, d_ramp.size()));
}

} // namespace gr::fde::detail
#endif
