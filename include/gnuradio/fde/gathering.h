// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fde/api.h>

namespace gr::fde {

/*!
 * \brief What every block of this module has: a limit on how long it may gather input.
 *
 * A radio delivers small pieces, and each output wakes all the blocks downstream, which
 * often costs more than the filtering. A block that may wait answers many pieces at once.
 * It runs at once after a pause, when it has a full work call, and when the stream ends.
 */
class FDE_API gathering
{
public:
    /*!
     * \brief Sets the longest time that a sample may be held, from any thread.
     *
     * It is 0.01 for the stand-ins for stock filters, and 0 for the other blocks. A time
     * that is negative or not finite throws std::invalid_argument.
     */
    virtual void set_max_wait(double seconds) = 0;
    virtual double max_wait() const = 0;

protected:
    ~gathering() = default;
};

} // namespace gr::fde
