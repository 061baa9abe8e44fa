// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/interpolation.h"

#include "dsp/low_pass.h"
#include "filter/kernels/filter_bank.h"

namespace gr::fde::detail {

double interpolation_weight(double t, double reach)
{
    static const auto window = kaiser(8.6);
    return windowed_sinc(t, 1, reach, window);
}

gr_complex sample_at(const vector_f& x, double place)
{
    constexpr size_t reach = 32, filters = 256;
    static const filter_bank<gr_complex> bank = [] {
        std::vector<float> prototype(2 * reach * filters);
        for (size_t k = 0; k < prototype.size(); ++k)
            prototype[k] = static_cast<float>(
                interpolation_weight(real(k) / filters - reach, reach));
        return filter_bank<gr_complex>(prototype, filters);
    }();
    const double whole = std::floor(place);
    if (place == whole && place >= 0 && place < real(x.size()))
        return x[static_cast<size_t>(place)];
    if (!(whole >= reach - 1 && whole + reach < real(x.size())))
        return NAN;
    gr_complex value;
    bank.read(x.data() + reach, sample_time::of(place), {}, 1, &value);
    return value;
}

double peak_offset(double before, double peak, double after)
{
    const double curve = 2 * peak - before - after;
    return curve > 0 ? std::clamp((after - before) / (2 * curve), -1.0, 1.0) : 0;
}

} // namespace gr::fde::detail
