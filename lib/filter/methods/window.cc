// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/kernels/direct_fir.h"
#include "filter/kernels/quad_filter.h"
#include "filter/kernels/section.h"
#include "filter/methods/method.h"

namespace gr::fde::detail {
namespace {

//! Overlap-save with the whole filter in one window. There is no grid, so each window can
//! start at an output that is kept.
class window_method final : public method
{
public:
    window_method(const tap_span& taps, const plan& p, size_t decimation)
        : d_plan(p),
          d_step(decimation),
          d_direct(taps),
          d_undecimated(decimation > p.fold ? p.hop : 0)
    {
        if (p.fold > 1)
            d_folding.emplace(taps, p.head.fft_size, 1, p.fold);
        else
            d_quads.emplace(d_fft.emplace(p.head.fft_size), taps);
    }

    size_t reach() const override { return d_direct.reach(); }
    size_t hop() const override { return d_plan.hop; }

    void run(const gr_complex* x, size_t n, size_t skip, gr_complex* out) override
    {
        const size_t fold = d_plan.fold, overlap = d_plan.head.fft_size - hop();
        for (size_t at = skip; at < n;) {
            const size_t piece = std::min(n - at, hop()),
                         kept = count_kept(piece, 0, d_step);
            const gr_complex* window = x + at - overlap;
            if (kept < d_plan.direct_below) {
                d_direct.filter(x + at, kept, d_step, out);
            } else if (d_step == fold) {
                filter(window, overlap + piece, overlap / fold, kept, out);
            } else {
                filter(window, overlap + piece, overlap / fold, ceil_div(piece, fold),
                       d_undecimated.data());
                pick(d_undecimated.data(), kept, d_step / fold, out);
            }
            at += kept * d_step;
            out += kept;
        }
    }

private:
    void filter(const gr_complex* window,
                size_t valid,
                size_t first,
                size_t count,
                gr_complex* out)
    {
        if (d_folding)
            d_folding->filter(window, valid, first, count, out);
        else
            d_quads->filter(*d_fft, window, valid, first, count, out);
    }

    plan d_plan;
    size_t d_step;
    direct_fir d_direct;
    std::optional<section> d_folding; //!< or else the next two
    std::optional<transform> d_fft;
    std::optional<quad_filter> d_quads;
    aligned<gr_complex> d_undecimated;
};

} // namespace

method_ptr make_window(const tap_span& taps, const plan& p, size_t decimation)
{
    return std::make_unique<window_method>(taps, p, decimation);
}

} // namespace gr::fde::detail
