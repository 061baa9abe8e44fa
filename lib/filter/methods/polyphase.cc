// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/kernels/polyphase.h"

#include "filter/methods/method.h"

namespace gr::fde::detail {
namespace {

class polyphase_method final : public method
{
public:
    polyphase_method(const tap_span& taps, const polyphase::shape& s, size_t direct_below)
        : method(method_kind::polyphase),
          d_shape(s),
          d_filter(s, taps),
          d_kernel(s, direct_below)
    {
    }

    size_t reach() const override { return d_kernel.reach(); }
    size_t hop() const override { return d_shape.outputs() * d_shape.decimation; }

    void run(const gr_complex* x, size_t n, cadence at, gr_complex* out) override
    {
        const polyphase::job job{ &d_filter, out };
        if (const size_t count = at.outputs(n))
            d_kernel.run(x + at.input_of(0), count, &job, 1);
    }

private:
    polyphase::shape d_shape;
    polyphase::filter d_filter;
    polyphase d_kernel;
};

} // namespace

method_ptr make_polyphase(const tap_span& taps, const plan& p, size_t decimation)
{
    return std::make_unique<polyphase_method>(
        taps, polyphase::shape{ taps.size, decimation, p.head.fft_size, !taps.conjugate },
        p.direct_below);
}

} // namespace gr::fde::detail
