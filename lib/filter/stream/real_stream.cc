// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/stream/real_stream.h"

namespace gr::fde::detail {
namespace {

bool prefers_pairs(size_t taps, const stream_options& options)
{
    constexpr size_t n = 1 << 14;
    const size_t call = std::max(options.block_size, options.call);
    return options.rate.decimation() == 1 ||
           make_plan({ taps / 2 + 1, tap_kind::widely_linear, call / 2 }).cost(n / 2) <
               make_plan({ taps, tap_kind::real, call, options.rate }).cost(n) + 0.5 * n;
}

} // namespace

real_stream::real_stream(const vector_f& taps, const stream_options& options)
    : d_next(options.rate),
      d_pairs(prefers_pairs(std::max<size_t>(taps.size(), 1), options)),
      d_stream(filter_for(taps), options_for(options)),
      d_in(std::clamp<size_t>(2 * options.call, 16384, 1 << 20)),
      d_out(d_in.size())
{
}

stream_options real_stream::options_for(stream_options options) const
{
    if (d_pairs) {
        options.rate = {};
        options.call /= 2;
    }
    return options;
}

// The even samples are the I rail and the odd ones the Q rail, and so it is for the
// output.
coefficients real_stream::filter_for(const vector_f& taps) const
{
    check_taps("taps", taps);
    if (!d_pairs)
        return coefficients({ 1 }, { 1 }, taps);
    const auto tap = [&](size_t i) { return i < taps.size() ? taps[i].real() : 0; };
    vector_f v, w;
    for (size_t i = 0; i <= taps.size(); i += 2) {
        v.emplace_back(tap(i), tap(i + 1));
        w.emplace_back(tap(i), i > 0 ? -tap(i - 1) : 0);
    }
    return coefficients(v, w);
}

size_t real_stream::best_take(size_t available, size_t space)
{
    if (!d_pairs)
        return d_stream.best_take(available, space);
    const size_t fits = std::min(available, d_next.input_of(space));
    return fits > 1 && (fits % 2 == 1) != d_unpaired.has_value() ? fits - 1 : fits;
}

size_t real_stream::process(const float* in, size_t n, float* out)
{
    if (d_pairs && d_next.decimation() == 1 && !d_unpaired && n % 2 == 0)
        return 2 * d_stream.process(reinterpret_cast<const gr_complex*>(in), n / 2,
                                    reinterpret_cast<gr_complex*>(out));
    size_t written = 0;
    for (size_t done = 0; done < n; done += d_in.size()) {
        const size_t piece = std::min(n - done, d_in.size());
        written += d_pairs ? in_pairs(in + done, piece, out + written)
                           : widened(in + done, piece, out + written);
    }
    return written;
}

size_t real_stream::in_pairs(const float* in, size_t n, float* out)
{
    const size_t lead = d_unpaired ? 1 : 0, total = lead + n;
    float *x = floats(d_in.data()), *y = floats(d_out.data());
    if (d_unpaired) {
        x[0] = *d_unpaired;
        std::copy_n(in, n, x + 1);
    }
    d_stream.process(d_unpaired ? d_in.data() : reinterpret_cast<const gr_complex*>(in),
                     total / 2, d_out.data());
    d_unpaired.reset();
    if (total % 2 == 1) {
        d_unpaired = in[n - 1];
        y[total - 1] = d_stream.preview(in[n - 1]).real();
    }
    const size_t first = lead + d_next.input_of(0), kept = d_next.pass(n),
                 step = d_next.decimation();
    for (size_t i = 0; i < kept; ++i)
        out[i] = y[first + i * step];
    return kept;
}

size_t real_stream::widened(const float* in, size_t n, float* out)
{
    std::copy_n(in, n, d_in.data());
    d_stream.process(d_in.data(), n, d_out.data());
    const size_t kept = d_next.pass(n);
    std::transform(d_out.data(), d_out.data() + kept, out,
                   [](gr_complex y) { return y.real(); });
    return kept;
}

void real_stream::reset()
{
    d_stream.reset();
    d_unpaired.reset();
    d_next = d_next.skipping(0);
}

} // namespace gr::fde::detail
