// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/acquire/acquirer.h"
#include "receiver/acquire/offset_fit.h"
#include "receiver/acquire/timing_wave.h"
#include "support/errors.h"

namespace gr::fde::detail {

//! The acquirer for offset QPSK and QAM. Their band edges cancel each other's clock line,
//! and they are only ever fitted blind.
class offset_acquirer final : public acquirer
{
public:
    explicit offset_acquirer(const setup& given) : acquirer(given)
    {
        if (!d_points.is_square())
            refuse("variant 'offset' needs a square constellation, such as QPSK with its "
                   "points on the diagonals");
    }

private:
    std::optional<signal> trained(const gr_complex* x,
                                  double,
                                  size_t symbols,
                                  const vector_f& known,
                                  const vector_f&,
                                  const signal*) override
    {
        std::optional<signal> found = blind(x, 0, symbols).signal;
        return found && align(*found, x, widen(known)) ? found : std::nullopt;
    }

    std::optional<signal> by_envelope(const window& w, double carrier) const override
    {
        const vector_d y = matched(w, carrier);
        d_meter.add(w.symbols, 2); // the fourth power of four samples a symbol
        const carrier_path path = find_offset_carrier(y, 4, carrier);
        const timing_wave_peaks peaks = peaks_of(rail_timing_wave(y, path.phasors),
                                                 w.grid, clock_search::widest_error);
        if (!peaks.are_clear)
            return std::nullopt;
        const window_samples e = read({ w.x, peaks.grid, w.symbols });
        const auto found = offset_fit(e.centre(), w.symbols, ntaps, d_points, d_meter)
                               .blind(matched_filter(path.frequency));
        return found ? std::optional(signal_from(peaks.grid, *found)) : std::nullopt;
    }

    vector_d derotated(const solution& s,
                       const complex_d* centre,
                       int first,
                       size_t count) const override
    {
        vector_d z = acquirer::derotated(s, centre, first, count);
        const vector_d later = acquirer::derotated(s, centre + 1, first, count);
        const complex_d half_turn = std::polar(1.0, -s.frequency / 2);
        for (size_t k = 0; k < count; ++k)
            z[k].imag((later[k] * half_turn).imag());
        return z;
    }

    std::optional<clock_search::finding> find_clock(size_t) override { return {}; }

    std::optional<signal> reacquire(const gr_complex*,
                                    const symbol_grid&,
                                    size_t,
                                    const solution&,
                                    double,
                                    lock_errors) override
    {
        return {};
    }

    std::optional<solution> turned_to(const training_run&, const solution&) const override
    {
        return {};
    }
};

} // namespace gr::fde::detail
