// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/dispatch.h"
#include <gnuradio/gr_complex.h>
#include <hwy/targets.h>

namespace gr::fde::detail {

//! A loop in which no step depends on another.
template <class Body>
HWY_INLINE void each_of(size_t n, Body body)
{
#ifdef __clang__
#pragma clang loop vectorize(assume_safety)
#else
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < n; ++i)
        body(i);
}

//! As sum_of(), for vectors of eight.
template <class Term>
HWY_INLINE float wide_sum(size_t n, Term term)
{
    constexpr size_t lanes = 8;
    float parts[lanes] = {}, rest = 0;
    size_t i = 0;
    for (; i + lanes <= n; i += lanes)
#pragma GCC unroll 1 // or else it is the outer loop that is vectorised, and badly
        for (size_t lane = 0; lane < lanes; ++lane)
            parts[lane] += term(i + lane);
    for (; i < n; ++i)
        rest += term(i);
    return rest + ((parts[0] + parts[4]) + (parts[1] + parts[5])) +
           ((parts[2] + parts[6]) + (parts[3] + parts[7]));
}

//! A copy, made part by part. GCC does not vectorise a loop that reads one whole.
inline gr_complex by_parts(const gr_complex& z) { return { z.real(), z.imag() }; }

/*!
 * \brief Runs plain C++ whose loops the compiler has vectorised for the current target.
 *
 * It is for short loops among other work, which kernels of their own would only obscure.
 * On x86 the work is compiled twice, with all that it calls in its own file: for any CPU,
 * and for AVX2. Every Arm that we run on has its widest vectors anyway.
 */
class wide_loops
{
public:
    template <class Work>
    auto operator()(Work work) const
    {
#if HWY_ARCH_X86
        if (d_target <= HWY_AVX2)
            return with_avx2(work);
#endif
        return work();
    }

private:
#if HWY_ARCH_X86
    template <class Work>
    [[gnu::target("avx2,fma"), gnu::flatten]] static auto with_avx2(Work work)
    {
        return work();
    }
#endif

    [[maybe_unused]] int64_t d_target = current_target();
};

} // namespace gr::fde::detail
