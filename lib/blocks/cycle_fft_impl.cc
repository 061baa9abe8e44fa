// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "blocks/stage_block.h"
#include "fft/order_checks.h"
#include <gnuradio/fde/cycle_fft.h>

namespace gr::fde {

using namespace detail;

namespace {

//! A base class, so that the transform is there before stage_block.
struct with_transform : streaming_block<without_sync_work<cycle_fft>> {
    explicit with_transform(size_t size) : streaming_block(1), d_fft(size) {}

    transform d_fft;
};

class cycle_fft_impl final : public stage_block<with_transform>
{
public:
    cycle_fft_impl(size_t size, const std::vector<int>& order, bool forward)
        : gr::sync_block("cycle_fft", sample_stream(size), sample_stream(size)),
          stage_block(forward ? stage::forward : stage::inverse, order, size)
    {
    }

private:
    void process(const cycle_map& map, const gr_complex* in, gr_complex* out) override
    {
        const size_t size = d_fft.size();
        if (d_stage == stage::forward) {
            d_fft.forward(in, size, d_spectrum.data(), d_fft.couple_floats());
            map.to_cycles(d_spectrum.data(), out);
            return;
        }
        map.to_couples(in, d_spectrum.data());
        d_fft.inverse(d_spectrum.data(), 0, size, out);
        const float scale = 1 / static_cast<float>(size);
        std::transform(out, out + size, out, [scale](gr_complex x) { return x * scale; });
    }
};

} // namespace

cycle_fft::sptr cycle_fft::make(int fft_size, const std::vector<int>& order, bool forward)
{
    return gnuradio::make_block_sptr<cycle_fft_impl>(check_fft_size("fft_size", fft_size),
                                                     order, forward);
}

} // namespace gr::fde
