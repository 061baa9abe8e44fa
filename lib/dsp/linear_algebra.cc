// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/linear_algebra.h"

#include "filter/sequences.h"
#include "support/errors.h"
#include <Eigen/Cholesky>

namespace gr::fde::detail {
namespace {

using matrix = Eigen::MatrixXcd;
using column = Eigen::VectorXcd;

Eigen::Index index(size_t n) { return static_cast<Eigen::Index>(n); }

auto as_matrix(const column_view& a)
{
    return Eigen::Map<const matrix, 0, Eigen::OuterStride<>>(
        a.data, index(a.height), index(a.width), Eigen::OuterStride<>(index(a.pitch)));
}

auto as_column(vector_d& x) { return Eigen::Map<column>(x.data(), index(x.size())); }

} // namespace

vector_d transposed_product(const column_view& a, const vector_d& x)
{
    vector_d y(a.width);
    const Eigen::Map<const column> weights(x.data(), index(a.height));
    for (size_t j = 0; j < a.width; ++j)
        y[j] = as_matrix(a).col(index(j)).cwiseProduct(weights).sum();
    return y;
}

vector_d orthonormalised(const column_view& a)
{
    // Gram-Schmidt, repeated for accuracy. It is written out because Eigen's QR would
    // double this file's build time, for one small matrix when an estimator is made.
    vector_d q;
    for (size_t j = 0; j < a.width; ++j) {
        vector_d next(a.data + j * a.pitch, a.data + j * a.pitch + a.height);
        const column_view before{ q.data(), a.height, j, a.height };
        for (int pass = 0; pass < 3; ++pass) {
            vector_d shares = transposed_product(before, conjugated(next));
            vector_d known = product(before, conjugated(shares).data());
            as_column(next) -= as_column(known);
            as_column(next).normalize();
        }
        q.insert(q.end(), next.begin(), next.end());
    }
    return q;
}

void normal_equations::add_observations(const column_view& a)
{
    Eigen::Map<matrix>(d_matrix.data(), index(d_size), index(d_size))
        .selfadjointView<Eigen::Lower>()
        .rankUpdate(as_matrix(a).conjugate());
}

void normal_equations::add_ridge(double ridge, size_t first)
{
    for (size_t i = first; i < d_size; ++i)
        at(i, i) += ridge;
}

double normal_equations::mean_diagonal() const
{
    return as_matrix({ d_matrix.data(), d_size, d_size, d_size })
        .diagonal()
        .real()
        .mean();
}

void normal_equations::factor()
{
    Eigen::Map<matrix> r(d_matrix.data(), index(d_size), index(d_size));
    if (Eigen::LLT<Eigen::Ref<matrix>>(r).info() != Eigen::Success)
        refuse("the data do not determine the taps");
}

vector_d normal_equations::whitened(vector_d p) const
{
    as_matrix({ d_matrix.data(), d_size, d_size, d_size })
        .triangularView<Eigen::Lower>()
        .solveInPlace(as_column(p));
    return p;
}

vector_d normal_equations::finish(vector_d z) const
{
    as_matrix({ d_matrix.data(), d_size, d_size, d_size })
        .adjoint()
        .triangularView<Eigen::Upper>()
        .solveInPlace(as_column(z));
    return z;
}

} // namespace gr::fde::detail
