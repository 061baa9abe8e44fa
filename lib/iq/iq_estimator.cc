// SPDX-License-Identifier: GPL-3.0-or-later
#include "iq/image_fit.h"
#include "support/errors.h"
#include <gnuradio/fde/design.h>
#include <gnuradio/fde/iq_estimator.h>

namespace gr::fde {

using namespace detail;

struct iq_estimator::state {
    image_fit fit;
    pair_statistics statistics;

    finding estimate() const
    {
        const pair_sums sums = statistics.sums();
        const vector_d none = fit.terms_of(fit.pure_delay());
        return fit.evidence(sums, none).improve(none, image_fit::harmless);
    }
};

iq_estimator::iq_estimator(int ntaps, double time_constant)
    : d_state(new state{ image_fit(ntaps), pair_statistics(time_constant) })
{
}

iq_estimator::~iq_estimator() = default;
iq_estimator::iq_estimator(iq_estimator&&) noexcept = default;
iq_estimator& iq_estimator::operator=(iq_estimator&&) noexcept = default;

void iq_estimator::add(const gr_complex* samples, size_t n)
{
    d_state->statistics.add(samples, n);
}

coefficients iq_estimator::coefficients() const
{
    return d_state->fit.with_terms(d_state->estimate().terms);
}

std::string iq_estimator::why_uncorrected() const
{
    switch (d_state->estimate().kept_for) {
    case doubt::none:
        break;
    case doubt::too_little:
        return "too few of the samples are free of silence, clipping and values that are "
               "not finite";
    case doubt::own_mirror:
        return "the signal is its own mirror image, as BPSK or AM at 0 Hz and OFDM "
               "pilots are, which hides the receiver's; tune a little to one side";
    case doubt::no_image:
        return "the samples show no imbalance";
    case doubt::uneven:
        return "what looks like an image is too faint, or too uneven across the band, to "
               "be sure that it is the receiver's; a longer recording or a carrier off "
               "to one side would tell";
    }
    return "";
}

double iq_estimator::image_db(const fde::coefficients& c) const
{
    std::array<complex_d, 16> bands{};
    double power = 0, image = 0;
    for (const pair_sum& pair : d_state->statistics.sums().pairs) {
        const double f = pair.frequency;
        const pair_sum left =
            pair.behind(response_at(c.direct(), f), response_at(c.conjugate(), f),
                        response_at(c.direct(), -f), response_at(c.conjugate(), -f));
        bands[static_cast<size_t>(2 * f * bands.size())] += left.product;
        power += left.power();
    }
    for (const complex_d band : bands)
        image += std::abs(band);
    return power > 0 ? 20 * std::log10(image / power) : NAN;
}

coefficients estimate_iq(const vector_f& samples, int ntaps)
{
    iq_estimator estimator(ntaps);
    if (samples.size() < 4096)
        refuse("samples has ", samples.size(),
               " values; a blind estimate needs at least 4096");
    estimator.add(samples.data(), samples.size());
    return estimator.coefficients();
}

} // namespace gr::fde
