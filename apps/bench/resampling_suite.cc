// SPDX-License-Identifier: GPL-3.0-or-later
// The resamplers against the stock ones, liquid-dsp's and soxr.

#include "flowgraphs.h"
#include "suites.h"
#include "worked.h"
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/fde/pfb_arb_resampler.h>
#include <gnuradio/fde/rational_resampler.h>
#include <gnuradio/filter/firdes.h>
#include <gnuradio/filter/pfb_arb_resampler_ccf.h>
#include <gnuradio/filter/pfb_arb_resampler_fff.h>
#include <gnuradio/filter/rational_resampler.h>
#include <numeric>
#ifdef FDE_HAVE_LIQUID
#include <liquid/liquid.h>
#endif
#ifdef FDE_HAVE_SOXR
#include <soxr.h>
#endif

namespace gr::fde::bench {
namespace {

//! The stock filter's edges, as shares of the lower rate. The peers are asked for the
//! same.
constexpr double pass_edge = 0.4, stop_edge = 0.5;

//! Items in a call, at the higher rate: the scheduler's usual, and what the caches hold.
constexpr int usual_items = 4096, many_items = 1 << 16;

struct resampling_case {
    unsigned up, down;
    bool is_complex;
    bool is_arbitrary = false; //!< whether the resamplers are told only the ratio

    double ratio() const { return static_cast<double>(up) / down; }
    double lower_rate() const { return std::min(ratio(), 1.0); }
    size_t floats() const { return is_complex ? 2 : 1; }

    //! Whole periods, with about so many items at the higher rate.
    size_t inputs(size_t items) const { return items / std::max(up, down) * down; }
};

//! Takes n items and returns the number that it wrote. It is empty for an absent peer.
using resampling = std::function<size_t(float* in, size_t n, float* out)>;
using resampling_maker = resampling (*)(const resampling_case&);

//! With the taps that filter.pfb designs for a rate below 1. For higher ones, its own
//! have about the same length.
template <class Complex, class Real>
block_sptr arbitrary_block(const resampling_case& c)
{
    constexpr double filters = 32, decibels = 100;
    const std::vector<float> taps = filter::firdes::low_pass_2(
        filters, filters, 0.4 * c.lower_rate(), 0.2 * c.lower_rate(), decibels,
        fft::window::WIN_BLACKMAN_hARRIS);
    return c.is_complex ? block_sptr(Complex::make(c.ratio(), taps))
                        : Real::make(c.ratio(), taps);
}

block_sptr our_block(const resampling_case& c)
{
    if (c.is_arbitrary)
        return arbitrary_block<pfb_arb_resampler_ccf, pfb_arb_resampler_fff>(c);
    return c.is_complex ? block_sptr(rational_resampler_ccf::make(c.up, c.down))
                        : rational_resampler_fff::make(c.up, c.down);
}

block_sptr stock_block(const resampling_case& c)
{
    if (c.is_arbitrary)
        return arbitrary_block<filter::pfb_arb_resampler_ccf,
                               filter::pfb_arb_resampler_fff>(c);
    return c.is_complex ? block_sptr(filter::rational_resampler_ccf::make(c.up, c.down))
                        : filter::rational_resampler_fff::make(c.up, c.down);
}

resampling in_a_flowgraph(const resampling_case& c)
{
    return [c](float* in, size_t n, float* out) {
        const auto graph = make_top_block("tone");
        const auto sink = blocks::vector_sink_f::make(c.floats());
        connect_row(*graph, { blocks::vector_source_f::make({ in, in + n * c.floats() },
                                                            false, c.floats()),
                              our_block(c), sink });
        graph->run();
        const std::vector<float> y = sink->data();
        std::copy(y.begin(), y.end(), out);
        return y.size() / c.floats();
    };
}

resampling liquid_rresamp([[maybe_unused]] const resampling_case& c)
{
#ifdef FDE_HAVE_LIQUID
    // As long as the stock filter, and with its window.
    constexpr float decibels = 72, half_length = 16.4f;
    const auto length = static_cast<unsigned>(half_length / c.lower_rate());
    const auto cutoff = static_cast<float>(c.lower_rate() * (pass_edge + stop_edge) / 2);
    if (c.is_complex) {
        const std::shared_ptr<rresamp_crcf_s> r(
            rresamp_crcf_create_kaiser(c.up, c.down, length, cutoff, decibels),
            rresamp_crcf_destroy);
        return [r, c](float* in, size_t n, float* out) {
            rresamp_crcf_execute_block(r.get(), reinterpret_cast<gr_complex*>(in),
                                       n / c.down, reinterpret_cast<gr_complex*>(out));
            return n / c.down * c.up;
        };
    }
    const std::shared_ptr<rresamp_rrrf_s> r(
        rresamp_rrrf_create_kaiser(c.up, c.down, length, cutoff, decibels),
        rresamp_rrrf_destroy);
    return [r, c](float* in, size_t n, float* out) {
        rresamp_rrrf_execute_block(r.get(), in, n / c.down, out);
        return n / c.down * c.up;
    };
#else
    return {};
#endif
}

resampling sox_resampler([[maybe_unused]] const resampling_case& c)
{
#ifdef FDE_HAVE_SOXR
    // Its fastest quality that has a filter.
    soxr_quality_spec_t quality =
        soxr_quality_spec(SOXR_LQ, c.is_arbitrary ? SOXR_VR : 0);
    quality.passband_end = pass_edge / stop_edge;
    const std::shared_ptr<soxr> r(
        soxr_create(c.down, c.up, c.floats(), nullptr, nullptr, &quality, nullptr),
        soxr_delete);
    if (c.is_arbitrary)
        soxr_set_io_ratio(r.get(), 1 / c.ratio(), 0);
    return [r, c](float* in, size_t n, float* out) {
        size_t written = 0; // it lags, so it gets room to catch up
        if (const soxr_error_t error = soxr_process(r.get(), in, n, nullptr, out,
                                                    2 * n * c.up / c.down, &written))
            refuse("soxr: ", error);
        return written;
    };
#else
    return {};
#endif
}

//! The power of a tone of `cycles` an item in the middle of `y`, and that of all else.
std::pair<double, double>
tone_and_rest(const resampling_case& c, const std::vector<float>& y, double cycles)
{
    const size_t first = y.size() / c.floats() / 4, n = 2 * first;
    const auto item = [&](size_t i) {
        const float* at = &y[(first + i) * c.floats()];
        return complex_d(at[0], c.is_complex ? at[1] : 0);
    };
    const auto wave = [&](size_t i) { return phasor(cycles * real(i)); };
    const auto window = [&](size_t i) { // steep enough to hide a real tone's mirror
        return std::pow(std::sin(pi * real(i) / real(n)), 8);
    };
    complex_d level = 0;
    double weight = 0, rest = 0;
    for (size_t i = 0; i < n; ++i) {
        level += window(i) * item(i) * std::conj(wave(i));
        weight += window(i);
    }
    level /= weight;
    for (size_t i = 0; i < n; ++i) {
        const complex_d tone = level * wave(i);
        rest += std::norm(item(i) - (c.is_complex ? tone : 2 * tone.real()));
    }
    return { std::norm(level) * (c.is_complex ? 1 : 2), rest / real(n) };
}

//! How far all images and aliases together lie below the pass band, for the worst tone.
table::cell stop_band_db(const resampling_case& c, resampling_maker make)
{
    if (!make(c))
        return {};
    constexpr int tones = 80;
    const size_t n = c.inputs(many_items / 2);
    double passed = 0, worst = 0;
    for (int k = 1; k < tones; ++k) {
        const double f = 0.5 * k / tones, share = f / c.lower_rate();
        if (share > pass_edge && share < stop_edge)
            continue;
        std::vector<float> x(n * c.floats()), y(2 * x.size() * c.up / c.down);
        for (size_t i = 0; i < n; ++i) {
            const gr_complex z(phasor(f * real(i)));
            std::copy_n(reinterpret_cast<const float*>(&z), c.floats(),
                        &x[i * c.floats()]);
        }
        y.resize(make(c)(x.data(), n, y.data()) * c.floats());
        const auto [tone, rest] = tone_and_rest(c, y, f / c.ratio());
        passed = std::max(passed, tone);
        worst = std::max(worst, share <= pass_edge ? rest : tone + rest);
    }
    return 10 * std::log10(passed / worst);
}

trial peer_speed(const resampling_case& c, const resampling& peer)
{
    if (!peer)
        return {};
    const size_t n = c.inputs(many_items);
    const auto in = std::make_shared<samples>(noise(n, 1)),
               out = std::make_shared<samples>(2 * many_items);
    return timed([=] {
        peer(reinterpret_cast<float*>(in->data()), n,
             reinterpret_cast<float*>(out->data()));
        return n;
    });
}

//! Ours and stock in long calls, the same in usual ones, then liquid-dsp and soxr.
race race_of(const resampling_case& c, int rounds)
{
    worked ours(our_block(c), many_items), stock(stock_block(c), many_items),
        ours_usual(our_block(c), usual_items), stock_usual(stock_block(c), usual_items);
    ours(), stock();
    ours.check(stock);
    return { { timed(std::ref(ours)), timed(std::ref(stock)), timed(std::ref(ours_usual)),
               timed(std::ref(stock_usual)),
               c.is_arbitrary ? trial() : peer_speed(c, liquid_rresamp(c)),
               peer_speed(c, sox_resampler(c)) },
             rounds };
}

} // namespace

table arbitrary_resamplers(const settings& s)
{
    table t{
        "Arbitrary resamplers, with 32 filters of 23 taps at the lower rate: input MS/s "
        "in calls of 65536 items, our ratio also in calls of 4096, and the stop bands. "
        "soxr runs at a variable rate.",
        "rate, items",
        { "ours", "stock", "x stock", "x at 4096", "soxr", "dB", "soxr dB" }
    };
    for (const bool is_complex : { true, false }) {
        for (const unsigned up : { 1037, 4800, 9990, 10884, 73100 }) {
            const unsigned common = std::gcd(up, 10000u);
            const resampling_case c{ up / common, 10000 / common, is_complex, true };
            const race r = race_of(c, s.rounds);
            t.add(text(c.ratio(), (is_complex ? " complex" : " float")),
                  { r.speed(0), r.speed(1), r.ratio(0, 1), r.ratio(2, 3), r.speed(5),
                    stop_band_db(c, in_a_flowgraph), stop_band_db(c, sox_resampler) });
        }
    }
    t.add_geometric_means();
    return t;
}

table resamplers(const settings& s)
{
    table t{ "Rational resamplers with the stock one's own taps: input MS/s in calls of "
             "65536 items, our ratio also in calls of 4096, and the stop band that each "
             "reaches. Ours is that of stock.",
             "factors, items",
             { "ours", "stock", "x stock", "x at 4096", "liquid", "soxr", "dB",
               "liquid dB", "soxr dB" } };
    for (const bool is_complex : { true, false }) {
        for (const auto& [up, down] : { std::pair(2u, 1u),
                                        { 4, 1 },
                                        { 10, 1 },
                                        { 3, 2 },
                                        { 24, 125 },
                                        { 160, 147 } }) {
            const resampling_case c{ up, down, is_complex };
            const race r = race_of(c, s.rounds);
            t.add(text(up, "/", down, (is_complex ? " complex" : " float")),
                  { r.speed(0), r.speed(1), r.ratio(0, 1), r.ratio(2, 3), r.speed(4),
                    r.speed(5), stop_band_db(c, in_a_flowgraph),
                    stop_band_db(c, liquid_rresamp), stop_band_db(c, sox_resampler) });
        }
    }
    t.add_geometric_means();
    return t;
}

} // namespace gr::fde::bench
