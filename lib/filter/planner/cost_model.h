// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft/transform.h"
#include "filter/kernels/banded_fir.h"
#include "filter/kernels/direct_fir.h"
#include "filter/kernels/window_filter.h"
#include "filter/planner/plan.h"

namespace gr::fde::detail {

/*!
 * Costs in CPU cycles, fitted to `gr_fde_bench` on x86-64. Only their ratios matter, and
 * the minima are flat, so they carry over to other CPUs.
 */
class cost_model
{
public:
    explicit cost_model(const workload& work)
        : d_target(current_target()),
          d_work(work),
          d_linear(work.kind != tap_kind::widely_linear),
          d_widest(widest_lanes(d_target))
    {
    }

    size_t lanes(size_t fft_size) const { return passes_for(d_target, fft_size).lanes; }

    //! One transform, either way. Past 2^17 its tables and data outgrow the caches.
    double transform(size_t size) const
    {
        const double octaves = real(floor_log2(size));
        return 30 + real(size) * ((1 + 1.9 * octaves) / speed_up(lanes(size)) +
                                  0.2 * std::pow(std::max(octaves - 16, 0.0), 2));
    }

    //! The pair filter. With partitions it waits on memory, the more so the longer it is.
    double products(size_t size, size_t partitions) const
    {
        const double arithmetic = (d_linear ? 3.5 : 6.2) / speed_up(lanes(size));
        const double bytes = d_linear ? 16 : 24;
        return real(size * partitions) *
               std::max(arithmetic, partitions > 1
                                        ? bytes * a_byte(2 * bytes * real(d_work.taps))
                                        : 0);
    }

    //! A window through a section.
    double window(size_t size, size_t partitions, size_t fold = 1) const
    {
        const double sorting = fold > 1 ? 1.5 * real(size / fold) : 0;
        return transform(size) + products(size, partitions) + sorting +
               transform(size / fold);
    }

    //! A window that holds the whole filter, for one of the branches that may share it.
    double one_window(size_t size, size_t fold) const
    {
        const double forward = transform(size) / (fold == 1 ? real(d_work.branches) : 1);
        if (fold > 2 || !has_rail_filter())
            return window(size, 1, fold) - transform(size) + forward;
        // The rail filter has fewer shuffles, but more passes through the caches. It does
        // the same work for all but real taps.
        constexpr double halved_inverse = 0.6, edges = 120;
        const double rails = std::min(0.68 + 0.02 * real(floor_log2(size)), 0.95);
        const double products =
            (d_work.kind == tap_kind::real ? 4.5 : 6.2) / speed_up(d_widest);
        const double picking = d_work.rate.decimation() > fold ? copying * real(size) : 0;
        return edges + picking +
               rails * (forward + products * real(size) +
                        (fold == 1 ? 1 : halved_inverse) * transform(size));
    }

    //! A window of the polyphase method, for one of the channels that share it.
    double polyphase(size_t points) const
    {
        const double rows = real(points * ceil_div(d_work.rate.decimation(), d_widest));
        const double vector = real(d_widest) / speed_up(d_widest),
                     channels = real(d_work.channels);
        const double bytes = 8 * real(d_widest) * rows,
                     tables = (d_linear ? 1 : 2) * bytes;
        const double forward = rows * vector * (3 + 1.7 * real(floor_log2(points)));
        const double products =
            std::max(rows * vector * (d_linear ? 3 : 6),
                     (bytes + tables) * a_byte(bytes + channels * tables));
        return forward / channels + products + 4 * vector * real(points) +
               transform(points);
    }

    //! One output in the time domain.
    double direct(size_t taps, size_t outputs, bool neighbours) const
    {
        const double width = speed_up(d_widest);
        const bool is_real = d_work.kind == tap_kind::real;
        const size_t step = d_work.rate.decimation();
        if (neighbours && outputs >= d_widest && taps <= direct_fir::short_taps)
            return (3 + (is_real ? 1.4 : 2.15) * real(taps)) / width;
        if (is_real && !neighbours && direct_fir::is_halving(taps, step) &&
            outputs >= 2 * d_widest && d_widest > 1)
            return (12 + 0.8 * real(taps)) / width;
        const size_t by_rows = direct_fir::vectors_by_rows(taps, step, d_widest);
        if (is_real && !neighbours && outputs >= 8 && by_rows > 0)
            return 4 + 0.55 * real(by_rows);
        return (outputs >= d_widest / 2 ? 4 : 20) +
               (is_real ? 3 : 4) * real(round_up(taps, max_lanes / 2)) / width;
    }

    banded_fir::shape banded_shape(banded_fir::items floats) const
    {
        return { d_work.taps, d_work.kind, d_work.rate, floats, d_target };
    }

    //! One input through the banded method, in calls of `call`.
    static double banded(const banded_fir::shape& s, size_t call)
    {
        const size_t group = banded_fir::rounds_at_once * s.inputs;
        const double fetching = 4 * real(s.lanes) * a_byte(4 * real(s.table_floats()));
        // Rounds side by side load a row of taps once, and other blocks each for itself.
        const double shared = 1 - real(call % group) / real(call);
        const double a_row =
            shared * std::max(0.65, fetching / banded_fir::rounds_at_once) +
            (1 - shared) * std::max(1.2, fetching);
        return (4 + a_row * real(s.rows)) * real(s.blocks) / real(s.inputs);
    }

    //! The blocks at the ends of its call, whose products wait for each other.
    static double banded_edges(const banded_fir::shape& s)
    {
        return 60 + 6 * real(s.rows);
    }

    //! For one input: each branch is called for each `piece` and fetches it anew, and
    //! their outputs are interleaved.
    double taking_turns(size_t piece) const
    {
        constexpr double bytes = sizeof(gr_complex);
        return real(d_work.rate.interpolation()) *
                   (100 / real(piece) + bytes * a_byte(bytes * real(piece))) +
               1.5 * d_work.rate.ratio();
    }

    //! A real sample to a complex one, and an output copied from a buffer.
    static constexpr double widening = 0.3, copying = 0.7;

private:
    static double speed_up(size_t lanes) { return std::min(real(lanes), 13.5); }

    static double a_byte(double footprint)
    {
        return footprint < 3e4   ? 0.01
               : footprint < 1e6 ? 0.034
               : footprint < 1e7 ? 0.05
                                 : 0.1;
    }

    int64_t d_target;
    workload d_work;
    bool d_linear;
    size_t d_widest;
};

} // namespace gr::fde::detail
