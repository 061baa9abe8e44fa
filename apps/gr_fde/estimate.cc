// SPDX-License-Identifier: GPL-3.0-or-later
#include "imbalance.h"
#include "input.h"
#include "support/numbers.h"
#include "support/output_file.h"
#include <gnuradio/fde/design.h>
#include <gnuradio/fde/engine.h>
#include <gnuradio/fde/iq_estimator.h>

namespace gr::fde::cli {
namespace {

constexpr size_t most_trained = 1 << 19;

//! The error of output[n + delay] against reference[n], over the finite samples.
double error_db(const coefficients& c, samples x, const samples& reference)
{
    engine(c).process(x.data(), x.data(), x.size());
    double error = 0, power = 0;
    for (size_t n = std::max<size_t>(c.delay(), c.direct().size());
         n < x.size() && n - c.delay() < reference.size(); ++n) {
        const gr_complex wanted = reference[n - c.delay()];
        if (detail::is_finite(x[n] - wanted)) {
            error += std::norm(detail::complex_d(x[n] - wanted));
            power += std::norm(detail::complex_d(wanted));
        }
    }
    return 10 * std::log10(error / power);
}

struct finding {
    coefficients filter;
    std::string summary;
};

finding trained(const command_line& line, input& in, iq_estimator& levels)
{
    input sent(line, line.get("reference"), line.word("reference-format"));
    detail::refuse_overwriting(line.get("output"), sent.info().files);
    samples received, reference;
    in.read(received, most_trained);
    sent.read(reference, most_trained);
    levels.add(received.data(), received.size());
    const int ntaps = line.get("ntaps", 31);
    const coefficients c =
        estimate_trained(received, reference, ntaps, !line.has("linear"));
    return {
        c, text(line.has("linear") ? "" : imbalance_between(received, reference, ntaps),
                "error after:  ", fixed(error_db(c, received, reference), 1), " dB\n")
    };
}

finding blind(const command_line& line, input& in, iq_estimator& estimator)
{
    for (samples piece; in.read(piece, 1 << 18);)
        estimator.add(piece.data(), piece.size());
    if (in.count() < 4096)
        refuse(line.operand(0), ": it has ", in.count(),
               " samples; a blind estimate needs at least 4096");
    const std::string why = estimator.why_uncorrected();
    if (std::isnan(estimator.image_db()))
        refuse(line.operand(0), ": there is nothing to estimate from: ", why);
    if (!why.empty())
        warn("the coefficients leave the recording alone, and only delay it: " + why);
    const coefficients c = estimator.coefficients();
    return { c, imbalance_corrected_by(c) };
}

} // namespace

void estimate(const arguments& given)
{
    command_line line(
        "estimate IN -o FILE [OPTION...]\nFinds a receiver's IQ correction from a "
        "recording, blind. With --reference it finds\nthe filter that turns the "
        "recording into that, from the first 524288 samples.",
        "  gr_fde estimate capture.cs8 -o radio.json\n"
        "  gr_fde estimate received.csv --reference sent.csv --ntaps 63 -o link.json\n");
    line.saving_options();
    line.option<std::string>("reference", "FILE", "the recording of what was sent");
    line.option<std::string>("reference-format", "TYPE", "its format, as for --format");
    line.option<int>("ntaps", "N", "the filter's length (17, or 31 with --reference)");
    line.flag("linear", "with --reference: fit no conjugate branch");
    input::add_options(line);
    if (!line.parse(given, { "IN" }))
        return;
    const bool has_reference = line.has("reference");
    if (line.has("linear") && !has_reference)
        throw usage_error("--linear needs --reference");
    const std::string output = line.get("output");
    input in(line, line.operand(0), line.word("format"));
    detail::refuse_overwriting(output, in.info().files);

    iq_estimator estimator(has_reference ? 1 : line.get("ntaps", 17));
    const auto [c, summary] = (has_reference ? trained : blind)(line, in, estimator);
    line.save(c, in.info().sample_rate);

    std::ostream& out = line.report();
    out << summary;
    if (const double before = estimator.image_db(); !std::isnan(before))
        out << "image before: " << fixed(before, 1) << " dB\n"
            << "image after:  " << fixed(estimator.image_db(c), 1) << " dB\n";
    out << "delay:        " << c.delay() << " samples\n";
}

} // namespace gr::fde::cli
