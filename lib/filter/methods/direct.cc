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
        : d_fir(taps, decimation), d_step(decimation)
    {
    }

    size_t reach() const override { return d_fir.reach(); }
    size_t hop() const override { return 1; }

    void run(const gr_complex* x, size_t n, size_t skip, gr_complex* out) override
    {
        if (n > skip)
            d_fir.filter(x + skip, count_kept(n, skip, d_step), d_step, out);
    }

private:
    direct_fir d_fir;
    size_t d_step;
};

} // namespace

method_ptr make_direct(const tap_span& taps, size_t decimation)
{
    return std::make_unique<direct_method>(taps, decimation);
}

} // namespace gr::fde::detail
