// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/kernels.h"
#include "ofdm/layout.h"
#include "receiver/resampler.h"
#include "receiver/sample_queue.h"

namespace gr::fde::detail {

//! The faults of the receiving radio, as what undoes them: x − dc + image * conj(x − dc).
struct radio_correction {
    //! They follow a skew of half a sample up to 0.45 of the sample rate.
    static constexpr size_t image_taps = 17, image_reach = image_taps / 2;

    complex_d dc;
    std::array<gr_complex, image_taps> image{}; //!< centred on the middle one
};

//! How to read a stretch of a frame.
struct tuning {
    double centre;  //!< its place in the stream
    double drift;   //!< input samples for each sent one, less 1
    double phase;   //!< at the centre, in radians
    double carrier; //!< in radians a sample
    float gain;
};

/*!
 * \brief Takes samples as the radio gave them, and gives them as they were sent but for
 * the channel and the noise.
 *
 *     DC and gain → image → clock → carrier
 *
 * The image goes before the carrier, since it mirrors the spectrum about the radio's
 * centre and not the transmitter's. With no offset, it is the pair filter on carriers k
 * and −k.
 */
class front_end
{
public:
    //! Five times the clock offset that is promised. Estimates are kept within it.
    static constexpr double widest_drift = 1e-3;

    explicit front_end(const ofdm_layout& layout);

    //! How far beyond the ends of a stretch it may read.
    int64_t margin(const tuning& at, size_t n) const;
    int64_t widest_margin() const;

    //! Whether the clock drifts enough within `n` samples that they are interpolated.
    bool resamples(const tuning& at, size_t n) const
    {
        return std::abs(at.drift) * real(n) > d_harmless_drift;
    }

    //! Writes `n` samples to a padded array. Returns how much later they should have been
    //! taken: the fraction of a sample that is left if it does not resample.
    double read(const sample_queue& queue,
                const radio_correction& radio,
                const tuning& at,
                size_t n,
                gr_complex* out);

    //! Multiplies by exp(j·(phase + slope·t)), where t counts from the middle.
    void turn(const gr_complex* in,
              size_t n,
              double phase,
              double slope,
              gr_complex* out) const;

private:
    void
    correct(const gr_complex* x, size_t n, const radio_correction& radio, float gain);

    ofdm_kernels d_kernels = make_ofdm_kernels();
    wide_loops d_wide;
    resampler d_resampler{ 2 }; //!< with that argument, it only interpolates
    double d_harmless_drift;
    size_t d_longest;
    vector_f d_centred, d_corrected;
    std::vector<float> d_times;
};

} // namespace gr::fde::detail
