// SPDX-License-Identifier: GPL-3.0-or-later
#include "iq/image_fit.h"

#include "support/errors.h"
#include <algorithm>
#include <optional>

namespace gr::fde::detail {
namespace {

constexpr size_t grid_size = 1024;
constexpr double passband = 0.45; // a slope cannot run on through the band's edge
constexpr double least_frames = 4;

//! A term must explain this many variances. Chance does so once in 20 times.
constexpr double price_of_a_term = 3;

//! Under a Hann window this many neighbouring pairs hold the evidence of one.
constexpr double pairs_alike = 1.94;

complex_d dot(const complex_d* a, const vector_d& b)
{
    complex_d sum = 0;
    for (size_t i = 0; i < b.size(); ++i)
        sum += a[i] * b[i];
    return sum;
}

std::vector<double> passband_weights()
{
    std::vector<double> weights(grid_size);
    for (size_t k = 0; k < grid_size; ++k)
        weights[k] =
            std::abs(response_fit::frequency(k, grid_size)) < passband ? 1 : 1e-7;
    return weights;
}

//! The pairs that are evidence of the receiver, rather than of a signal's own symmetry.
std::vector<size_t> trusted_pairs(const std::vector<pair_sum>& pairs)
{
    // The skirts of a signal that is its own mirror hold weaker, plausible images.
    std::vector<bool> near_suspect(pairs.size());
    double suspect_power = 0, power = 0;
    for (size_t i = 0, run = 0; i < pairs.size(); ++i) {
        power += pairs[i].power();
        run = pairs[i].is_own_mirror() ? run + 1 : 0;
        if (run == 0)
            continue;
        suspect_power += pairs[i].power();
        const size_t reach = 2 * run + 1;
        for (size_t j = i - std::min(i, reach); j <= i + reach && j < pairs.size(); ++j)
            near_suspect[j] = true;
    }
    // Where such signals are strong, only a pair with one far louder side is beyond
    // doubt.
    const bool doubt_all = suspect_power > 0.1 * power;
    std::vector<size_t> trusted;
    for (size_t i = 0; i < pairs.size(); ++i) {
        const auto [less, more] = std::minmax(pairs[i].upper, pairs[i].lower);
        if (!pairs[i].is_own_mirror() &&
            (more > 30 * less || !(doubt_all || near_suspect[i])))
            trusted.push_back(i);
    }
    return trusted;
}

//! The Gauss-Newton iteration on the images that are left in the trusted pairs.
class descent
{
public:
    descent(const pair_sums& sums,
            const vector_d& responses,
            const std::vector<size_t>& trusted,
            const vector_d& start,
            const vector_d& guess)
        : d_frames(sums.frames), d_terms(start.size()), d_change(d_terms)
    {
        std::transform(guess.begin(), guess.end(), start.begin(), d_change.begin(),
                       std::minus<>());
        for (const size_t i : trusted) {
            const complex_d* upper = &responses[2 * i * d_terms];
            d_rows.push_back({ sums.pairs[i], upper, upper + d_terms, dot(upper, start),
                               dot(upper + d_terms, start) });
        }
        for (const pair_sum& pair : sums.pairs)
            d_floor += 1e-12 * pair.power();
    }

    //! One step with every term. Returns how many variances it moved by.
    double step()
    {
        linearise();
        const vector_d before = std::exchange(d_change, d_equations->finish(d_whitened));
        double moved = 0;
        for (size_t i = 0; i < d_terms; ++i)
            moved += std::norm(d_change[i] - before[i]);
        return moved * d_precision;
    }

    //! The last step's change from the start, with only the terms that pay.
    vector_d supported_change() const
    {
        // Each number of terms is a model. Their average by likelihood does not jump
        // about as the best one alone would.
        std::vector<double> scores{ 0 };
        for (const complex_d term : d_whitened)
            scores.push_back(scores.back() + std::norm(term) - price_of_a_term);
        const double best = *std::max_element(scores.begin(), scores.end());
        double with_term = 0;
        vector_d z = d_whitened;
        for (size_t i = d_terms; i-- > 0;) {
            with_term += scores[i + 1] > best - 2 ? std::exp(scores[i + 1] - best) : 0;
            z[i] *= with_term;
        }
        for (complex_d& term : z)
            term /= with_term + std::exp(-best);
        return d_equations->finish(z);
    }

private:
    struct row {
        pair_sum sum;
        const complex_d *upper, *lower; //!< each term's response at k and at −k
        complex_d start_upper, start_lower;
    };

    void linearise()
    {
        // An image's variance goes with the product of the powers behind the filter.
        const size_t count = d_rows.size();
        vector_d slopes(count * d_terms), targets(count);
        std::vector<double> weights(count), misfits(count);
        for (size_t r = 0; r < count; ++r) {
            const row& at = d_rows[r];
            const complex_d up = dot(at.upper, d_change), down = dot(at.lower, d_change);
            const complex_d c = at.start_upper + up, m = at.start_lower + down;
            const pair_sum left = at.sum.behind(1, c, 1, m);
            weights[r] = 1 / ((std::abs(left.upper) + 1e-5 * at.sum.upper + d_floor) *
                              (std::abs(left.lower) + 1e-5 * at.sum.lower + d_floor));
            misfits[r] = weights[r] * std::norm(left.product);
            const complex_d by_c = at.sum.lower + m * std::conj(at.sum.product);
            const complex_d by_m = at.sum.upper + c * std::conj(at.sum.product);
            for (size_t i = 0; i < d_terms; ++i)
                slopes[r * d_terms + i] = by_c * at.upper[i] + by_m * at.lower[i];
            targets[r] = by_c * up + by_m * down - left.product;
        }

        // Bursts make the frames worth less than their number, which the median shows.
        std::vector<double> sorted = misfits;
        std::nth_element(sorted.data(), &sorted[count / 2], sorted.data() + count);
        const double variance = std::max(sorted[count / 2] / std::log(2), 0.5 / d_frames);
        for (size_t r = 0; r < count; ++r) {
            const double outlying =
                std::max(std::sqrt(misfits[r] / variance) / 2.5, 1.0); // Huber
            const double scale =
                std::sqrt(weights[r] / (outlying * variance * pairs_alike));
            targets[r] *= scale;
            for (size_t i = 0; i < d_terms; ++i)
                slopes[r * d_terms + i] *= scale;
        }

        const column_view observations{ slopes.data(), d_terms, count, d_terms };
        d_equations.emplace(d_terms);
        d_equations->add_observations(observations);
        // Far from the solution the median is too large to judge a step by.
        d_precision = d_equations->mean_diagonal() * variance * d_frames;
        // Beforehand, a receiver is held to be smooth. That settles what the pairs leave
        // open, for each of them ties only one mix of the responses at k and −k.
        d_equations->add_ridge(1e-12 * d_equations->mean_diagonal());
        for (size_t i = 0; i < d_terms; ++i)
            d_equations->at(i, i) += 100 * std::pow(std::max<size_t>(i, 1), 4);
        d_equations->factor();
        d_whitened =
            d_equations->whitened(conjugate_product(observations, targets.data()));
    }

    double d_frames, d_floor = 0, d_precision = 0;
    size_t d_terms;
    std::vector<row> d_rows;
    vector_d d_change, d_whitened;
    std::optional<normal_equations> d_equations;
};

} // namespace

image_fit::image_fit(int ntaps)
    : d_taps(within("ntaps", ntaps, 1, 129)), d_fit(passband_weights(), d_taps, delay())
{
    vector_d terms, polynomial(grid_size);
    for (unsigned degree = 0; degree < d_taps; ++degree) {
        for (size_t k = 0; k < grid_size; ++k)
            polynomial[k] = std::legendre(
                degree,
                std::clamp(response_fit::frequency(k, grid_size) / passband, -1.0, 1.0));
        const vector_d taps = d_fit.taps_for(polynomial);
        terms.insert(terms.end(), taps.begin(), taps.end());
    }
    std::fill_n(terms.begin(), d_taps, 0); // the flat term is exactly one tap
    terms[delay()] = 1;
    d_basis = orthonormalised({ terms.data(), d_taps, d_taps, d_taps });

    for (const pair_sum& pair : pair_statistics(INFINITY).sums().pairs) {
        for (const double frequency : { pair.frequency, -pair.frequency }) {
            const vector_d phasors = tap_phasors(frequency, d_taps, delay());
            for (size_t term = 0; term < d_taps; ++term)
                d_responses.push_back(dot(&d_basis[term * d_taps], phasors));
        }
    }
}

coefficients image_fit::with_conjugate(const vector_f& taps) const
{
    vector_f direct(d_taps);
    direct[delay()] = 1;
    return coefficients::from_pair(direct, taps, static_cast<int>(delay()));
}

coefficients image_fit::in_our_form(const coefficients& c) const
{
    if (c.direct() == pure_delay().direct())
        return with_conjugate(c.conjugate());
    vector_d direct(grid_size), ratio(grid_size);
    for (size_t k = 0; k < grid_size; ++k)
        direct[k] = response_at(c.direct(), response_fit::frequency(k, grid_size));
    const double floor = 1e-9 * energy(direct) / grid_size; // in a stop band, do nothing
    if (floor == 0)
        refuse("c has no direct branch, so it is no IQ correction");
    for (size_t k = 0; k < grid_size; ++k)
        ratio[k] = response_at(c.conjugate(), response_fit::frequency(k, grid_size)) *
                   std::conj(direct[k]) / (std::norm(direct[k]) + floor);
    return with_conjugate(narrow(d_fit.taps_for(ratio)));
}

vector_d image_fit::terms_of(const coefficients& c) const
{
    const vector_d taps = widen(c.conjugate());
    vector_d terms;
    for (size_t term = 0; term < d_taps; ++term)
        terms.push_back(
            conjugate_product({ &d_basis[term * d_taps], 1, d_taps, 1 }, taps.data())[0]);
    return terms;
}

coefficients image_fit::improved(const coefficients& start,
                                 const pair_sums& sums,
                                 const std::optional<coefficients>& guess) const
{
    const std::vector<size_t> trusted = trusted_pairs(sums.pairs);
    if (sums.frames < least_frames || trusted.empty())
        return start;

    descent search(sums, d_responses, trusted, terms_of(start),
                   terms_of(guess.value_or(start)));
    for (int steps = guess ? 2 : 6; steps > 0 && search.step() > 100; --steps) {
    }

    vector_d taps = widen(start.conjugate());

    const vector_d change = product({ d_basis.data(), d_taps, d_taps, d_taps },
                                    search.supported_change().data());
    std::transform(taps.begin(), taps.end(), change.begin(), taps.begin(), std::plus<>());
    return energy(change) < 0.25 ? with_conjugate(narrow(taps)) : start;
}

} // namespace gr::fde::detail
