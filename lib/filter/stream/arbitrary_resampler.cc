// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/stream/arbitrary_resampler.h"

#include "fft/denormals.h"
#include "filter/taps.h"
#include <array>

namespace gr::fde::detail {
namespace {

//! For history::feed(): a filter that can stop at any sample.
struct any_sample {
    static size_t hop() { return 1; }
    static size_t whole_hops(size_t n) { return n; }
};

template <class Part>
std::vector<float> parts_of(const vector_f& taps, Part part)
{
    std::vector<float> parts(taps.size());
    std::transform(taps.begin(), taps.end(), parts.begin(), part);
    return parts;
}

//! out += j · what `bank` reads.
void add_imaginary(const filter_bank<gr_complex>& bank,
                   const gr_complex* x,
                   const output_clock& clock,
                   size_t count,
                   gr_complex* out)
{
    std::array<gr_complex, 256> parts;
    for (size_t done = 0; done < count; done += parts.size()) {
        const size_t n = std::min(count - done, parts.size());
        bank.read(x, clock.time_of(done), clock.step(), n, parts.data());
        for (size_t i = 0; i < n; ++i)
            out[done + i] += gr_complex(-parts[i].imag(), parts[i].real());
    }
}

} // namespace

template <class Item>
arbitrary_resampler<Item>::prepared::prepared(const vector_f& taps,
                                              size_t filters,
                                              size_t kept)
    : real_parts(parts_of(taps, [](gr_complex tap) { return tap.real(); }), filters),
      samples(history_for(real_parts.reach() + 1, kept), usual_room)
{
    if (tap_span{ taps.data(), nullptr, taps.size() }.kind() != tap_kind::real)
        imaginary_parts.emplace(parts_of(taps, [](gr_complex tap) { return tap.imag(); }),
                                filters);
}

template <class Item>
arbitrary_resampler<Item>::arbitrary_resampler(double rate,
                                               const vector_f& taps,
                                               size_t filters,
                                               size_t first_filter)
    : d_taps(taps, filters),
      d_filters(filters),
      d_first_filter(first_filter),
      d_clock(rate)
{
    reset();
}

template <class Item>
void arbitrary_resampler<Item>::swap_taps(prepared& taps)
{
    const size_t carried = std::min(kept(), taps.samples.span());
    taps.samples.remember(d_taps.samples.end() - carried, carried);
    std::swap(d_taps, taps);
}

// The bank looks at 32 bits of the fraction. With one more of those, a time that belongs
// to a filter's start is not taken for the end of the filter before.
template <class Item>
sample_time arbitrary_resampler<Item>::start_of(size_t filter) const
{
    return sample_time::of(real(filter) / real(d_filters) + 0x1p-32);
}

template <class Item>
size_t arbitrary_resampler<Item>::filter() const
{
    return static_cast<size_t>((d_clock.time_of(0).fraction >> 32) * d_filters >> 32);
}

template <class Item>
void arbitrary_resampler<Item>::set_filter(size_t filter)
{
    d_first_filter = filter;
    if (!d_has_begun)
        return reset();
    const double shift = (real(filter) - real(this->filter())) / real(d_filters);
    const sample_time next = d_clock.time_of(0);
    d_clock.move_to({ next.whole, (next + sample_time::of(shift)).fraction });
}

template <class Item>
void arbitrary_resampler<Item>::reset()
{
    d_end = d_start = start_of(d_first_filter);
    d_clock.move_to(d_start);
    d_taps.samples.clear();
    d_has_begun = false;
}

template <class Item>
size_t arbitrary_resampler<Item>::best_take(size_t available, size_t space) const
{
    // One input may have more outputs than there is ever space for.
    return std::min(available, std::max<size_t>(d_clock.input_of(space), 1));
}

template <class Item>
size_t arbitrary_resampler<Item>::read(const Item* x, size_t n, Item* out, size_t space)
{
    const size_t count = std::min(d_clock.outputs(n), space);
    d_taps.real_parts.read(x, d_clock.time_of(0), d_clock.step(), count, out);
    if constexpr (std::is_same_v<Item, gr_complex>)
        if (d_taps.imaginary_parts)
            add_imaginary(*d_taps.imaginary_parts, x, d_clock, count, out);
    d_clock.pass(n, count);
    return count;
}

template <class Item>
size_t
arbitrary_resampler<Item>::process(const Item* in, size_t n, Item* out, size_t space)
{
    const flush_denormals flushing;
    size_t made = read(d_taps.samples.end(), 0, out, space);
    d_taps.samples.feed(in, n, d_taps.real_parts.reach(), any_sample(), false,
                        [&](const Item* x, size_t piece) {
                            made += read(x, piece, out + made, space - made);
                        });
    if (n > 0) {
        d_has_begun = true;
        d_end = d_start;
    }
    return made;
}

template <class Item>
size_t arbitrary_resampler<Item>::finish(Item* out, size_t space)
{
    const size_t count = std::min(d_clock.outputs_before(d_end), space);
    const Item zero{};
    if (count <= d_clock.outputs(0))
        return process(&zero, 0, out, count);
    process(&zero, 1, out, count);
    d_end.whole = -1;
    return count;
}

template class arbitrary_resampler<float>;
template class arbitrary_resampler<gr_complex>;

} // namespace gr::fde::detail
