// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/stream/crossfader.h"

namespace gr::fde::detail {

crossfader::crossfader(size_t fade, cadence rate)
    : d_fade(fade),
      d_steps(rate.interpolation()),
      d_old(std::min(rate.most_outputs(fade), most_factor)),
      d_voice(d_old.size())
{
    d_fading.reserve(most_fading + 1);
}

void crossfader::fade_to(method_ptr next)
{
    std::swap(d_current, next);
    if (!next || d_fade == 0 || (!d_fading.empty() && d_faded == 0))
        return; // no fade, or the filter that leaves was never heard
    const double reached = d_fading.empty() ? 1 : new_weight(d_faded * d_steps - 1);
    for (voice& old : d_fading)
        old.weight *= 1 - reached;
    d_fading.push_back({ std::move(next), reached });
    d_faded = 0;

    if (d_fading.size() > most_fading) {
        const auto faintest = std::min_element(
            d_fading.begin(), d_fading.end() - 1,
            [](const voice& a, const voice& b) { return a.weight < b.weight; });
        std::next(faintest)->weight += faintest->weight;
        d_fading.erase(faintest);
    }
}

size_t crossfader::reach() const
{
    size_t furthest = d_current->reach();
    for (const voice& old : d_fading)
        furthest = std::max(furthest, old.filter->reach());
    return furthest;
}

void crossfader::settle() { d_fading.clear(); }

void crossfader::run(const gr_complex* x, size_t n, cadence at, gr_complex* out)
{
    d_current->run(x, n, at.reduced(), out);
    while (!d_fading.empty() && n > 0) {
        const size_t piece = std::min({ n, d_fade - d_faded, at.input_of(d_old.size()) });
        const size_t kept = at.outputs(piece);
        std::fill_n(d_old.data(), kept, gr_complex{});
        for (voice& old : d_fading) {
            old.filter->run(x, piece, at.reduced(), d_voice.data());
            for (size_t i = 0; i < kept; ++i)
                d_old[i] += static_cast<float>(old.weight) * d_voice[i];
        }
        for (size_t i = 0; i < kept; ++i) {
            const double weight = new_weight(d_faded * d_steps + at.step_of(i));
            out[i] = d_old[i] + static_cast<float>(weight) * (out[i] - d_old[i]);
        }
        at.pass(piece);
        x += piece;
        n -= piece;
        out += kept;
        d_faded += piece;
        if (d_faded == d_fade)
            settle();
    }
}

} // namespace gr::fde::detail
