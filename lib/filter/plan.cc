// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/plan.h"

#include "fft/transform.h"
#include "filter/direct_fir.h"
#include <limits>
#include <numeric>

namespace gr::fde::detail {
namespace {

constexpr size_t large_call = 1 << 18;
constexpr size_t smallest_block = transform::min_size;
constexpr size_t largest_fft = 1 << 21;
constexpr size_t most_partitions = 64;

/*!
 * Costs in CPU cycles, fitted to `gr_fde_bench` on x86-64. Only their ratios matter, and
 * the minima are flat, so they carry over to other CPUs.
 */
class cost_model
{
public:
    explicit cost_model(const workload& work)
        : d_target(current_target()), d_linear(work.linear), d_taps(work.taps)
    {
    }

    size_t lanes(size_t fft_size) const { return passes_for(d_target, fft_size).lanes; }

    //! One transform, either way. Past 2^17 its tables and data outgrow the caches.
    double transform(size_t size) const
    {
        const double octaves = real(floor_log2(size));
        return 30 + real(size) * ((1 + 1.9 * octaves) / speed_up(size) +
                                  0.2 * std::pow(std::max(octaves - 16, 0.0), 2));
    }

    //! The pair filter. With partitions it waits on memory, the more so the longer it is.
    double products(size_t size, size_t partitions) const
    {
        const double arithmetic = (d_linear ? 3.5 : 6.2) / speed_up(size);
        const double bytes = d_linear ? 16 : 24, footprint = 2 * bytes * real(d_taps);
        const double a_byte = footprint < 3e4   ? 0.01
                              : footprint < 1e6 ? 0.034
                              : footprint < 1e7 ? 0.05
                                                : 0.1;
        return real(size * partitions) *
               std::max(arithmetic, partitions > 1 ? bytes * a_byte : 0);
    }

    //! A window through a section.
    double window(size_t size, size_t partitions, size_t fold = 1) const
    {
        const double sorting = fold > 1 ? 1.5 * real(size / fold) : 0;
        return transform(size) + products(size, partitions) + sorting +
               transform(size / fold);
    }

    //! One output in the time domain.
    double direct(size_t taps, bool neighbours) const
    {
        const double width = speed_up(largest_fft);
        if (neighbours && taps <= direct_fir::short_taps)
            return (5.5 + 4.4 * real(taps)) / width;
        return 20 + 4 * real(round_up(taps, max_lanes)) / width;
    }

private:
    double speed_up(size_t fft_size) const
    {
        return std::min(real(lanes(fft_size)), 13.5);
    }
    int64_t d_target;
    bool d_linear;
    size_t d_taps;
};

//! Tries every plan, and keeps the one that costs least for each input sample.
class planner
{
public:
    explicit planner(const workload& work)
        : d_work(work),
          d_call(work.call == 0 ? large_call : std::min(work.call, 64 * largest_fft)),
          d_cost(work)
    {
        plan_tails();
        try_direct();
        try_one_window();
        try_partitions();
    }

    plan best() const
    {
        plan result = d_best;
        const size_t size = result.head.fft_size;
        const bool neighbours = result.partitioned() || d_work.decimation == 1;
        result.direct_below =
            size == 0 ? std::numeric_limits<size_t>::max()
                      : static_cast<size_t>(
                            d_cost.window(size, result.head.partitions, result.fold) /
                            d_cost.direct(result.head_taps, neighbours));
        return result;
    }

private:
    //! The best way to cover the taps from one block on, starting with blocks that long.
    struct tail_plan {
        size_t block;
        double cost;
        std::vector<plan::part> parts;
    };

    void offer(double cost, plan candidate)
    {
        if (cost < d_least) {
            d_least = cost;
            d_best = std::move(candidate);
        }
    }

    void plan_tails()
    {
        constexpr double adding_up = 0.3;
        for (size_t block = largest_fft / 2; block >= smallest_block; block /= 2) {
            if (block >= d_work.taps)
                continue;
            tail_plan best{ block, std::numeric_limits<double>::infinity(), {} };
            const auto consider = [&](size_t end, const tail_plan& rest) {
                const size_t partitions = ceil_div(end, block) - 1;
                const double cost = d_cost.window(2 * block, partitions) / real(block) +
                                    adding_up + rest.cost;
                if (partitions > most_partitions || cost >= best.cost)
                    return;
                best = { block, cost, { { 2 * block, partitions } } };
                best.parts.insert(best.parts.end(), rest.parts.begin(), rest.parts.end());
            };
            consider(d_work.taps, {});
            for (const tail_plan& longer : d_tails)
                consider(longer.block, longer);
            d_tails.push_back(best);
        }
    }

    void try_direct()
    {
        const bool long_calls = d_call >= max_lanes;
        offer(d_cost.direct(d_work.taps, long_calls && d_work.decimation == 1) /
                  real(d_work.decimation),
              { d_work.taps, { 0, 1 }, {}, 1 });
        for (const tail_plan& tail : d_tails)
            offer(d_cost.direct(tail.block, long_calls) + tail.cost,
                  { tail.block, { 0, 1 }, tail.parts, tail.block });
    }

    void try_one_window()
    {
        // The size of a window bounds the span that a NaN spoils.
        const size_t largest =
            std::min(16 * std::max<size_t>(d_work.taps, 256), largest_fft);
        const size_t overlap = round_up(d_work.taps - 1, max_lanes);
        for (size_t size = 2 * smallest_block; size <= largest; size *= 2) {
            if (size <= overlap)
                continue;
            const size_t hop = size - overlap;
            const size_t most = std::min(d_cost.lanes(size), size / transform::min_size);
            for (const size_t fold : { size_t{ 1 }, std::gcd(d_work.decimation, most) })
                offer(d_cost.window(size, 1, fold) * real(ceil_div(d_call, hop)) /
                          real(d_call),
                      { d_work.taps, { size, 1 }, {}, hop, fold });
        }
    }

    void try_partitions()
    {
        for (const tail_plan& first : d_tails) {
            // A call that starts or ends inside a block costs one more window.
            const size_t block = first.block;
            const double windows = real(d_call + block - std::gcd(d_call, block)) /
                                   real(block) / real(d_call);
            const auto consider = [&](size_t end, const tail_plan& rest) {
                const size_t partitions = ceil_div(end, block);
                if (partitions <= most_partitions)
                    offer(d_cost.window(2 * block, partitions) * windows + rest.cost,
                          { end, { 2 * block, partitions }, rest.parts, block });
            };
            consider(d_work.taps, {});
            for (const tail_plan& tail : d_tails)
                if (tail.block >= block)
                    consider(tail.block, tail);
        }
    }

    workload d_work;
    size_t d_call;
    cost_model d_cost;
    std::vector<tail_plan> d_tails;
    plan d_best;
    double d_least = std::numeric_limits<double>::infinity();
};

} // namespace

plan make_plan(const workload& work) { return planner(work).best(); }

} // namespace gr::fde::detail
