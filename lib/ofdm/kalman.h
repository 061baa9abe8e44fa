// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::fde::detail {

//! Kalman's filter (1960) for a value that changes at a nearly constant rate.
template <class Value, class Real>
struct rate_kalman {
    //! Moves on by `time`, in which the value and the rate each gain so much variance.
    void predict(Real time, Real value_noise, Real rate_noise)
    {
        value += time * rate;
        variance += time * (2 * covariance + time * rate_variance) + value_noise;
        covariance += time * rate_variance;
        rate_variance += rate_noise;
    }

    //! Takes a measurement that moved the value by `step`, and left this share of its
    //! variance.
    void correct(Value step, Real share)
    {
        const Real coupling = covariance / variance;
        value += step;
        rate += coupling * step;
        rate_variance -= coupling * covariance * (1 - share);
        covariance *= share;
        variance *= share;
    }

    Value value, rate;
    Real variance, rate_variance, covariance = 0;
};

} // namespace gr::fde::detail
