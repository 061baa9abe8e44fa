// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "contenders.h"
#include <gnuradio/block.h>

namespace gr::fde::bench {

using maker = std::function<block_sptr()>;

//! Calls a block's work function on noise, as the scheduler would.
class worked
{
public:
    //! \param items about how many a call has, on the side with the higher rate
    explicit worked(block_sptr b, int items = 1 << 18);

    //! One call. Returns the number of inputs.
    size_t operator()();

    //! Throws unless the first outputs on a port are those of `twin`, but for a constant
    //! phase.
    void check(const worked& twin, size_t port = 0) const;

private:
    block_sptr d_block;
    int d_outputs, d_inputs;
    volk::vector<float> d_in;
    std::vector<samples> d_out;
};

//! Input MS/s for each second of CPU time, from a null source through all of `makers` at
//! once.
trial flowgraph_efficiency(const std::vector<maker>& makers, size_t count);

} // namespace gr::fde::bench
