// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/sample_queue.h"
#include <array>

namespace gr::fde::detail {

//! A run of a preamble that comes again `lag` samples later.
struct repetition {
    //! The longest one, unless it is too short to stand out from noise.
    static std::optional<repetition>
    within(const vector_f& preamble, size_t fft_len, size_t prefix);

    size_t first, length, lag;
    complex_d turn; //!< the copy, over the original
};

/*!
 * \brief Says where a preamble may be, at a small cost: Schmidl and Cox's detector
 * (1997).
 *
 * It correlates the signal with itself a lag later, which no echo and no carrier offset
 * disturbs. Tones and much else pass too, so it only says where to look.
 */
class repetition_detector
{
public:
    struct peak {
        int64_t start;    //!< of the preamble, give or take uncertainty()
        double carrier;   //!< in cycles a sample, but for multiples of 1 / lag
        double deviation; //!< of that
    };

    //! \param least_snr over all frequencies, of a preamble that is worth finding
    repetition_detector(const repetition& run, double least_snr);

    int64_t uncertainty() const;

    //! Goes on to the next peak, unless the samples or the starts before `limit` run out.
    std::optional<peak> next(const sample_queue& queue, int64_t limit);

    //! Every peak before this start has been given.
    int64_t position() const { return d_best ? d_best->start : next_start(); }

private:
    //! The window moves by one of so many blocks, which costs at most half a block of the
    //! run.
    static constexpr size_t blocks = 6;

    //! Of x·conj(y), |x|², |y|², x and y, where x comes a lag after y.
    using sums = std::array<float, 8>;

    int64_t next_start() const;
    void add_block(const gr_complex* y);
    void judge_window();

    repetition d_run;
    size_t d_block;     //!< an even number of samples
    double d_threshold; //!< for the squared correlation coefficient
    std::array<sums, blocks> d_sums{};
    int64_t d_blocks_done = 0;
    double d_last_height = 0, d_best_height = 0;
    std::optional<peak> d_best;
};

} // namespace gr::fde::detail
