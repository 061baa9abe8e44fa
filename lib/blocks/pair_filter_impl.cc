// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/runtime/stage_loop.h"
#include "blocks/runtime/streaming_block.h"
#include "filter/circular_filter.h"
#include <gnuradio/fde/pair_filter.h>

namespace gr::fde {

using namespace detail;

namespace {

class pair_filter_impl final : public streaming_block<pair_filter>
{
public:
    pair_filter_impl(const bin_set& bins, size_t size, const std::vector<int>& order)
        : gr::sync_block("pair_filter", sample_streams(1, size), sample_streams(1, size)),
          streaming_block(1),
          d_filter(bins, size, 1),
          d_loop(stage::filter, d_filter.fft(), order, *d_logger)
    {
    }

    void set_v(const vector_f& bins) override { d_filter.edit({ .v = bins }); }
    void set_w(const vector_f& bins) override { d_filter.edit({ .w = bins }); }
    void set_h(const vector_f& bins) override { d_filter.edit({ .h = bins }); }
    void set_bins(const vector_f& V, const vector_f& W, const vector_f& H) override
    {
        d_filter.set({ V, W, H });
    }
    void set_order(const std::vector<int>& order) override { d_loop.set_order(order); }
    std::vector<int> order() const override { return d_loop.order(); }

private:
    void run(work_call& c) override
    {
        d_filter.take_change();
        d_loop.run(c, [this](const cycle_map& map, const gr_complex* in,
                             gr_complex* out) { d_filter.filter(map, in, out); });
    }

    void start_afresh() override {}

    circular_filter d_filter;
    stage_loop d_loop;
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
    return gnuradio::make_block_sptr<pair_filter_impl>(
        bins, bins.fft_size(fft_size, check_fft_size), order);
}

} // namespace gr::fde
