// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbols.h"

#include <numeric>

namespace gr::fde::cli {

using detail::real;

careful_block::careful_block(int inputs, int outputs)
    : sync_block("gr_fde",
                 io_signature::make(inputs, inputs, sizeof(gr_complex)),
                 io_signature::make(outputs, outputs, sizeof(gr_complex)))
{
}

int careful_block::work(int n, gr_vector_const_void_star& in, gr_vector_void_star& out)
try {
    const size_t done = handle(
        in.empty() ? nullptr : static_cast<const gr_complex*>(in[0]),
        out.empty() ? nullptr : static_cast<gr_complex*>(out[0]), static_cast<size_t>(n));
    return done > 0 ? static_cast<int>(done) : WORK_DONE;
} catch (const std::exception&) {
    d_failure = std::current_exception();
    return WORK_DONE;
}

size_t recording_source::handle(const gr_complex*, gr_complex* out, size_t n)
{
    if (d_used == d_piece.size()) {
        d_in.read(d_piece, 1 << 16);
        d_used = 0;
    }
    n = std::min(n, d_piece.size() - d_used);
    std::copy_n(d_piece.data() + d_used, n, out);
    d_used += n;
    return n;
}

size_t symbol_sink::handle(const gr_complex* in, gr_complex*, size_t n)
{
    constexpr size_t piece = 128;
    d_writer.write(in, n);
    std::vector<tag_t> changes;
    get_tags_in_window(changes, 0, 0, n, pmt::intern("fde_lock"));
    auto change = changes.begin();
    const samples points = d_points->points();
    const double carrier = d_from->carrier_offset(), clock = d_from->clock_offset();
    for (size_t i = 0; i < n; ++i, ++d_seen.symbols) {
        for (; change != changes.end() && change->offset == d_seen.symbols; ++change) {
            d_locked = pmt::to_bool(change->value);
            d_seen.locks += d_locked;
        }
        if (!d_locked)
            continue;
        d_seen.carrier += carrier;
        d_seen.clock += clock;
        d_error += std::norm(in[i] - points[d_points->decision_maker(&in[i])]);
        if (++d_seen.locked % piece == 0) {
            const double tenths = -100 * std::log10(std::exchange(d_error, 0) / piece);
            ++d_seen.pieces[std::lrint(
                std::clamp(tenths, 0.0, real(d_seen.pieces.size() - 1)))];
        }
    }
    return n;
}

double symbol_sink::totals::mer_db() const
{
    std::vector<size_t> below(pieces.size());
    std::partial_sum(pieces.begin(), pieces.end(), below.begin());
    return real(std::lower_bound(below.begin(), below.end(), (below.back() + 1) / 2) -
                below.begin()) /
           10;
}

} // namespace gr::fde::cli
