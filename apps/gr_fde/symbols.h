// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The two ends of the flowgraph that `gr_fde receive` runs.

#include "input.h"
#include "support/numbers.h"
#include <gnuradio/fde/receiver.h>
#include <gnuradio/sync_block.h>

namespace gr::fde::cli {

//! An exception must not leave work(), so these blocks end the flowgraph and keep it.
class careful_block : public sync_block
{
public:
    void rethrow() const
    {
        if (d_failure)
            std::rethrow_exception(d_failure);
    }

    int work(int n, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

protected:
    careful_block(int inputs, int outputs);

    //! Returns how many items it has handled, or 0 at the end.
    virtual size_t handle(const gr_complex* in, gr_complex* out, size_t n) = 0;

private:
    std::exception_ptr d_failure;
};

class recording_source : public careful_block
{
public:
    //! \param start what has been read already
    recording_source(input& in, samples start)
        : careful_block(0, 1), d_in(in), d_piece(std::move(start))
    {
    }

private:
    size_t handle(const gr_complex*, gr_complex* out, size_t n) override;

    input& d_in;
    samples d_piece;
    size_t d_used = 0;
};

//! Writes symbols, and sums up those that came with a lock.
class symbol_sink : public careful_block
{
public:
    struct totals {
        size_t symbols = 0, locked = 0, locks = 0;
        double carrier = 0, clock = 0; //!< summed over the locked symbols
        std::vector<size_t> pieces =
            std::vector<size_t>(800); //!< by tenths of a dB of MER

        //! The median over pieces of 128 symbols, which the ends of bursts cannot sway.
        double mer_db() const;
    };

    symbol_sink(recording_writer& writer,
                receiver::sptr from,
                digital::constellation_sptr points)
        : careful_block(1, 0),
          d_writer(writer),
          d_from(std::move(from)),
          d_points(std::move(points))
    {
    }

    const totals& seen() const { return d_seen; }

private:
    size_t handle(const gr_complex* in, gr_complex*, size_t n) override;

    recording_writer& d_writer;
    receiver::sptr d_from;
    digital::constellation_sptr d_points;
    totals d_seen;
    bool d_locked = false;
    double d_error = 0;
};

} // namespace gr::fde::cli
