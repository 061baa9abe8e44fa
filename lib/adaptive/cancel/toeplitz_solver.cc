// SPDX-License-Identifier: GPL-3.0-or-later
#include "adaptive/cancel/toeplitz_solver.h"

#include <unsupported/Eigen/FFT>

namespace gr::fde::detail {
namespace {

//! The least ridge that keeps the recursion stable. It only shortens the step: if it drew
//! the taps too, they would give up the edge of a strong band to leave an empty one.
constexpr double least_damping = 1e-10;

//! The spectra are sums of floats. This much more on their diagonal covers the rounding,
//! even if two references are the same.
constexpr double rounding_margin = 1e-5;

//! Products for each sample of a hop and each branch: a quarter of a microsecond. One
//! turn then solves for 1000 taps of one reference.
constexpr size_t products_a_sample = 1000;

//! The products up to an order.
size_t work_until(size_t order, size_t rows)
{
    return order * order * rows * rows * (3 * rows + 2) / 2;
}

size_t work_of_turn(const cancel_shape& shape)
{
    return products_a_sample * shape.hop() * shape.branches();
}

} // namespace

struct toeplitz_solver::double_transform {
    explicit double_transform(size_t size) : bins(size), lags(size), powers(size)
    {
        fft.SetFlag(Eigen::FFT<double>::Unscaled);
        fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
        from_bins(); // which makes its tables
        from_powers();
    }

    void from_bins() { fft.inv(lags.data(), bins.data(), size()); }

    //! Half of the work, for the conjugates of the first half of the lags.
    void from_powers() { fft.fwd(lags.data(), powers.data(), size()); }

    Eigen::Index size() const { return static_cast<Eigen::Index>(bins.size()); }

    Eigen::FFT<double> fft;
    vector_d bins, lags;
    std::vector<double> powers;
};

toeplitz_solver::toeplitz_solver(const cancel_shape& shape, const bin_space& bins)
    : d_shape(shape),
      d_bins(bins),
      d_rows(shape.branches()),
      d_taps(shape.taps),
      d_transform(std::make_unique<double_transform>(shape.frame)),
      d_lags(d_rows, d_rows, d_taps),
      d_forward(d_lags),
      d_backward(d_lags),
      d_solution(d_rows, 1, d_taps),
      d_saved(1, d_rows, d_taps),
      d_wanted(shape.unknowns()),
      d_ridges(d_rows)
{
    for (vector_d* matrix : { &d_forward_power, &d_backward_power, &d_mismatch,
                              &d_forward_gain, &d_backward_gain, &d_factors })
        matrix->resize(d_rows * d_rows);
}

toeplitz_solver::~toeplitz_solver() = default;

size_t toeplitz_solver::turns(const cancel_shape& shape)
{
    return ceil_div(work_until(shape.taps, shape.branches()), work_of_turn(shape));
}

void toeplitz_solver::take_lags(const bin_arrays& spectra)
{
    const size_t n = d_bins.size();
    for (size_t b = 0; b < d_rows; ++b) {
        for (size_t k = 0; k < n; ++k)
            d_transform->powers[k] =
                (1 + rounding_margin) * d_bins.bin(spectra[lower_entry(b, b)], k).real();
        d_transform->from_powers();
        for (size_t lag = 0; lag < d_taps; ++lag)
            d_lags.at(b, b).set(d_taps - 1 - lag, std::conj(d_transform->lags[lag]));
        for (size_t c = 0; c < b; ++c) {
            for (size_t k = 0; k < n; ++k)
                d_transform->bins[k] = d_bins.bin(spectra[lower_entry(b, c)], k);
            d_transform->from_bins();
            for (size_t lag = 0; lag < d_taps; ++lag) {
                d_lags.at(c, b).set(d_taps - 1 - lag,
                                    std::conj(d_transform->lags[(n - lag) & (n - 1)]));
                d_lags.at(b, c).set(d_taps - 1 - lag, d_transform->lags[lag]);
            }
        }
    }
}

void toeplitz_solver::pose(const bin_arrays& spectra,
                           double ridge,
                           const vector_f& taps,
                           const vector_f& gradient)
{
    take_lags(spectra);
    for (sequences* cleared : { &d_forward, &d_backward, &d_solution })
        std::fill(cleared->parts.begin(), cleared->parts.end(), 0);
    const double damping = std::max(ridge, least_damping);
    d_pull = ridge / damping;
    for (size_t b = 0; b < d_rows; ++b) {
        const double diagonal = d_lags.at(b, b)[d_taps - 1].real();
        // Any will do for a dead branch.
        d_ridges[b] = diagonal > 0 ? damping * diagonal : 1;
        d_lags.at(b, b).set(d_taps - 1, diagonal + d_ridges[b]);
        for (size_t i = b * d_taps; i < (b + 1) * d_taps; ++i)
            d_wanted[i] =
                complex_d(gradient[i]) - d_pull * d_ridges[b] * complex_d(taps[i]);
        d_forward.at(b, b).set(0, 1);
        d_backward.at(b, b).set(d_taps - 1, 1);
        for (size_t c = 0; c < d_rows; ++c)
            d_forward_power[b * d_rows + c] = d_lags.at(b, c)[d_taps - 1];
    }
    d_backward_power = d_forward_power;
    d_order = 0;
}

//! values = power⁻¹·values, by Gauss-Jordan elimination. These matrices are mostly 1 by
//! 1, and a library's set-up would take longer than the rest of the solve.
void toeplitz_solver::divide(const vector_d& power, vector_d& values, size_t columns)
{
    const size_t n = d_rows;
    std::copy_n(power.begin(), n * n, d_factors.begin());
    for (size_t j = 0; j < n; ++j) {
        const double pivot = d_factors[j * n + j].real(),
                     inverse = pivot > 0 ? 1 / pivot : NAN;
        for (size_t c = j + 1; c < n; ++c)
            d_factors[j * n + c] *= inverse;
        for (size_t c = 0; c < columns; ++c)
            values[j * columns + c] *= inverse;
        for (size_t b = 0; b < n; ++b) {
            if (b == j)
                continue;
            const complex_d share = d_factors[b * n + j];
            for (size_t c = j + 1; c < n; ++c)
                d_factors[b * n + c] -= times(share, d_factors[j * n + c]);
            for (size_t c = 0; c < columns; ++c)
                values[b * columns + c] -= times(share, values[j * columns + c]);
        }
    }
}

// With Δ the mismatch of the forward predictor F in one more row, and G the backward one:
//     F −= G·Pb⁻¹·Δ     Pf −= Δᴴ·Pb⁻¹·Δ
//     G −= F·Pf⁻¹·Δᴴ    Pb −= Δ·Pf⁻¹·Δᴴ
void toeplitz_solver::extend_predictors()
{
    const bin_kernels& k = d_bins.kernels;
    const size_t n = d_rows, count = d_order + 1, first = d_taps - count;
    for (size_t b = 0; b < n; ++b) {
        for (size_t c = 0; c < n; ++c) {
            complex_d sum = 0;
            for (size_t j = 0; j < n; ++j)
                sum += k.dot(d_order, d_lags.at(b, j, first), d_forward.at(j, c));
            d_mismatch[b * n + c] = d_forward_gain[b * n + c] = sum;
            d_backward_gain[c * n + b] = std::conj(sum);
        }
    }
    divide(d_backward_power, d_forward_gain, n);
    divide(d_forward_power, d_backward_gain, n);
    for (size_t b = 0; b < n; ++b) {
        for (size_t c = 0; c < n; ++c) {
            for (size_t j = 0; j < n; ++j) {
                d_forward_power[b * n + c] -=
                    times(std::conj(d_mismatch[j * n + b]), d_forward_gain[j * n + c]);
                d_backward_power[b * n + c] -=
                    times(d_mismatch[b * n + j], d_backward_gain[j * n + c]);
            }
        }
    }
    if (n == 1) { // which needs no copy
        k.cross_add(count, d_forward.at(0, 0), -d_forward_gain[0],
                    d_backward.at(0, 0, first), -d_backward_gain[0]);
        return;
    }
    for (size_t b = 0; b < n; ++b) {
        for (size_t c = 0; c < n; ++c) {
            std::copy_n(d_forward.at(b, c).re, count, d_saved.at(0, c).re);
            std::copy_n(d_forward.at(b, c).im, count, d_saved.at(0, c).im);
            for (size_t j = 0; j < n; ++j)
                k.add_multiple(count, d_forward.at(b, c), -d_forward_gain[j * n + c],
                               d_backward.at(b, j, first));
        }
        for (size_t c = 0; c < n; ++c)
            for (size_t j = 0; j < n; ++j)
                k.add_multiple(count, d_backward.at(b, c, first),
                               -d_backward_gain[j * n + c], d_saved.at(0, j));
    }
}

// With ε what the solution misses in one more row, it gains G·Pb⁻¹·ε.
void toeplitz_solver::extend_solution()
{
    const bin_kernels& k = d_bins.kernels;
    const size_t count = d_order + 1, first = d_taps - count;
    for (size_t b = 0; b < d_rows; ++b) {
        d_mismatch[b] = d_wanted[b * d_taps + d_order];
        for (size_t c = 0; c < d_rows; ++c)
            d_mismatch[b] -= k.dot(d_order, d_lags.at(b, c, first), d_solution.at(c, 0));
    }
    divide(d_backward_power, d_mismatch, 1);
    for (size_t b = 0; b < d_rows; ++b)
        for (size_t c = 0; c < d_rows; ++c)
            k.add_multiple(count, d_solution.at(b, 0), d_mismatch[c],
                           d_backward.at(b, c, first));
}

bool toeplitz_solver::advance()
{
    const size_t limit = work_until(d_order, d_rows) + work_of_turn(d_shape);
    for (; d_order < d_taps && work_until(d_order, d_rows) < limit; ++d_order) {
        if (d_order > 0)
            extend_predictors();
        extend_solution();
    }
    return d_order == d_taps;
}

double toeplitz_solver::finish(const vector_f& taps, vector_f& step, vector_f& gradient)
{
    double gain = 0;
    for (size_t b = 0, i = 0; b < d_rows; ++b) {
        for (size_t tap = 0; tap < d_taps; ++tap, ++i) {
            const complex_d change = d_solution.at(b, 0)[tap];
            step[i] = gr_complex(change);
            gradient[i] =
                gr_complex(d_ridges[b] * (change + d_pull * complex_d(taps[i])));
            gain += times(std::conj(change), d_wanted[i]).real();
        }
    }
    return std::isfinite(energy(step) + energy(gradient)) ? gain : NAN;
}

} // namespace gr::fde::detail
