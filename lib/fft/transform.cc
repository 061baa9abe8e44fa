// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft/transform.h"

namespace gr::fde::detail {

// The first stage runs depth first and on demand. A *strip* is a run of rows that fits
// the first-level cache together with its partner strip. When a pair of tiles opens a new
// pair of strips, the passes that those strips still lack are run, widest first. The
// inverse runs each pass as soon as the last tile under it has come back.

transform::transform(size_t size)
    : d_fft(fft_layout::get(size)),
      d_pairs(d_fft->sets / (2 * lanes())),
      d_strip_rows(std::min(d_fft->sets / 2, longest_strip)),
      d_work(d_fft->row_offset(d_fft->sets))
{
}

void transform::load(const gr_complex* in, size_t count)
{
    d_fft->passes.load_lanes(d_fft->outer, floats(in), count, d_work.data());
}

outer_pass transform::sliced(size_t slice, size_t slices) const
{
    outer_pass pass = d_fft->outer;
    pass.first_row = slice * pass.leg_rows / slices;
    pass.end_row = (slice + 1) * pass.leg_rows / slices;
    return pass;
}

void transform::load_slice(const gr_complex* in, size_t slice, size_t slices)
{
    d_fft->passes.load_lanes(sliced(slice, slices), floats(in), size(), d_work.data());
}

void transform::store_slice(gr_complex* out, size_t slice, size_t slices) const
{
    d_fft->passes.store_lanes(sliced(slice, slices), d_work.data(), size() / 2,
                              size() / 2, floats(out));
}

void transform::run_level(const fft_layout::level& level,
                          size_t row,
                          void (*pass)(const inner_pass&))
{
    const size_t rows = std::max(level.block_rows, d_strip_rows);
    const size_t blocks = rows >> floor_log2(level.block_rows);
    for (const size_t run : partners(row >> floor_log2(rows)))
        pass({ d_work.data() + d_fft->row_offset(run * rows), blocks,
               level.block_rows / 8 * 2 * lanes(),
               floats(level.twiddles.data() + 7 * run * blocks) });
}

tile transform::tile_at(size_t pair,
                        size_t side,
                        size_t stride,
                        const gr_complex* ahead) const
{
    const size_t width = lanes(), table = pair == 0 ? side : pair + 1;
    const size_t first_set = (2 * pair + side) * width;
    const float* twiddles = d_fft->twiddles.data() + table * (width - 1) * 2 * width;
    return { &d_fft->order[first_set], twiddles, stride, side * width,
             ahead ? floats(ahead + first_set * width) : twiddles };
}

void transform::open_strips(size_t row)
{
    for (const auto& level : d_fft->levels)
        if ((row & (level.block_rows - 1)) == 0)
            run_level(level, row, d_fft->passes.first_stage);
}

void transform::close_strips(size_t end_row)
{
    for (auto level = d_fft->levels.rbegin(); level != d_fft->levels.rend(); ++level)
        if ((end_row & (level->block_rows - 1)) == 0)
            run_level(*level, end_row - 1, d_fft->passes.inverse_first_stage);
}

void transform::forward_pair(size_t pair, float* couples, size_t stride)
{
    const fft_passes& passes = d_fft->passes;
    if ((pair * lanes() & (d_strip_rows - 1)) == 0)
        open_strips(pair * lanes());
    for (const size_t side : { 0, 1 })
        passes.finish_sets(tile_at(pair, side, stride, d_next_input), d_work.data(),
                           couples + side * 2 * lanes());
}

void transform::inverse_pair(size_t pair, const float* couples)
{
    const fft_passes& passes = d_fft->passes;
    for (const size_t side : { 0, 1 })
        passes.inverse_finish_sets(tile_at(pair, side, couple_floats(), d_output),
                                   couples + side * 2 * lanes(), d_work.data());
    const size_t next_row = (pair + 1) * lanes();
    if ((next_row & (d_strip_rows - 1)) == 0)
        close_strips(next_row);
}

void transform::store(size_t first, size_t count, gr_complex* out) const
{
    d_fft->passes.store_lanes(d_fft->outer, d_work.data(), first, count, floats(out));
}

void transform::forward(const gr_complex* in,
                        size_t count,
                        float* spectrum,
                        size_t stride)
{
    load(in, count);
    for (size_t pair = 0; pair < pairs(); ++pair)
        forward_pair(pair, spectrum + pair * lanes() * stride, stride);
}

void transform::inverse(const float* spectrum,
                        size_t first,
                        size_t count,
                        gr_complex* out)
{
    for (size_t pair = 0; pair < pairs(); ++pair)
        inverse_pair(pair, spectrum + pair * pair_floats());
    store(first, count, out);
}

std::vector<uint32_t> transform::bin_offsets(size_t stride) const
{
    const size_t width = lanes();
    std::vector<uint32_t> offsets(size());
    for (size_t tile = 0; tile < 2 * pairs(); ++tile) {
        const size_t pair = tile / 2, side = tile % 2;
        for (size_t lane = 0; lane < width; ++lane) {
            const size_t set = d_fft->set_at(pair, side, lane);
            for (size_t i = 0; i < width; ++i) {
                const size_t couple = pair * width + (side == 0 ? i : width - 1 - i);
                offsets[set + d_fft->sets * i] =
                    static_cast<uint32_t>(couple * stride + side * 2 * width + lane);
            }
        }
    }
    return offsets;
}

} // namespace gr::fde::detail
