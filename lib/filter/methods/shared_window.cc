// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/kernels/direct_fir.h"
#include "filter/kernels/window_filter.h"
#include "filter/methods/silence.h"

namespace gr::fde::detail {
namespace {

//! Polyphase interpolation as in branched.cc, for branches that each fit one window. They
//! all filter the same input, so that is transformed once.
class shared_window_method final : public method
{
public:
    shared_window_method(const tap_span& taps, const plan& p, cadence rate)
        : method(method_kind::shared_window, p.hop), d_plan(p), d_outputs(p.hop)
    {
        std::vector<owned_taps> owned(rate.interpolation());
        std::vector<tap_span> spans;
        for (size_t phase = 0; phase < owned.size(); ++phase) {
            owned[phase] = every_nth(taps, phase, owned.size());
            const tap_span& own = spans.emplace_back(owned[phase].span());
            d_branches.push_back({ direct_fir(own), silence(own.size) });
            reads(std::max(d_branches.back().direct.reach(), overlap()));
        }
        d_filters = make_window_filter(p.head.fft_size, spans);
    }

    void prime(const gr_complex* x) override
    {
        for (branch& each : d_branches)
            each.zeros.prime(x);
    }

    void run(const gr_complex* x, size_t n, cadence at, gr_complex* out) override
    {
        for (size_t done = 0; done < n; done += hop()) {
            const size_t piece = std::min(n - done, hop());
            run_piece(x + done, piece, at, out);
            out += at.pass(piece);
        }
    }

private:
    struct branch {
        direct_fir direct;
        silence zeros;
    };

    size_t overlap() const { return d_plan.head.fft_size - hop(); }

    void run_piece(const gr_complex* x, size_t n, cadence at, gr_complex* out)
    {
        const size_t turns = d_branches.size(), step = at.decimation();
        const bool is_short = ceil_div(n, step) < d_plan.direct_below;
        if (!is_short)
            d_filters->forward(x - overlap(), overlap() + n);
        for (size_t turn = 0; turn < turns; ++turn) {
            const size_t phase = at.phase_of(turn), first = at.input_of(turn);
            const cadence own(1, step, first);
            const size_t count = own.outputs(n), pitch = is_short ? 1 : step;
            if (count > 0 && is_short)
                d_branches[phase].direct.filter(x + first, count, step, d_outputs.data());
            else if (count > 0)
                d_filters->back(phase, overlap() + first, n - first, d_outputs.data());
            for (size_t i = 0; i < count; ++i)
                out[turn + i * turns] = d_outputs[i * pitch];
            d_branches[phase].zeros.find(x, n, own, [&](size_t from, size_t muted) {
                for (size_t i = from; i < from + muted; ++i)
                    out[turn + i * turns] = 0;
            });
        }
    }

    plan d_plan;
    std::vector<branch> d_branches;
    window_filter_ptr d_filters;
    aligned<gr_complex> d_outputs;
};

} // namespace

method_ptr make_shared_window(const tap_span& taps, const plan& p, cadence rate)
{
    return std::make_unique<shared_window_method>(taps, p, rate);
}

} // namespace gr::fde::detail
