// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/radio_estimator.h"

#include "iq/image_fit.h"
#include <Eigen/Cholesky>

namespace gr::fde::detail {
namespace {

//! The variance of each term of the image before any evidence. Cheap radios have gain,
//! phase and skew near −25 dB, and curves near −40.
constexpr double image_prior[] = { 3e-3, 3e-3, 1e-4, 1e-4 };

//! The weight that the past keeps at each frame. Its error is then 1% of one frame's.
constexpr double past_kept = 0.98;

//! In nepers. By chance, five terms explain this much once in two million frames.
constexpr double contradiction = 24;

//! A mean that is off by this share of the variance is no preamble's own.
constexpr double evident_offset = 0.25;

} // namespace

radio_estimator::radio_estimator(size_t length) : d_length(length)
{
    static const image_fit polynomials(radio_correction::image_taps);
    for (size_t term = 0; term < image_terms; ++term) {
        vector_d only(radio_correction::image_taps);
        only[term] = 1;
        d_basis[term] = polynomials.with_terms(only).conjugate();
    }
    d_regressors.fill(padded(length));
    std::fill(d_regressors.back().begin(), d_regressors.back().end(), -1); // the DC's
}

void radio_estimator::begin(complex_d mean, double variance)
{
    d_trial = d_settled;
    d_is_changed = std::norm(mean - d_trial.correction.dc) > evident_offset * variance;
    if (d_is_changed)
        d_trial.values.back() = d_trial.correction.dc = mean;
}

double radio_estimator::refine(const observation& seen)
{
    using matrix = Eigen::Matrix<complex_d, terms, terms>;
    using column = Eigen::Matrix<complex_d, terms, 1>;

    // The model stands in for the samples, whose noise would bias the fit.
    for (size_t term = 0; term < image_terms; ++term) {
        vector_f& regressor = d_regressors[term];
        std::fill(regressor.begin(), regressor.end(), 0);
        d_kernels.add_conjugate_fir(seen.model, d_length, d_basis[term].data(),
                                    d_basis[term].size(), regressor.data());
    }
    const auto product = [&](const gr_complex* a, size_t term) {
        return complex_d(d_kernels.weighted_inner(a, d_regressors[term].data(),
                                                  seen.weights, d_length)) /
               seen.noise;
    };
    matrix own;
    column gradient, scales = column::Ones();
    for (int i = 0; i < int{ terms }; ++i) {
        gradient(i) = -product(seen.residual, i);
        for (int j = 0; j <= i; ++j) {
            own(i, j) = product(d_regressors[j].data(), i);
            own(j, i) = std::conj(own(i, j));
        }
    }
    scales(image_terms) = seen.gain; // the DC is kept on the input's scale
    own = scales.asDiagonal() * own * scales.asDiagonal();
    gradient = scales.cwiseProduct(gradient);

    matrix prior = matrix::Zero();
    for (int i = 0; i < int{ image_terms }; ++i)
        prior(i, i) = 1 / image_prior[i];
    Eigen::Map<column> values(d_trial.values.data());
    const column to_past = Eigen::Map<column>(d_settled.values.data()) - values;
    const column from_past = gradient - own * to_past; // the gradient there
    d_is_changed |=
        from_past.dot((own + prior).llt().solve(from_past)).real() > contradiction;

    const matrix past =
        (d_is_changed ? 0 : past_kept) * Eigen::Map<matrix>(d_settled.information.data());
    const column step =
        (own + past + prior).llt().solve(gradient + past * to_past - prior * values);
    if (!step.allFinite())
        return 0;
    values += step;
    Eigen::Map<matrix>(d_trial.information.data()) = own + past;
    make_correction();
    return step.dot(own * step).real();
}

void radio_estimator::make_correction()
{
    radio_correction& made = d_trial.correction;
    made = { d_trial.values.back() };
    for (size_t term = 0; term < image_terms; ++term)
        for (size_t k = 0; k < made.image.size(); ++k)
            made.image[k] += times(gr_complex(d_trial.values[term]), d_basis[term][k]);
}

void radio_estimator::settle() { d_settled = d_trial; }

} // namespace gr::fde::detail
