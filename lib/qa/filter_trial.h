// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "qa/reference.h"

namespace gr::fde::qa {

//! The public ways into the filters.
enum class subject {
    engine,
    equalizer,
    packets,
    resampler,
    interpolator,
    fir,
    fft,
    xlating,
    tuner
};

//! A use of a filter with all its arguments drawn together, and what it must put out.
struct filter_trial {
    static constexpr size_t most_taps = 100000;

    struct filter {
        size_t from; //!< the first input that it filters
        rails taps;
    };

    explicit filter_trial(dice& random);

    //! In double precision.
    vector_d expected(size_t channel) const;

    std::string describe() const;

    subject kind;
    bool real_input = false, real_taps = false;
    size_t up = 1, down = 1, delay = 0;
    size_t block_size = 0, threads = 1, crossfade = 0;
    size_t longest_call;
    std::vector<double> frequencies{ 0 }; //!< in cycles a sample, one for each channel

    //! The first, and then the live changes. Each keeps the power of white noise.
    std::vector<filter> filters;

    std::vector<size_t> packet_ends; //!< the last is the stream's
    vector_f x;

private:
    void draw_arguments(dice& random);
    void draw_filters(dice& random, size_t taps);
    rails draw_taps(dice& random, size_t taps) const;
    size_t inputs_under(const filter& f) const { return ceil_div(f.taps.v.size(), up); }
    vector_d expected_packet(const vector_f& z, size_t first, size_t end) const;
};

} // namespace gr::fde::qa
