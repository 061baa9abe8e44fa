// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stage_block.h"

#include "blocks/buffers.h"
#include "fft/denormals.h"
#include "fft/order_checks.h"
#include "support/errors.h"

namespace gr::fde::detail {

stage_block::stage_block(stage which, const transform& fft, const std::vector<int>& order)
    : d_stage(which),
      d_spectrum(2 * fft.size()),
      d_layout(fft),
      d_map(make_map(order)),
      d_in_use(d_map.get())
{
    set_tag_propagation_policy(TPP_DONT);
}

cycle_map stage_block::make_map(const std::vector<int>& order) const
{
    cycle_map map(d_layout, order);
    if (d_stage == stage::filter)
        require_pair_adjacent(map.order());
    return map;
}

void stage_block::follow(const pmt::pmt_t& order)
{
    try {
        if (!order || !pmt::is_s32vector(order))
            refuse("its value is not an s32vector");
        change_order(pmt::s32vector_elements(order));
        d_in_use = d_map.get();
    } catch (const std::exception& error) {
        log_warning(*d_logger, text("ignored a fde_order tag: ", error.what()));
    }
}

int stage_block::work(int noutput_items,
                      gr_vector_const_void_star& input_items,
                      gr_vector_void_star& output_items)
{
    const auto* in = static_cast<const gr_complex*>(input_items[0]);
    auto* out = static_cast<gr_complex*>(output_items[0]);
    const uint64_t first = nitems_read(0), end = first + noutput_items;

    const auto before = std::exchange(d_in_use, d_map.get());
    const std::vector<int>& order = d_in_use->order();
    if (d_stage == stage::forward && before != d_in_use && before->order() != order)
        add_item_tag(0, first, d_tag_key, pmt::init_s32vector(order.size(), order));

    const flush_denormals guard;
    get_tags_in_range(d_tags, 0, first, end);
    auto tag = d_tags.begin();
    for (uint64_t item = first; item < end; ++item) {
        for (; tag != d_tags.end() && tag->offset == item; ++tag) {
            const bool is_order = pmt::eq(tag->key, d_tag_key);
            if (is_order && d_stage != stage::forward)
                follow(tag->value);
            if (!is_order || d_stage == stage::filter)
                add_item_tag(0, *tag);
        }
        process(*d_in_use, in, out);
        in += d_layout.size();
        out += d_layout.size();
    }
    return noutput_items;
}

} // namespace gr::fde::detail
