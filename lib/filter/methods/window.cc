// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/kernels/direct_fir.h"
#include "filter/kernels/section.h"
#include "filter/kernels/window_filter.h"
#include "filter/methods/method.h"

namespace gr::fde::detail {
namespace {

//! Overlap-save with the whole filter in one window. There is no grid, so each window can
//! start at an output that is kept.
class window_method final : public method
{
public:
    window_method(const tap_span& taps, const plan& p, size_t decimation)
        : method(method_kind::window, p.hop),
          d_plan(p),
          d_direct(taps),
          d_undecimated(decimation > p.fold ? p.hop : 0)
    {
        reads(d_direct.reach());
        if (p.fold == 1)
            d_filter = make_window_filter(p.head.fft_size, { taps });
        else if (p.fold == 2 && has_rail_filter())
            d_filter = make_rail_filter(p.head.fft_size, { taps }, 2);
        else
            d_folding.emplace(taps, p.head.fft_size, 1, p.fold);
    }

    void run(const gr_complex* x, size_t n, cadence at, gr_complex* out) override
    {
        const size_t fold = d_plan.fold, overlap = d_plan.head.fft_size - hop(),
                     step = at.decimation();
        for (size_t first = at.input_of(0); first < n;) {
            const size_t piece = std::min(n - first, hop()),
                         kept = at.most_outputs(piece);
            const gr_complex* window = x + first - overlap;
            if (kept < d_plan.direct_below) {
                d_direct.filter(x + first, kept, step, out);
            } else if (step == fold) {
                filter(window, overlap + piece, overlap / fold, kept, out);
            } else {
                filter(window, overlap + piece, overlap / fold, ceil_div(piece, fold),
                       d_undecimated.data());
                pick(d_undecimated.data(), kept, step / fold, out);
            }
            first += kept * step;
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
            d_filter->filter(window, valid, first, count, out);
    }

    plan d_plan;
    direct_fir d_direct;
    window_filter_ptr d_filter; //!< or else the next
    std::optional<section> d_folding;
    aligned<gr_complex> d_undecimated;
};

} // namespace

method_ptr make_window(const tap_span& taps, const plan& p, size_t decimation)
{
    return std::make_unique<window_method>(taps, p, decimation);
}

} // namespace gr::fde::detail
