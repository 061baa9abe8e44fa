// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/sequences.h"

#include <algorithm>
#include <unsupported/Eigen/FFT>

namespace gr::fde::detail {
namespace {

bool is_zero(const vector_d& x)
{
    return std::all_of(x.begin(), x.end(), [](complex_d z) { return z == 0.0; });
}

//! The circular convolution, over `size` samples.
vector_d convolve_by_fft(const vector_d& a, const vector_d& b, size_t size)
{
    Eigen::FFT<double> fft;
    vector_d padded, first, second;
    for (const auto& [x, bins] : { std::pair(&a, &first), { &b, &second } }) {
        padded = *x;
        padded.resize(size);
        fft.fwd(*bins, padded);
    }
    // Forward again, by way of conjugates, so that there is one table of twiddles.
    for (size_t k = 0; k < size; ++k)
        first[k] = std::conj(first[k] * second[k]) / real(size);
    fft.fwd(padded, first);
    return conjugated(std::move(padded));
}

bool is_cheap(size_t a, size_t b) { return std::min(a, b) <= 16 || a * b <= 1 << 21; }

//! The `count` terms of a * b from `first` on.
vector_d
convolution_terms(const vector_d& a, const vector_d& b, size_t first, size_t count)
{
    if (is_zero(a) || is_zero(b))
        return vector_d(count);
    if (!is_cheap(a.size(), b.size())) {
        // Wrapping round may spoil the terms before `first`.
        const size_t size = std::max(first + count, a.size() + b.size() - 1 - first);
        const vector_d all = convolve_by_fft(a, b, ceil_power_of_two(size));
        return { all.data() + first, all.data() + first + count };
    }
    vector_d terms(count);
    for (size_t n = first; n < first + count; ++n) {
        complex_d sum = 0;
        for (size_t i = n - std::min(n, b.size() - 1); i <= n && i < a.size(); ++i)
            sum += a[i] * b[n - i];
        terms[n - first] = sum;
    }
    return terms;
}

} // namespace

vector_d convolve(const vector_d& a, const vector_d& b)
{
    return convolution_terms(a, b, 0, a.size() + b.size() - 1);
}

vector_d bluestein_chirp(size_t size)
{
    vector_d chirp(size);
    for (size_t k = 0; k < size; ++k)
        chirp[k] =
            phasor(static_cast<double>(uint64_t{ k } * k % (2 * size)) / real(2 * size));
    return chirp;
}

vector_d inverse_dft(const vector_d& bins)
{
    if (is_power_of_two(bins.size()) && bins.size() > 1) {
        vector_d taps;
        Eigen::FFT<double>().inv(taps, bins);
        return taps;
    }
    const size_t size = bins.size();
    const vector_d chirp = bluestein_chirp(size);
    vector_d weighted(size), kernel(2 * size - 1);
    for (size_t k = 0; k < size; ++k) {
        weighted[k] = bins[k] * chirp[k];
        kernel[size - 1 - k] = kernel[size - 1 + k] = std::conj(chirp[k]);
    }
    vector_d taps = convolution_terms(weighted, kernel, size - 1, size);
    for (size_t n = 0; n < size; ++n)
        taps[n] *= chirp[n] / static_cast<double>(size);
    return taps;
}

} // namespace gr::fde::detail
