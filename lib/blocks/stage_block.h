// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/cycle_map.h"
#include "support/latest.h"
#include <gnuradio/sync_block.h>

namespace gr::fde::detail {

/*!
 * \brief A block on vectors whose spectra are in an order that can change.
 *
 * The forward stage announces a change with a tag, the filter follows it and hands it
 * on, and the inverse follows it and ends it.
 */
class stage_block : virtual public gr::sync_block
{
public:
    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override;

protected:
    enum class stage { forward, filter, inverse };

    //! \param fft must outlive the block's work; only its layout is read
    stage_block(stage which, const transform& fft, const std::vector<int>& order);

    void change_order(const std::vector<int>& order) { d_map.set(make_map(order)); }
    std::vector<int> current_order() const { return d_map.get()->order(); }

    //! Does the stage's work on one vector.
    virtual void process(const cycle_map& map, const gr_complex* in, gr_complex* out) = 0;

    const stage d_stage;
    aligned<float> d_spectrum;

private:
    cycle_map make_map(const std::vector<int>& order) const;
    void follow(const pmt::pmt_t& order);

    const transform& d_layout;
    latest<cycle_map> d_map;
    std::shared_ptr<const cycle_map> d_in_use;
    const pmt::pmt_t d_tag_key = pmt::intern("fde_order");
    std::vector<tag_t> d_tags;
};

} // namespace gr::fde::detail
