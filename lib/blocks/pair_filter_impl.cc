// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ports.h"
#include "blocks/stage_block.h"
#include "blocks/with_bins.h"
#include <gnuradio/fde/pair_filter.h>

namespace gr::fde {

using namespace detail;

namespace {

class pair_filter_impl final
    : public stage_block<with_bins<streaming_block<without_sync_work<pair_filter>>>>
{
public:
    pair_filter_impl(const bin_set& bins, size_t size, const std::vector<int>& order)
        : gr::sync_block("pair_filter", sample_stream(size), sample_stream(size)),
          stage_block(stage::filter, order, bins, size, 1, 1),
          d_filtered(2 * size)
    {
    }

private:
    void process(const cycle_map& map, const gr_complex* in, gr_complex* out) override
    {
        map.to_couples(in, d_spectrum.data());
        table()->apply(d_spectrum.data(), d_filtered.data());
        map.to_cycles(d_filtered.data(), out);
    }

    aligned<float> d_filtered;
};

} // namespace

pair_filter::sptr pair_filter::make(const vector_f& V,
                                    const vector_f& W,
                                    const vector_f& H,
                                    const std::vector<int>& order,
                                    int fft_size)
{
    const bin_set bins{ V, W, H };
    if (fft_size == 0 && count_bins(V, W, H) == 1 && !order.empty()) {
        check_order(order);
        fft_size = static_cast<int>(set_size * order.size());
    }
    return gnuradio::make_block_sptr<pair_filter_impl>(bins, bins.fft_size(fft_size),
                                                       order);
}

} // namespace gr::fde
