// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "blocks/streaming_block.h"
#include "blocks/with_bins.h"
#include "fft/denormals.h"
#include <gnuradio/fde/block_equalizer.h>

namespace gr::fde {

using namespace detail;

namespace {

//! A block that the buffers cannot hold whole is gathered, and handed out, in pieces.
class block_equalizer_impl final : public with_bins<streaming_block<block_equalizer>>
{
public:
    block_equalizer_impl(const bin_set& bins, size_t size, size_t prefix)
        : gr::block("block_equalizer", sample_stream(), sample_stream()),
          with_bins(bins, size, 1 / real(size), real(size) / real(size + prefix)),
          d_size(size),
          d_prefix(prefix),
          d_spectrum(2 * size),
          d_filtered(2 * size),
          d_held(prefix + size)
    {
        set_relative_rate(size, size + prefix);
    }

private:
    void run(work_call& c) override
    {
        const gr_complex* in = c.in();
        gr_complex* out = c.out();
        const size_t available = c.available, space = c.space;
        const size_t period = d_prefix + d_size, gathered = d_gathered, owed = d_owed;

        const flush_denormals guard;
        const auto filter = table();
        size_t consumed = 0, produced = 0;
        while (produced < space && (d_owed > 0 || consumed < available)) {
            if (d_owed > 0) {
                const size_t n = std::min(d_owed, space - produced);
                std::copy_n(&d_held[d_size - d_owed], n, out + produced);
                d_owed -= n;
                produced += n;
                continue;
            }
            const gr_complex* block = in + consumed;
            const size_t n = std::min(period - d_gathered, available - consumed);
            consumed += n;
            if (n < period) {
                std::copy_n(block, n, &d_held[d_gathered]);
                d_gathered = (d_gathered + n) % period;
                if (d_gathered > 0)
                    break;
                block = d_held.data();
            }
            const bool fits = space - produced >= d_size;
            d_fft.forward(block + d_prefix, d_size, d_spectrum.data(),
                          d_fft.couple_floats());
            filter->apply(d_spectrum.data(), d_filtered.data());
            d_fft.inverse(d_filtered.data(), 0, d_size,
                          fits ? out + produced : d_held.data());
            (fits ? produced : d_owed) += d_size;
        }

        for (const tag_t& tag : tags_within(consumed)) {
            const size_t at = gathered + tag.offset;
            forward(tag, owed + at / period * d_size + std::max(at % period, d_prefix) -
                             d_prefix);
        }
        c.consumed = consumed;
        c.produced = produced;
    }

    void start_afresh() override { d_gathered = d_owed = 0; }
    bool has_output() override { return d_owed > 0; }

    size_t d_size, d_prefix;
    aligned<float> d_spectrum, d_filtered;
    vector_f d_held; //!< the samples that are gathered, or the outputs that are owed
    size_t d_gathered = 0, d_owed = 0;
};

} // namespace

block_equalizer::sptr block_equalizer::make(
    const vector_f& V, const vector_f& W, const vector_f& H, int cp_length, int fft_size)
{
    const bin_set bins{ V, W, H };
    return gnuradio::make_block_sptr<block_equalizer_impl>(
        bins, bins.fft_size(fft_size), within("cp_length", cp_length, 0, 65536));
}

} // namespace gr::fde
