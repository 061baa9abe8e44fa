// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/coefficient_data.h"
#include "filter/sequences.h"
#include "support/errors.h"
#include "support/response.h"
#include <algorithm>
#include <climits>

namespace gr::fde {

using namespace detail;

namespace {

void check_length(const char* name, size_t length)
{
    if (length > max_taps)
        refuse(name, " has ", length, " taps; the limit is ", max_taps);
}

//! (a + sign·b)·scale, the shorter padded with zeros.
vector_d combine(const vector_d& a, double sign, const vector_d& b, double scale = 1)
{
    vector_d sum(std::max(a.size(), b.size()));
    for (size_t i = 0; i < sum.size(); ++i)
        sum[i] = scale * ((i < a.size() ? a[i] : 0) + sign * (i < b.size() ? b[i] : 0));
    return sum;
}

vector_f checked_result(const vector_d& exact)
{
    vector_f taps = narrow(exact);
    check_taps("the combined filter", taps);
    return taps;
}

coefficient_data
from_rails(const vector_f& v, const vector_f& w, const vector_f& h, int delay)
{
    check_taps("v", v);
    check_taps("w", w);
    check_taps("h", h);
    at_least("delay", delay, 0);
    check_length("the combination of v, w and h",
                 std::max(v.size(), w.size()) + h.size() - 1);
    const auto branch = [&](double sign) {
        return checked_result(convolve(widen(h), combine(widen(v), sign, widen(w), 0.5)));
    };
    return { branch(1), branch(-1), v, w, h, delay };
}

} // namespace

void detail::check_taps(const char* name, const vector_f& taps)
{
    if (taps.empty())
        refuse(name, " is empty; it needs at least one value");
    check_length(name, taps.size());
    const auto bad = std::find_if_not(taps.begin(), taps.end(), is_finite<float>);
    if (bad != taps.end())
        refuse(name, "[", bad - taps.begin(), "] is ", *bad, ", which is not finite");
}

size_t detail::count_bins(const vector_f& V, const vector_f& W, const vector_f& H)
{
    const size_t size = std::max({ V.size(), W.size(), H.size() });
    for (const auto& [name, bins] : { std::pair("V", &V), { "W", &W }, { "H", &H } }) {
        check_taps(name, *bins);
        if (bins->size() != 1 && bins->size() != size)
            refuse(name, " has ", bins->size(), " bins; it must have 1, or ", size,
                   " like the longest of V, W and H");
    }
    return size;
}

std::pair<vector_d, vector_d>
detail::pair_responses(const vector_f& V, const vector_f& W, const vector_f& H)
{
    vector_d direct(count_bins(V, W, H)), conjugate(direct.size());
    for (size_t k = 0; k < direct.size(); ++k) {
        const complex_d v = V[k % V.size()], w = W[k % W.size()], h = H[k % H.size()];
        direct[k] = 0.5 * (v + w) * h;
        conjugate[k] = 0.5 * (v - w) * h;
    }
    return { std::move(direct), std::move(conjugate) };
}

bool detail::is_linear(const coefficients& c)
{
    return std::all_of(c.conjugate().begin(), c.conjugate().end(),
                       [](gr_complex tap) { return tap == 0.0f; });
}

coefficients coefficient_edit::applied_to(const coefficients& c) const
{
    const coefficient_data& old = coefficient_data::of(c);
    const int new_delay = delay.value_or(old.delay);
    if (direct || conjugate) {
        if (!direct || !conjugate || v || w || h)
            refuse("direct and conjugate must come together, and without v, w or h");
        return coefficients::from_pair(*direct, *conjugate, new_delay);
    }
    if (!old.h.empty())
        return coefficients(v.value_or(old.v), w.value_or(old.w), h.value_or(old.h),
                            new_delay);
    if (!v && !w && !h)
        return coefficients::from_pair(old.direct, old.conjugate, new_delay);
    const auto rail = [&](double sign) {
        return narrow(combine(widen(old.direct), sign, widen(old.conjugate)));
    };
    return coefficients(v ? *v : rail(1), w ? *w : rail(-1), h.value_or(vector_f{ 1 }),
                        new_delay);
}

coefficients::coefficients(coefficient_data&& data)
    : d_data(std::make_shared<const coefficient_data>(std::move(data)))
{
}

coefficients::coefficients(const vector_f& v,
                           const vector_f& w,
                           const vector_f& h,
                           int delay)
    : coefficients(from_rails(v, w, h, delay))
{
}

coefficients
coefficients::from_pair(const vector_f& direct, const vector_f& conjugate, int delay)
{
    check_taps("direct", direct);
    check_taps("conjugate", conjugate);
    if (direct.size() != conjugate.size())
        refuse("direct has ", direct.size(), " taps but conjugate has ", conjugate.size(),
               "; they must be of one length");
    at_least("delay", delay, 0);
    return coefficients(coefficient_data{ direct, conjugate, {}, {}, {}, delay });
}

coefficients coefficients::from_bins(const vector_f& V,
                                     const vector_f& W,
                                     const vector_f& H,
                                     std::optional<int> delay)
{
    const auto [direct, conjugate] = pair_responses(V, W, H);
    const int last = static_cast<int>(direct.size()) - 1;
    const int shift = within("delay", delay.value_or((last + 1) / 2), 0, last);
    const auto fir = [&](const vector_d& response) {
        vector_d taps = inverse_dft(response);
        std::rotate(taps.begin(), taps.end() - shift, taps.end());
        return checked_result(taps);
    };
    return from_pair(fir(direct), fir(conjugate), shift);
}

const vector_f& coefficients::direct() const { return d_data->direct; }
const vector_f& coefficients::conjugate() const { return d_data->conjugate; }
int coefficients::delay() const { return d_data->delay; }
std::optional<double> coefficients::sample_rate() const { return d_data->sample_rate; }
const std::string& coefficients::note() const { return d_data->note; }

coefficients coefficients::with_delay(int delay) const
{
    coefficient_data data = *d_data;
    data.delay = static_cast<int>(at_least("delay", delay, 0));
    return coefficients(std::move(data));
}

std::pair<vector_d, vector_d>
coefficients::response(const std::vector<double>& frequencies) const
{
    std::pair<vector_d, vector_d> both;
    for (const double frequency : frequencies) {
        if (!std::isfinite(frequency))
            refuse("frequencies[", both.first.size(), "] is not finite");
        const auto [plain, mirrored] = responses_at(direct(), conjugate(), frequency);
        both.first.push_back(plain);
        both.second.push_back(mirrored);
    }
    return both;
}

bool coefficients::operator==(const coefficients& other) const
{
    return delay() == other.delay() && direct() == other.direct() &&
           conjugate() == other.conjugate();
}

coefficients coefficients::then(const coefficients& other) const
{
    check_length("the cascade", direct().size() + other.direct().size() - 1);
    const long long total = static_cast<long long>(delay()) + other.delay();
    within("the cascade's delay", total, 0, INT_MAX);

    // What `other` conjugates changes branch: its conj(x) is our conj(y).
    const auto branch = [&](const vector_f& same, const vector_f& opposite) {
        return checked_result(
            combine(convolve(widen(other.direct()), widen(same)), 1,
                    convolve(widen(other.conjugate()), conjugated(widen(opposite)))));
    };
    return from_pair(branch(direct(), conjugate()), branch(conjugate(), direct()),
                     static_cast<int>(total));
}

} // namespace gr::fde
