// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/api.h>
#include <gnuradio/fde/text_hints.h>
#include <gnuradio/gr_complex.h>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace gr::fde {

namespace detail {
struct coefficient_data;
}

/*!
 * \brief A widely linear filter, as an immutable value that is cheap to copy.
 *
 * With `*` for convolution,
 *
 *     y = h * (v * Re(x) + j·w * Im(x)) = direct * x + conjugate * conj(x).
 *
 * Empty or non-finite taps, mismatched sizes, a negative delay and a filter of more than
 * 4,194,304 taps throw std::invalid_argument.
 */
class FDE_API coefficients
{
public:
    /*!
     * \param v taps for the I rail
     * \param w taps for the Q rail
     * \param h taps for their sum; the three may differ in length
     * \param delay the filter's nominal delay in samples. It moves tags, not samples.
     */
    explicit coefficients(const std::vector<gr_complex>& v = { 1 },
                          const std::vector<gr_complex>& w = { 1 },
                          const std::vector<gr_complex>& h = { 1 },
                          int delay = 0);

    //! The filter `direct * x + conjugate * conj(x)`, from two FIRs of one length.
    static coefficients from_pair(const std::vector<gr_complex>& direct,
                                  const std::vector<gr_complex>& conjugate,
                                  int delay = 0);

    /*!
     * \brief The N-tap filter that has these responses at the centres of N bins.
     *
     * The bins are in FFT order, N is any length, and a single bin stands for a constant.
     *
     * \param delay how far the taps are rotated, below N. The default, N/2, suits
     *        zero-phase responses; 0 suits the DFT of causal taps.
     */
    static coefficients from_bins(const std::vector<gr_complex>& V,
                                  const std::vector<gr_complex>& W,
                                  const std::vector<gr_complex>& H,
                                  std::optional<int> delay = std::nullopt);

    //! The FIR applied to x: h * (v + w) / 2.
    const std::vector<gr_complex>& direct() const;

    //! The FIR applied to conj(x): h * (v − w) / 2. It is as long as direct().
    const std::vector<gr_complex>& conjugate() const;

    //! The nominal delay in samples.
    int delay() const;

    //! The same taps, with another nominal delay.
    coefficients with_delay(int delay) const;

    //! The responses of direct() and of conjugate(), at frequencies in cycles a sample.
    std::pair<std::vector<gr_complexd>, std::vector<gr_complexd>>
    response(const std::vector<double>& frequencies) const;

    //! Whether both FIRs and the delay are the same. A file's rate and note do not count.
    bool operator==(const coefficients& other) const;
    bool operator!=(const coefficients& other) const { return !(*this == other); }

    //! This filter followed by `other`, as one filter. The delays add.
    coefficients then(const coefficients& other) const;

    /*!
     * \brief Writes a JSON file that load() reads back bit for bit.
     *
     * If it fails, with std::system_error, an older file stays as it was.
     *
     * \param sample_rate, note to keep in the file; by default, those that were loaded
     */
    void save(const std::string& path,
              std::optional<double> sample_rate = std::nullopt,
              const std::optional<std::string>& note = std::nullopt) const;

    /*!
     * \brief Reads what save() wrote, or taps as text, source code, NumPy, .coe or
     * gr_filter_design CSV.
     *
     * Taps give an ordinary FIR with a delay of 0. A damaged or ambiguous file throws
     * std::invalid_argument, and one that cannot be read std::system_error.
     */
    static coefficients load(const std::string& path, const text_hints& hints = {});

    //! The sample rate in the file that this was loaded from, if it had one.
    std::optional<double> sample_rate() const;

    //! The note in that file.
    const std::string& note() const;

private:
    friend struct detail::coefficient_data;
    explicit coefficients(detail::coefficient_data&& data);

    std::shared_ptr<const detail::coefficient_data> d_data;
};

} // namespace gr::fde
