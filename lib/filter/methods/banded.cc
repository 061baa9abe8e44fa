// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/kernels/banded_fir.h"
#include "filter/methods/method.h"

namespace gr::fde::detail {
namespace {

template <class In, class Out>
class banded_method final : public basic_method<In, Out>
{
public:
    banded_method(const tap_span& taps, cadence rate)
        : basic_method<In, Out>(method_kind::banded),
          d_fir(taps, rate, { floats_in<In>, floats_in<Out> })
    {
    }

    size_t reach() const override { return d_fir.reach(); }
    size_t hop() const override { return 1; }

    void run(const In* x, size_t n, cadence at, Out* out) override
    {
        d_fir.filter(reinterpret_cast<const float*>(x), n, at,
                     reinterpret_cast<float*>(out));
    }

private:
    banded_fir d_fir;
};

} // namespace

template <class In, class Out>
basic_method_ptr<In, Out> make_banded(const tap_span& taps, cadence rate)
{
    return std::make_unique<banded_method<In, Out>>(taps, rate);
}

template method_ptr make_banded(const tap_span&, cadence);
template real_method_ptr<float> make_banded(const tap_span&, cadence);
template real_method_ptr<gr_complex> make_banded(const tap_span&, cadence);

} // namespace gr::fde::detail
