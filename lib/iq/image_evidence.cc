// SPDX-License-Identifier: GPL-3.0-or-later
#include "iq/image_evidence.h"

#include "iq/own_symmetry.h"
#include <functional>
#include <numeric>

namespace gr::fde::detail {
namespace {

constexpr double least_frames = 4;

//! A term must explain this many variances. Chance does so once in 20 times.
constexpr double price_of_a_term = 3;

//! A change must do good even if the estimate is off by this many standard deviations.
constexpr double deviations = 2.8;

//! Under a Hann window this many neighbouring pairs hold the evidence of one.
constexpr double pairs_alike = 1.94;

//! Below this share of the mean power, a bin may hold only what the window leaks into it.
constexpr double leakage = 1e-7;

//! The terms of `whitened` that pay their price, of the first `most`. Empty if none does.
vector_d supported(vector_d whitened, size_t most)
{
    // Each number of terms is a model. Their average by likelihood does not jump about as
    // the best one alone would.
    std::vector<double> scores{ 0 };
    for (size_t i = 0; i < most; ++i)
        scores.push_back(scores.back() + std::norm(whitened[i]) - price_of_a_term);
    const double best = *std::max_element(scores.begin(), scores.end());
    if (best == 0)
        return {};
    double with_term = 0;
    for (size_t i = whitened.size(); i-- > 0;) {
        with_term +=
            i < most && scores[i + 1] > best - 2 ? std::exp(scores[i + 1] - best) : 0;
        whitened[i] *= with_term;
    }
    for (complex_d& term : whitened)
        term /= with_term + std::exp(-best);
    return whitened;
}

double real_dot(const vector_d& a, const vector_d& b)
{
    return conjugate_product({ a.data(), 1, a.size(), 1 }, b.data())[0].real();
}

vector_d plus(vector_d a, const vector_d& b)
{
    std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::plus<>());
    return a;
}

} // namespace

image_evidence::image_evidence(const pair_sums& sums,
                               const vector_d& responses,
                               const vector_d& guess)
    : d_sums(sums),
      d_responses(responses),
      d_terms(guess.size()),
      d_precision(2 * sums.pairs.size())
{
    const std::vector<double> own = own_symmetry(sums.pairs);
    for (size_t i = 0; i < own.size(); ++i) {
        d_power += sums.pairs[i].power();
        if (std::isfinite(own[i]) && sums.frames >= least_frames) {
            d_rows.push_back({ i, own[i] });
            d_trusted_power +=
                own[i] < 0.01 * sums.pairs[i].power() ? sums.pairs[i].power() : 0;
        }
    }
    vector_d terms = guess;
    for (int steps = 0; steps < 6 && !d_rows.empty() && step(terms) > 100; ++steps) {
    }
}

vector_d image_evidence::response_of(const vector_d& terms) const
{
    return transposed_product(
        { d_responses.data(), d_terms, d_precision.size(), d_terms }, terms);
}

vector_d image_evidence::residuals(const vector_d& terms) const
{
    vector_d left = transposed_product(slopes(), terms);
    std::transform(d_targets.begin(), d_targets.end(), left.begin(), left.begin(),
                   std::minus<>());
    return left;
}

// One Gauss-Newton step with every term. Returns how many variances it moved by.
double image_evidence::step(vector_d& terms)
{
    // An image's variance goes with the product of the powers behind the filter.
    const size_t count = d_rows.size();
    const double floor = leakage * d_power / real(d_precision.size());
    const vector_d response = response_of(terms);
    vector_d images(count);
    std::vector<double> powers(count), misfits(count);
    for (size_t r = 0; r < count; ++r) {
        const size_t i = d_rows[r].pair;
        const pair_sum& sum = d_sums.pairs[i];
        const pair_sum left = sum.behind(1, response[2 * i], 1, response[2 * i + 1]);
        images[r] = left.product;
        powers[r] = (std::abs(left.upper) + 1e-5 * sum.upper + floor) *
                    (std::abs(left.lower) + 1e-5 * sum.lower + floor);
        misfits[r] = std::norm(left.product) / powers[r];
    }

    // Bursts make the frames worth less than their number, which the median shows.
    std::vector<double> sorted = misfits;
    std::nth_element(sorted.data(), &sorted[count / 2], sorted.data() + count);
    const double variance =
        std::max(sorted[count / 2] / std::log(2), 0.5 / d_sums.frames);
    d_slopes.resize(count * d_terms);
    d_targets.resize(count);
    for (size_t r = 0; r < count; ++r) {
        row& at = d_rows[r];
        const pair_sum& sum = d_sums.pairs[at.pair];
        const double outlying =
            std::max(std::sqrt(misfits[r] / variance) / 2.5, 1.0); // Huber
        // A skirt's product does not average out over its pairs, as noise does.
        at.scale = 1 / std::sqrt(powers[r] * outlying * variance * pairs_alike +
                                 30 * at.own * at.own);
        const complex_d c = response[2 * at.pair], m = response[2 * at.pair + 1];
        const complex_d by_c = at.scale * (sum.lower + m * std::conj(sum.product));
        const complex_d by_m = at.scale * (sum.upper + c * std::conj(sum.product));
        const complex_d* upper = &d_responses[2 * at.pair * d_terms];
        for (size_t i = 0; i < d_terms; ++i)
            d_slopes[r * d_terms + i] = by_c * upper[i] + by_m * upper[d_terms + i];
        d_targets[r] = by_c * c + by_m * m - at.scale * images[r];
        d_precision[2 * at.pair] = std::norm(by_c);
        d_precision[2 * at.pair + 1] = std::norm(by_m);
    }

    d_equations.emplace(d_terms);
    d_equations->add_observations(slopes());
    // Beforehand, a receiver is held to be smooth. That settles what the pairs leave
    // open, for each of them ties only one mix of the responses at k and −k.
    d_equations->add_ridge(1e-12 * d_equations->mean_diagonal());
    for (size_t i = 0; i < d_terms; ++i)
        d_equations->at(i, i) += 100 * std::pow(std::max<size_t>(i, 1), 4);
    d_equations->factor();
    const vector_d whitened =
        d_equations->whitened(conjugate_product(slopes(), residuals(terms).data()));
    terms = plus(terms, d_equations->finish(whitened));
    // Far from the solution the median is too large to judge a step by.
    return energy(whitened) * variance * d_sums.frames;
}

finding image_evidence::improve(const vector_d& start, double allowance) const
{
    if (d_rows.empty())
        return { start, d_sums.frames < least_frames && !d_sums.left_out_own_mirrors
                            ? doubt::too_little
                            : doubt::own_mirror };
    const vector_d whitened =
        d_equations->whitened(conjugate_product(slopes(), residuals(start).data()));
    const vector_d best = d_equations->finish(whitened);
    doubt reason = doubt::no_image;
    vector_d refused;
    for (size_t most = d_terms; most > 0; most /= 2) {
        const vector_d terms = supported(whitened, most);
        if (terms.empty() || std::exchange(refused, terms) == terms)
            continue;
        const vector_d change = d_equations->finish(terms), changed = plus(start, change);
        if (energy(change) < 0.25 && is_safe(change, best, residuals(changed), allowance))
            return { changed };
        reason = doubt::uneven;
    }
    return { start, 2 * d_trusted_power < d_power ? doubt::own_mirror : reason };
}

// With Q the share of the power that each response acts on, and t the true change, a
// change Δ lowers the output's error by 2·Re(Δᴴ·Q·t) − Δᴴ·Q·Δ. `best` estimates t, `left`
// is what Δ leaves in the equations, and the question is how far off Δᴴ·Q·t may be.
bool image_evidence::is_safe(const vector_d& change,
                             const vector_d& best,
                             const vector_d& left,
                             double allowance) const
{
    vector_d weighted = response_of(change);
    for (size_t i = 0; i < d_sums.pairs.size(); ++i) {
        // A carrier at 0 Hz is evidence of nothing, but it can be harmed.
        const double centre = i == 0 ? std::min(d_sums.centre, d_power) / 2 : 0;
        weighted[2 * i] *= (d_sums.pairs[i].lower + centre) / d_power;
        weighted[2 * i + 1] *= (d_sums.pairs[i].upper + centre) / d_power;
    }
    const vector_d q = conjugate_product(
        { d_responses.data(), d_terms, weighted.size(), d_terms }, weighted.data());
    const double added = real_dot(q, change);
    if (added < allowance)
        return true;

    const vector_d solved = d_equations->solve(q),
                   influences = transposed_product(slopes(), solved);
    const double expected = real_dot(q, solved);

    // What a signal's own symmetry may have put in, and what is too large to be noise, is
    // taken to have all pulled the same way.
    double bias = 0;
    for (size_t r = 0; r < left.size(); ++r) {
        const double size = std::sqrt(std::norm(left[r]));
        bias += std::sqrt(std::norm(influences[r])) *
                (d_rows[r].own * d_rows[r].scale +
                 (size * size * pairs_alike > 9 ? size : 0));
    }

    // A receiver's image is the same in every part of the band. So leave out one part
    // after another, and see how far the result moves.
    double variance = expected;
    for (const size_t width : { 4, 16, 64 }) {
        double scatter = 0;
        for (size_t r = 0; r < left.size();) {
            complex_d pull = 0;
            double share = 0;
            for (const size_t part = d_rows[r].pair / width;
                 r < left.size() && d_rows[r].pair / width == part; ++r) {
                pull += std::conj(influences[r]) * left[r];
                share += std::norm(influences[r]) / expected;
            }
            scatter += std::norm(pull / std::max(1 - share, 0.25));
        }
        variance = std::max(variance, scatter);
    }
    return 2 * (real_dot(q, best) - bias - deviations * std::sqrt(variance / 2)) - added >
           -allowance;
}

} // namespace gr::fde::detail
