// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/symbol_stream.h"

#include "fft/denormals.h"

namespace gr::fde::detail {

symbol_stream::symbol_stream(const adaptive_options& options)
    : d_filter(options),
      d_sps(static_cast<int64_t>(options.sps)),
      d_taps(static_cast<int64_t>(options.ntaps)),
      d_training_span(static_cast<int64_t>(options.training.size()) * d_sps),
      d_kept(static_cast<int64_t>(d_filter.window_size()) + d_taps + d_sps),
      d_samples(2 * (d_kept + d_training_span) + 8192),
      d_start(-d_kept)
{
}

size_t symbol_stream::push(const gr_complex* x, size_t n)
{
    const auto room = [this] { // ntaps are left over for zeros after the end
        return d_samples.size() - static_cast<size_t>(d_end - d_start + d_taps);
    };
    const int64_t needed = std::min(d_centre, d_end) - d_kept;
    if (room() < n && needed > d_start) {
        std::copy(at(needed), at(d_end), d_samples.begin());
        d_start = needed;
    }
    n = std::min(n, room());
    // Past this limit a value's power would overflow in the sums.
    std::transform(floats(x), floats(x + n), floats(at(d_end)),
                   [](float value) { return std::abs(value) < 1e12f ? value : 0; });
    d_end += static_cast<int64_t>(n);
    std::fill_n(at(d_end), d_taps, 0);
    return n;
}

void symbol_stream::mark(int64_t position, double strength)
{
    if (d_training_span == 0)
        return;
    if (!d_marks.empty() &&
        position - d_marks.back().position < d_training_span - d_sps) {
        const training_mark last = d_marks.back();
        if (strength < last.strength || position == last.position)
            return;
        if (strength > last.strength)
            d_marks.pop_back();
    }
    d_marks.push_back({ position, strength });
}

size_t symbol_stream::ready() const
{
    // Looking a symbol ahead shows any mark or tag that would claim this one.
    const auto ahead = std::max(static_cast<int64_t>(d_filter.delay()), d_sps);
    int64_t limit = d_ended ? d_end : d_end - ahead;
    if (!d_marks.empty())
        limit = std::min(limit, d_marks.front().position - claim() + 1);
    return limit > d_centre ? static_cast<size_t>((limit - d_centre + d_sps - 1) / d_sps)
                            : 0;
}

bool symbol_stream::training_is_due() const
{
    return !d_marks.empty() && d_marks.front().position - d_centre < claim();
}

bool symbol_stream::training_is_here() const
{
    return d_ended || d_end >= d_marks.front().position + d_training_span + d_taps / 2;
}

bool symbol_stream::train()
{
    const int64_t first = d_marks.front().position;
    d_marks.pop_front();
    const int64_t until = d_marks.empty() ? d_end : d_marks.front().position;
    const int64_t span = std::min(until - first + d_sps - 1, d_training_span);
    const auto lesson = d_filter.train(at(first), static_cast<size_t>(span / d_sps));
    if (lesson != adaptive_filter::lesson::false_alarm)
        d_centre = first;
    return lesson == adaptive_filter::lesson::new_taps;
}

symbol_stream::run symbol_stream::pull(gr_complex* out, size_t space)
{
    const flush_denormals guard;
    const bool trained = training_is_due() && train();
    const run result{ std::min({ ready(), space, d_filter.left_in_block() }), d_centre,
                      trained };
    if (result.count > 0)
        d_filter.equalize(at(d_centre), result.count, out);
    d_centre += static_cast<int64_t>(result.count) * d_sps;
    return result;
}

} // namespace gr::fde::detail
