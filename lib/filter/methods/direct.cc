// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/kernels/direct_fir.h"
#include "filter/methods/method.h"

namespace gr::fde::detail {
namespace {

//! Only the outputs that are kept, in the time domain.
class direct_method final : public method
{
public:
    direct_method(const tap_span& taps, size_t decimation)
        : method(method_kind::direct), d_fir(taps, decimation)
    {
    }

    size_t reach() const override { return d_fir.reach(); }
    size_t hop() const override { return 1; }

    void run(const gr_complex* x, size_t n, cadence at, gr_complex* out) override
    {
        if (const size_t count = at.outputs(n))
            d_fir.filter(x + at.input_of(0), count, at.decimation(), out);
    }

private:
    direct_fir d_fir;
};

} // namespace

method_ptr make_direct(const tap_span& taps, size_t decimation)
{
    return std::make_unique<direct_method>(taps, decimation);
}

} // namespace gr::fde::detail
