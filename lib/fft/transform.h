// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/layout.h"

namespace gr::fde::detail {

/*!
 * \brief The cycle-ordered FFT and its inverse, unscaled, for one thread.
 *
 * The spectrum is never sorted. It comes as *couples* of two rows, in which a bin and
 * its mirror image share a lane:
 *
 *     couple:  │ L real │ L imaginary │ L real │ L imaginary │
 *              └──────── X(k) ────────┴────── X(N − k) ──────┘
 *
 * L couples make a *pair* of tiles, and pairs leave the transform one at a time. A
 * filter can so work on a pair and send it back while it is still in the cache:
 *
 *     load();
 *     for each pair, in rising order: { forward_pair(); …; inverse_pair(); }
 *     store();
 *
 * The exception is lane 0 of pair 0, which holds the sets that are their own partners:
 * the first row of couple i mirrors that of couple (L − i) mod L, and the second row
 * that of couple L − 1 − i.
 *
 * Samples may have any alignment; spectra must be `aligned`. Nothing here allocates.
 */
class transform
{
public:
    static constexpr size_t min_size = 32;
    //! In rows; a power of 8, as the passes are.
    static constexpr size_t longest_strip = 64;

    //! A larger transform needs the caches' bandwidth for its own tables.
    static constexpr size_t largest_fetching = 8192;

    //! \param size a power of two, at least min_size
    explicit transform(size_t size);

    size_t size() const { return d_fft->size; }
    size_t lanes() const { return d_fft->lanes; }
    int64_t target() const { return d_fft->target; }
    size_t pairs() const { return d_pairs; }
    size_t couple_floats() const { return 4 * lanes(); }
    size_t pair_floats() const { return lanes() * couple_floats(); }

    //! Takes `count` samples, and zeros for the rest.
    void load(const gr_complex* in, size_t count);

    //! One of `slices` equal parts of loading N samples. There may be up to
    //! most_slices().
    void load_slice(const gr_complex* in, size_t slice, size_t slices);
    size_t most_slices() const { return d_fft->outer.leg_rows; }

    //! Likewise, of writing the second half of the samples.
    void store_slice(gr_complex* out, size_t slice, size_t slices) const;

    //! Names N samples each for the forward and the inverse pairs to fetch into the
    //! cache. They are never read, so they need not all exist.
    void fetch_meanwhile(const gr_complex* next_input, const gr_complex* output)
    {
        d_next_input = next_input;
        d_output = output;
    }

    // For a caller with its own steps 3 to 5. Pairs of rows count as partners() does, and
    // come in strips: each is opened, worked on in place, and closed at its end.
    size_t strip_rows() const { return d_strip_rows; }
    void open_strips(size_t row);
    void close_strips(size_t end_row);
    float* work() { return d_work.data(); }
    size_t row_offset(size_t place) const { return d_fft->row_offset(place); }

    //! Writes the L couples of a pair, `stride` floats apart.
    void forward_pair(size_t pair, float* couples, size_t stride);

    //! Takes the L couples of a pair.
    void inverse_pair(size_t pair, const float* couples);

    //! Writes the `count` samples from `first` on.
    void store(size_t first, size_t count, gr_complex* out) const;

    //! A whole transform, to N / 2L couples that are `stride` floats apart.
    void forward(const gr_complex* in, size_t count, float* spectrum, size_t stride);

    //! A whole inverse, from couples that lie end to end.
    void inverse(const float* spectrum, size_t first, size_t count, gr_complex* out);

    /*!
     * For each bin, the place of its real part in a spectrum whose couples are `stride`
     * floats apart. Its imaginary part is lanes() further on.
     */
    std::vector<uint32_t> bin_offsets(size_t stride) const;

private:
    outer_pass sliced(size_t slice, size_t slices) const;
    tile tile_at(size_t pair, size_t side, size_t stride, const gr_complex* ahead) const;
    void run_level(const fft_layout::level& level,
                   size_t row,
                   void (*pass)(const inner_pass&));

    std::shared_ptr<const fft_layout> d_fft;
    size_t d_pairs;
    size_t d_strip_rows;
    aligned<float> d_work;
    const gr_complex *d_next_input = nullptr, *d_output = nullptr;
};

} // namespace gr::fde::detail
