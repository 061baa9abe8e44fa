// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the thin covers with the stock filters' arguments and methods have in common.

#include "blocks/runtime/filter_loop.h"
#include "blocks/runtime/streaming_block.h"

namespace gr::fde::detail {

//! In seconds. It is too short to hear, and about what a stock FFT filter waits for a
//! block.
constexpr double stand_in_wait = 0.01;

template <class... Types>
std::string with_suffix(const char* name)
{
    return name + std::string{ (std::is_same_v<Types, float> ? 'f' : 'c')... };
}

template <class Tap>
vector_f checked(const std::vector<Tap>& taps)
{
    vector_f widened(taps.begin(), taps.end());
    check_taps("taps", widened);
    return widened;
}

template <class Item>
constexpr size_t usual_items = usual_call * sizeof(gr_complex) / sizeof(Item);

//! The input that usually comes together: what fills a usual call of the next block, but
//! at a radio's pace, 10 ms are only a few full calls.
template <class In, class Out>
size_t gathered_call(double rate)
{
    const double filling =
        real(usual_items<Out>) / rate + 1e-6; // a whole number stays one
    return static_cast<size_t>(std::clamp(filling, 1.0, real(4 * usual_items<In>)));
}

//! A stand-in that does nothing but apply its taps.
template <class Block, class In, class Out, class Tap>
class stand_in : public streaming_block<Block>
{
public:
    void set_taps(const std::vector<Tap>& taps) override
    {
        d_filter.set(filter_for(taps));
        d_taps.set(taps);
    }

    //! As the stock blocks give them, with zeros up to a multiple of the interpolation.
    std::vector<Tap> taps() const override
    {
        std::vector<Tap> padded = *d_taps.get();
        padded.resize(round_up(padded.size(), d_rate.interpolation()));
        return padded;
    }

protected:
    stand_in(const std::vector<Tap>& taps, const stream_options& options)
        : streaming_block<Block>(options),
          d_rate(options.rate),
          d_filter(filter_for(taps), for_scheduler(options)),
          d_taps(taps)
    {
        this->set_max_wait(stand_in_wait);
    }

    void run(work_call& c) override
    {
        const auto filter = [&](size_t n) {
            return d_filter.process(c.in<In>(), n, c.out<Out>());
        };
        d_loop.run(c, d_filter, { filter }, d_lead.value_or(0));
    }

    void start_afresh() override
    {
        d_filter.reset();
        d_loop.forget();
        d_lead.reset();
    }

    const cadence d_rate;
    basic_stream<In, Out> d_filter;
    latest<std::vector<Tap>> d_taps;
    std::optional<size_t> d_lead; //!< the steps whose outputs this run has left out

private:
    static coefficients filter_for(const std::vector<Tap>& taps)
    {
        return coefficients({ 1 }, { 1 }, checked(taps));
    }

    filter_loop d_loop;
};

} // namespace gr::fde::detail
