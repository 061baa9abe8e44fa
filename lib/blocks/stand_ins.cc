// SPDX-License-Identifier: GPL-3.0-or-later
// Thin covers with the arguments and methods of the stock filters.

#include "blocks/filtering_block.h"
#include "blocks/messages.h"
#include "filter/stream/real_stream.h"
#include "filter/stream/tuning_stream.h"
#include "support/latest.h"
#include <gnuradio/fde/fft_filter.h>
#include <gnuradio/fde/freq_xlating_fir_filter.h>

namespace gr::fde {

using namespace detail;

namespace {

//! In seconds. It is too short to hear, and about what a stock FFT filter waits for a
//! block.
constexpr double stand_in_wait = 0.01;

template <class Item>
io_signature::sptr stream_of()
{
    return io_signature::make(1, 1, sizeof(Item));
}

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

//! The stock classes are sync_decimators, which could not be given a stream's last items.
template <class Block, class Filter, class Tap>
class stand_in : public filtering_block<without_sync_work<Block>, Filter>
{
public:
    std::vector<Tap> taps() const override { return *d_taps.get(); }

protected:
    template <class... Arguments>
    explicit stand_in(const std::vector<Tap>& taps, const Arguments&... arguments)
        : stand_in::filtering_block(arguments...), d_taps(taps)
    {
        this->set_max_wait(stand_in_wait);
    }

    latest<std::vector<Tap>> d_taps;
};

template <class Item>
using stream_for = std::conditional_t<std::is_same_v<Item, float>, real_stream, stream>;

template <class Item, class Tap>
class fft_filter_impl final
    : public stand_in<fft_filter<Item, Tap>, stream_for<Item>, Tap>
{
public:
    fft_filter_impl(const std::vector<Tap>& taps, const stream_options& options)
        : sync_decimator(with_suffix<Item, Item, Tap>("fde_fft_filter_"),
                         stream_of<Item>(),
                         stream_of<Item>(),
                         static_cast<unsigned>(options.rate.decimation())),
          fft_filter_impl::stand_in(
              taps,
              filter_for(taps),
              options,
              std::clamp<size_t>(stock_fft_call(taps.size()) * options.rate.decimation(),
                                 usual_call * sizeof(gr_complex) / sizeof(Item),
                                 1 << 20))
    {
    }

    void set_taps(const std::vector<Tap>& taps) override
    {
        this->d_filter.set(filter_for(taps));
        this->d_taps.set(taps);
    }

    void set_nthreads(int n) override { this->d_filter.set_threads(check_threads(n)); }
    int nthreads() const override { return static_cast<int>(this->d_filter.threads()); }

private:
    static auto filter_for(const std::vector<Tap>& taps)
    {
        if constexpr (std::is_same_v<Item, float>)
            return checked(taps);
        else
            return coefficients({ 1 }, { 1 }, checked(taps));
    }

    size_t filter(const work_call& c, size_t n) override
    {
        return this->d_filter.process(c.in<Item>(), n, c.out<Item>());
    }
};

//! The input that usually comes together: at a radio's pace, 10 ms are a few full calls.
size_t gathered_call(size_t decimation)
{
    return usual_call * std::min<size_t>(decimation, 4);
}

template <class In, class Tap>
class freq_xlating_impl final
    : public stand_in<freq_xlating_fir_filter<In, gr_complex, Tap>, tuning_stream, Tap>
{
public:
    freq_xlating_impl(const std::vector<Tap>& taps,
                      double frequency,
                      double rate,
                      size_t decimation)
        : sync_decimator(with_suffix<In, gr_complex, Tap>("fde_freq_xlating_fir_filter_"),
                         stream_of<In>(),
                         stream_of<gr_complex>(),
                         static_cast<unsigned>(decimation)),
          freq_xlating_impl::stand_in(
              taps,
              tuning_settings{ checked(taps), { frequency }, rate, coefficients(), true },
              stream_options{ 0, { 1, decimation } },
              gathered_call(decimation)),
          d_widened(std::is_same_v<In, float> ? 2 * gathered_call(decimation) : 0)
    {
        this->message_port_register_in(d_key);
        this->set_msg_handler(d_key, [this](const pmt::pmt_t& message) {
            this->obey("message",
                       [&] { set_center_freq(read_frequency_message(message)); });
        });
    }

    void set_center_freq(double frequency) override
    {
        this->d_filter.set_frequency(frequency, 0);
        d_changed = true;
    }

    double center_freq() const override { return this->d_filter.frequency(0); }

    void set_taps(const std::vector<Tap>& taps) override
    {
        this->d_filter.set_taps(checked(taps));
        this->d_taps.set(taps);
        d_changed = true;
    }

private:
    size_t filter(const work_call& c, size_t n) override
    {
        if (d_changed.exchange(false))
            this->send(
                make_tag(d_key, pmt::from_double(center_freq()), this->alias_pmt()),
                c.produced);
        gr_complex* out = c.out();
        if constexpr (std::is_same_v<In, gr_complex>)
            return this->d_filter.process(c.in(), n, &out);
        for (size_t done = 0; done < n; done += d_widened.size()) {
            const size_t piece = std::min(n - done, d_widened.size());
            std::copy_n(c.in<float>() + done, piece, d_widened.begin());
            out += this->d_filter.process(d_widened.data(), piece, &out);
        }
        return static_cast<size_t>(out - c.out());
    }

    const pmt::pmt_t d_key = pmt::intern("freq");
    std::atomic<bool> d_changed{ false };
    vector_f d_widened;
};

} // namespace

template <class Item, class Tap>
typename fft_filter<Item, Tap>::sptr
fft_filter<Item, Tap>::make(int decimation, const std::vector<Tap>& taps, int nthreads)
{
    return gnuradio::make_block_sptr<fft_filter_impl<Item, Tap>>(
        taps, stream_options{ 0,
                              { 1, at_least("decimation", decimation, 1) },
                              0,
                              check_threads(nthreads) });
}

template <class In, class Out, class Tap>
typename freq_xlating_fir_filter<In, Out, Tap>::sptr
freq_xlating_fir_filter<In, Out, Tap>::make(int decimation,
                                            const std::vector<Tap>& taps,
                                            double center_freq,
                                            double sampling_freq)
{
    return gnuradio::make_block_sptr<freq_xlating_impl<In, Tap>>(
        taps, center_freq, positive("sampling_freq", sampling_freq),
        at_least("decimation", decimation, 1));
}

template class fft_filter<gr_complex, gr_complex>;
template class fft_filter<gr_complex, float>;
template class fft_filter<float, float>;
template class freq_xlating_fir_filter<gr_complex, gr_complex, gr_complex>;
template class freq_xlating_fir_filter<gr_complex, gr_complex, float>;
template class freq_xlating_fir_filter<float, gr_complex, gr_complex>;
template class freq_xlating_fir_filter<float, gr_complex, float>;

} // namespace gr::fde
