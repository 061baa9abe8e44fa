// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/transform.h"
#include "filter/kernels/window_filter.h"
#include <optional>

namespace gr::fde::detail {

/*!
 * \brief The DFT of any length, unscaled and in natural order. It allocates nothing.
 *
 * A length that our FFT lacks goes through Bluestein's convolution, at about four times
 * the cost. The output may be the input.
 */
class dft
{
public:
    explicit dft(size_t size);

    static bool is_native(size_t size)
    {
        return is_power_of_two(size) && size >= transform::min_size;
    }

    size_t size() const { return d_size; }
    void forward(const gr_complex* in, gr_complex* out);
    void inverse(const gr_complex* in, gr_complex* out);

private:
    size_t d_size;

    std::optional<transform> d_fft;
    std::vector<uint32_t> d_sources; //!< of each float of the output, in d_couples
    aligned<float> d_couples;

    window_filter_ptr d_convolver;
    vector_f d_chirp, d_scratch;
};

} // namespace gr::fde::detail
