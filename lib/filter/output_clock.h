// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/sample_time.h"
#include "support/numbers.h"

namespace gr::fde::detail {

/*!
 * \brief Where the outputs fall when the rate changes by any ratio.
 *
 * It is to such a ratio what a cadence is to whole factors. Time counts in samples from
 * the next input, and an output belongs to the last input that is not after it. The next
 * output lies before 0 if there was no space for all those of the last input.
 */
class output_clock
{
public:
    //! \param rate outputs for each input
    explicit output_clock(double rate) { set_rate(rate); }

    //! The next output stays where it is. The step errs by 2^-51 at most, and on the long
    //! side, so that an output which should fall on an input does not fall just before.
    void set_rate(double rate) { d_step = sample_time::of((1 + 0x1p-51) / rate); }

    sample_time step() const { return d_step; }

    //! The time of an output, counting the next one as 0.
    sample_time time_of(size_t output) const
    {
        return d_next + d_step * static_cast<uint32_t>(output);
    }

    void move_to(sample_time next) { d_next = next; }

    //! The input that an output belongs to, or 0 if that has passed.
    size_t input_of(size_t output) const
    {
        return static_cast<size_t>(std::max<int64_t>(time_of(output).whole, 0));
    }

    //! How many outputs lie before `end`. They must be fewer than 2^32.
    size_t outputs_before(sample_time end) const
    {
        auto count = static_cast<size_t>(std::max(steps_to(end.samples()), 0.0));
        while (time_of(count) < end) // the quotient was rounded down
            ++count;
        return count;
    }

    //! How many outputs the next `n` inputs have, and earlier ones still lack.
    size_t outputs(size_t n) const { return outputs_before({ static_cast<int64_t>(n) }); }

    //! The output nearest to `delay` samples after an input. A tie goes to the later one,
    //! and an output that has passed counts as the next.
    size_t nearest_output(size_t input, double delay) const
    {
        constexpr double tie = 0.5 + 1e-4; // the times themselves err on the late side
        return static_cast<size_t>(std::max(steps_to(real(input) + delay) + tie, 0.0));
    }

    //! Moves on by so many inputs, and so many outputs.
    void pass(size_t inputs, size_t outputs)
    {
        d_next = time_of(outputs);
        d_next.whole -= static_cast<int64_t>(inputs);
    }

private:
    double steps_to(double time) const
    {
        return (time - d_next.samples()) / d_step.samples();
    }

    sample_time d_step, d_next;
};

} // namespace gr::fde::detail
