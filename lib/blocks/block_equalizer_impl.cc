// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/runtime/streaming_block.h"
#include "blocks/runtime/tag_edits.h"
#include "fft/denormals.h"
#include "filter/circular_filter.h"
#include "support/errors.h"
#include <gnuradio/fde/block_equalizer.h>

namespace gr::fde {

using namespace detail;

namespace {

size_t check_block_size(const char* name, long long size)
{
    return static_cast<size_t>(within(name, size, 16, 65536));
}

class block_equalizer_impl final : public streaming_block<block_equalizer>
{
public:
    block_equalizer_impl(const bin_set& bins,
                         size_t size,
                         size_t prefix,
                         const std::string& start_tag)
        : gr::block("block_equalizer", sample_streams(), sample_streams()),
          streaming_block(real(size) / real(size + prefix)),
          d_filter(bins, size, 1 / real(size)),
          d_size(size),
          d_prefix(prefix),
          d_start_key(start_tag.empty() ? nullptr : pmt::intern(start_tag)),
          d_held(prefix + size),
          d_has_started(!d_start_key)
    {
        set_relative_rate(size, size + prefix);
        need_space(size);
        listen(coefficients_port(), [this](const pmt::pmt_t& message) {
            edit(read_coefficient_message(message, true));
        });
    }

    void set_v(const vector_f& bins) override { edit({ .v = bins }); }
    void set_w(const vector_f& bins) override { edit({ .w = bins }); }
    void set_h(const vector_f& bins) override { edit({ .h = bins }); }
    void set_bins(const vector_f& V, const vector_f& W, const vector_f& H) override
    {
        edit({ V, W, H });
    }
    void set_coefficients(const coefficients& c) override
    {
        edit({ .direct = c.direct(), .conjugate = c.conjugate(), .delay = c.delay() });
    }

private:
    void edit(const coefficient_edit& parts)
    {
        d_filter.edit(parts);
        d_tags.keep();
    }

    void run(work_call& c) override
    {
        const flush_denormals guard;
        d_filter.take_change();
        const std::vector<tag_t>& tags = c.input.tags_within(c.available);
        for (auto tag = tags.begin();
             c.consumed < c.available && c.space - c.produced >= d_size;) {
            const auto here = tag;
            for (; tag != tags.end() && tag->offset == c.consumed; ++tag)
                follow(*tag);
            for (auto each = here; each != tag; ++each)
                c.output.forward(*each,
                                 c.produced + std::max(d_gathered, d_prefix) - d_prefix);
            const size_t n = (tag != tags.end() ? tag->offset : c.available) - c.consumed;
            c.consumed += d_has_started ? take_part_of_block(c, n) : n;
        }
    }

    void follow(const tag_t& tag)
    {
        if (pmt::eq(tag.key, d_start_key)) {
            d_has_started = true;
            d_gathered = 0;
        }
        if (d_tags.follow(
                tag, *d_logger, [this] { return d_filter.bins(); },
                [this](const pmt::pmt_t& value) {
                    d_filter.edit(read_coefficient_message(value, true));
                }))
            d_filter.take_change();
    }

    //! Takes up to `most` samples, and returns how many.
    size_t take_part_of_block(work_call& c, size_t most)
    {
        const size_t period = d_held.size(), n = std::min(period - d_gathered, most);
        const gr_complex* block = c.in();
        if (n < period) {
            std::copy_n(block, n, &d_held[d_gathered]);
            d_gathered = (d_gathered + n) % period;
            block = d_held.data();
        }
        if (d_gathered == 0) {
            d_filter.filter(block + d_prefix, c.out());
            c.produced += d_size;
        }
        return n;
    }

    void start_afresh() override
    {
        d_gathered = 0;
        d_has_started = !d_start_key;
        if (const auto earlier = d_tags.undo())
            d_filter.set(*earlier);
    }

    circular_filter d_filter;
    tag_edits<bin_set> d_tags;
    size_t d_size, d_prefix;
    pmt::pmt_t d_start_key; //!< null if there is none
    vector_f d_held;        //!< a block that comes in pieces
    size_t d_gathered = 0;
    bool d_has_started;
};

} // namespace

block_equalizer::sptr block_equalizer::make(const vector_f& V,
                                            const vector_f& W,
                                            const vector_f& H,
                                            int cp_length,
                                            int fft_size,
                                            const std::string& start_tag)
{
    const bin_set bins{ V, W, H };
    return gnuradio::make_block_sptr<block_equalizer_impl>(
        bins, bins.fft_size(fft_size, check_block_size),
        within("cp_length", cp_length, 0, 65536), start_tag);
}

block_equalizer::sptr block_equalizer::make(const coefficients& c,
                                            int fft_size,
                                            int cp_length,
                                            const std::string& start_tag)
{
    const bin_set bins = bin_set::of(c, check_block_size("fft_size", fft_size));
    return make(bins.V, bins.W, bins.H, cp_length, fft_size, start_tag);
}

} // namespace gr::fde
