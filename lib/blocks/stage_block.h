// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "blocks/streaming_block.h"
#include "fft/cycle_map.h"
#include "fft/denormals.h"
#include "fft/order_checks.h"
#include "support/errors.h"
#include "support/latest.h"

namespace gr::fde::detail {

enum class stage { forward, filter, inverse };

/*!
 * \brief A block on vectors whose spectra are in an order that can change.
 *
 * The forward stage announces a change with a tag, the filter follows it and hands it
 * on, and the inverse follows it and ends it.
 *
 * \tparam Base a streaming_block with a transform `d_fft`
 */
template <class Base>
class stage_block : public Base
{
public:
    void set_order(const std::vector<int>& order) override { d_map.set(make_map(order)); }
    std::vector<int> order() const override { return d_map.get()->order(); }

protected:
    //! \param arguments for the base class
    template <class... Arguments>
    stage_block(stage which, const std::vector<int>& order, const Arguments&... arguments)
        : Base(arguments...),
          d_stage(which),
          d_spectrum(2 * this->d_fft.size()),
          d_map(make_map(order)),
          d_in_use(d_map.get())
    {
    }

    //! Does the stage's work on one vector.
    virtual void process(const cycle_map& map, const gr_complex* in, gr_complex* out) = 0;

    const stage d_stage;
    aligned<float> d_spectrum;

private:
    cycle_map make_map(const std::vector<int>& order) const
    {
        cycle_map map(this->d_fft, order);
        if (d_stage == stage::filter)
            require_pair_adjacent(map.order());
        return map;
    }

    void start_afresh() override {}

    void run(work_call& c) override
    {
        const auto before = std::exchange(d_in_use, d_map.get());
        const std::vector<int>& order = d_in_use->order();
        if (d_stage == stage::forward && before != d_in_use && before->order() != order)
            this->send(
                make_tag(d_tag_key, pmt::init_s32vector(order.size(), order), pmt::PMT_F),
                0);

        const flush_denormals guard;
        const size_t count = std::min(c.available, c.space), size = this->d_fft.size();
        const std::vector<tag_t>& tags = this->tags_within(count);
        auto tag = tags.begin();
        for (size_t item = 0; item < count; ++item) {
            for (; tag != tags.end() && tag->offset == item; ++tag)
                take(*tag);
            process(*d_in_use, c.in() + item * size, c.out() + item * size);
        }
        c.consumed = c.produced = count;
    }

    void take(const tag_t& tag)
    {
        if (!pmt::eq(tag.key, d_tag_key)) {
            this->forward(tag, tag.offset);
            return;
        }
        if (d_stage != stage::forward)
            this->obey("fde_order tag", [&] { follow(tag.value); });
        if (d_stage == stage::filter)
            this->send(tag, tag.offset);
    }

    void follow(const pmt::pmt_t& order)
    {
        if (!order || !pmt::is_s32vector(order))
            refuse("its value is not an s32vector");
        set_order(pmt::s32vector_elements(order));
        d_in_use = d_map.get();
    }

    latest<cycle_map> d_map;
    std::shared_ptr<const cycle_map> d_in_use;
    const pmt::pmt_t d_tag_key = pmt::intern("fde_order");
};

} // namespace gr::fde::detail
