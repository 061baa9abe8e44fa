// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/coefficients.h>

namespace gr::fde {

/*!
 * \brief Filters a stream of samples, with no scheduler.
 *
 * The output is the convolution from zero history, however the input is cut into calls.
 * Nothing is held back. Every member may be called from any thread.
 */
class FDE_API engine
{
public:
    /*!
     * \param block_size how many samples you expect to pass at a time. It is only a
     *        hint: a call of any length gives the right result. With 0 the engine is
     *        prepared for both long and short calls, which takes more memory.
     * \param decimation keep one output in so many
     * \param nthreads up to 64 threads share a call that is long enough
     * \param interpolation raise the rate by this factor before the filter, as if with
     *        zeros after each sample. If it is above 1, both factors are at most 65536.
     */
    explicit engine(const coefficients& c,
                    size_t block_size = 0,
                    int decimation = 1,
                    int nthreads = 1,
                    int interpolation = 1);
    ~engine();
    engine(engine&&) noexcept;
    engine& operator=(engine&&) noexcept;

    /*!
     * \brief Filters the next `n` samples, without allocating. Returns the number of
     * outputs, which is at most ceil(n · interpolation / decimation).
     *
     * The buffers may have any alignment, and `out` may be `in` if it has room for
     * the outputs. Any other overlap throws std::invalid_argument.
     */
    size_t process(const gr_complex* in, gr_complex* out, size_t n);

    int decimation() const;
    int interpolation() const;

    /*!
     * \brief Changes the filter from the next call of process() on.
     *
     * The tables are made on the caller's thread. The new filter starts with the recent
     * input: as many samples as lay under the old one, at least 1024, and up to 65536
     * if an earlier filter was that long.
     */
    void set_coefficients(const coefficients& c);

    //! Forgets the input so far, and keeps the filter.
    void reset();

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::fde
