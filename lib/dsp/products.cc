// SPDX-License-Identifier: GPL-3.0-or-later
// A matrix times a vector, where most of a fit's time goes. Eigen would use only the
// vectors that every CPU has, so these plain loops are compiled for each target.
#include "fft/dispatch.h"

#include "dsp/linear_algebra.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/products.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fde::detail::HWY_NAMESPACE {
namespace {

//! So many rows of the result from `first` on, whose sums stay in registers.
template <size_t Rows>
HWY_INLINE void sum_rows(
    const column_view& a, double sign, const complex_d* x, size_t first, complex_d* y)
{
    double by_real[2 * Rows] = {}, by_imag[2 * Rows] = {};
    for (size_t j = 0; j < a.width; ++j) {
        const auto* column =
            reinterpret_cast<const double*>(a.data + j * a.pitch + first);
        const double re = x[j].real(), im = x[j].imag();
#pragma omp simd
        for (size_t i = 0; i < 2 * Rows; ++i) {
            by_real[i] += column[i] * re;
            by_imag[i] += column[i] * im;
        }
    }
    for (size_t i = 0; i < Rows; ++i)
        y[first + i] = { by_real[2 * i] - sign * by_imag[2 * i + 1],
                         by_imag[2 * i] + sign * by_real[2 * i + 1] };
}

//! \param sign of the matrix's imaginary parts
void multiply_matrix(const column_view& a, double sign, const complex_d* x, complex_d* y)
{
    constexpr size_t rows = 8;
    for (size_t first = 0; first < a.height; first += a.height < rows ? 1 : rows) {
        if (a.height < rows)
            sum_rows<1>(a, sign, x, first, y);
        else // the last ones overlap those before them
            sum_rows<rows>(a, sign, x, std::min(first, a.height - rows), y);
    }
}

} // namespace
} // namespace gr::fde::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fde::detail {

HWY_EXPORT(multiply_matrix);

namespace {

vector_d signed_product(const column_view& a, double sign, const complex_d* x)
{
    vector_d y(a.height);
    for_target(HWY_DISPATCH_TABLE(multiply_matrix), current_target())(a, sign, x,
                                                                      y.data());
    return y;
}

} // namespace

vector_d product(const column_view& a, const complex_d* x)
{
    return signed_product(a, 1, x);
}

vector_d conjugate_product(const column_view& a, const complex_d* x)
{
    return signed_product(a, -1, x);
}

} // namespace gr::fde::detail
#endif
