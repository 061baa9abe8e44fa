// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fde/coefficients.h>
#include <gnuradio/fde/gathering.h>

namespace gr::fde {

/*!
 * \brief Filters the I rail with v, the Q rail with w and their sum with h.
 *
 * Output n is sample `n · decimation` of the convolution, from zero history, of the input
 * with `interpolation − 1` zeros after each sample. Nothing is held back for longer than
 * max_wait(): n samples in give ceil(n · interpolation / decimation) out. Tags come out
 * once each, at `(offset · interpolation + delay) / decimation`, rounded to nearest.
 *
 * The filter can be changed by a setter on any thread, by a message on the port
 * `coefficients`, or by a stream tag `fde_coefficients`, from exactly its sample. The
 * message and the tag are a dict with any of `v`, `w` and `h`, or with `direct` and
 * `conjugate`, and optionally `delay`. A change that is not valid leaves the old filter
 * running: a setter throws std::invalid_argument, and a message or tag logs a warning.
 */
class FDE_API equalizer : virtual public gr::block, public gathering
{
public:
    using sptr = std::shared_ptr<equalizer>;

    /*!
     * \param v taps for the I rail
     * \param w taps for the Q rail
     * \param h taps for their sum
     * \param decimation keep one output in so many
     * \param delay the filter's nominal delay, counted like its taps; it moves only tags
     * \param block_size how many samples you expect to pass at a time; 0 for the
     *        scheduler's usual. If they have more than 4096 outputs it also enlarges the
     *        output buffer, unless that has a size of its own.
     * \param crossfade input samples over which a change blends the old and new outputs
     * \param length_tag if not empty, the stream is packets whose lengths are in these
     *        tags. Each is filtered alone, with the delay taken out, and keeps its length
     *        (times the change of rate, rounded up) and its tags.
     * \param nthreads up to 64 threads share a call that is long enough
     * \param interpolation raise the rate by this factor before the filter. If it is
     *        above 1, both factors are at most 65536.
     */
    static sptr make(const std::vector<gr_complex>& v = { 1 },
                     const std::vector<gr_complex>& w = { 1 },
                     const std::vector<gr_complex>& h = { 1 },
                     int decimation = 1,
                     int delay = 0,
                     int block_size = 0,
                     int crossfade = 0,
                     const std::string& length_tag = "",
                     int nthreads = 1,
                     int interpolation = 1);

    //! The same, with the taps and the delay taken from `c`.
    static sptr make(const fde::coefficients& c,
                     int decimation = 1,
                     int block_size = 0,
                     int crossfade = 0,
                     const std::string& length_tag = "",
                     int nthreads = 1,
                     int interpolation = 1);

    /*!
     * \brief Replaces v, and keeps w, h and the delay.
     *
     * A filter that was not made from v, w and h counts as having
     * v = direct + conjugate, w = direct − conjugate and h = [1].
     */
    virtual void set_v(const std::vector<gr_complex>& taps) = 0;

    //! Replaces w, as set_v() does v.
    virtual void set_w(const std::vector<gr_complex>& taps) = 0;

    //! Replaces h, as set_v() does v.
    virtual void set_h(const std::vector<gr_complex>& taps) = 0;

    //! Replaces the whole filter and its delay.
    virtual void set_coefficients(const fde::coefficients& c) = 0;

    //! The filter that was set last.
    virtual fde::coefficients coefficients() const = 0;

    //! Its nominal delay, counted like its taps.
    virtual int delay() const = 0;

    //! Forgets the input so far, as a new run of the flowgraph does. Packets need no
    //! reset.
    virtual void reset() = 0;
};

} // namespace gr::fde
