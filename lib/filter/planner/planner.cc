// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/planner/cost_model.h"
#include <limits>
#include <numeric>

namespace gr::fde::detail {
namespace {

constexpr size_t large_call = 1 << 18;
constexpr size_t smallest_block = transform::min_size;
constexpr size_t largest_fft = 1 << 21;
constexpr size_t largest_spread_fft = 1 << 18; // whose steps are still short
constexpr size_t most_partitions = 64;

//! Each branch has tables and buffers of its own. More would take too much memory.
constexpr size_t most_branches = 1024;

size_t call_of(const workload& work)
{
    return work.call == 0 ? large_call : std::min(work.call, 64 * largest_fft);
}

//! Tries every plan that does not interpolate, and keeps the one that costs least for
//! each input sample.
class planner
{
public:
    explicit planner(const workload& work)
        : d_work(work),
          d_call(call_of(work)),
          d_longest_window(16 * std::max<size_t>(work.taps, 256)),
          d_cost(work)
    {
        offer({ kind::direct, d_work.taps, { 0, 1 } }, 0, 0);
        if (work.in_time_domain)
            return;
        plan_tails();
        try_direct_head();
        try_one_window();
        try_partitions();
        try_polyphase();
    }

    const plan& best() const { return d_best; }

private:
    using kind = plan::kind;

    //! The best way to cover the taps from its first part's on.
    struct tail_plan {
        double cost;
        std::vector<plan::part> parts;

        size_t block() const { return parts.front().fft_size / 2; }
        size_t first_tap() const { return parts.front().first_tap(); }
    };

    //! \param hops of the head, for each call
    void offer(plan p, double hop_cost, double hops, double tail_cost = 0)
    {
        // The partitioned method works out every output, and decimates afterwards.
        const size_t step = p.method == kind::partitioned ? 1 : d_work.rate.decimation();
        const double an_output = d_cost.direct(p.head_taps, d_call / step, step == 1);
        p.hop_cost = hop_cost;
        p.tail_cost = tail_cost;
        p.direct_cost = an_output / real(step);
        p.direct_below = p.head.fft_size == 0 ? std::numeric_limits<size_t>::max()
                                              : static_cast<size_t>(hop_cost / an_output);
        const double cost =
            tail_cost +
            (p.head.fft_size == 0 ? p.direct_cost : hop_cost * hops / real(d_call));
        if (cost < d_least) {
            d_least = cost;
            d_best = std::move(p);
        }
    }

    void plan_tails()
    {
        constexpr double adding_up = 0.3;
        for (size_t block = largest_fft / 2; block >= smallest_block; block /= 2) {
            // Done at once, a long block would make one call many times slower than the
            // rest.
            plan::part part{ 2 * block, 0, block >= 4096 && block >= 8 * d_call };
            if (part.first_tap() >= d_work.taps ||
                (part.spread && part.fft_size > largest_spread_fft))
                continue;
            tail_plan best{ std::numeric_limits<double>::infinity(), {} };
            const auto consider = [&](size_t end, const tail_plan& rest) {
                part.partitions = ceil_div(end - part.first_tap(), block);
                const double cost =
                    d_cost.window(2 * block, part.partitions) / real(block) + adding_up +
                    rest.cost;
                if (part.partitions > most_partitions || cost >= best.cost)
                    return;
                best = { cost, { part } };
                best.parts.insert(best.parts.end(), rest.parts.begin(), rest.parts.end());
            };
            consider(d_work.taps, {});
            for (const tail_plan& longer : d_tails)
                consider(longer.first_tap(), longer);
            if (!best.parts.empty())
                d_tails.push_back(best);
        }
    }

    void try_direct_head()
    {
        for (const tail_plan& tail : d_tails)
            offer({ kind::partitioned,
                    tail.first_tap(),
                    { 0, 1 },
                    tail.parts,
                    tail.block() },
                  0, 0, tail.cost);
    }

    void try_one_window()
    {
        const size_t overlap = round_up(d_work.taps - 1, max_lanes);
        for (size_t size = 2 * smallest_block;
             size <= std::min(d_longest_window, largest_fft); size *= 2) {
            if (size <= overlap)
                continue;
            const size_t hop = size - overlap;
            const size_t most = std::min(d_cost.lanes(size), size / transform::min_size);
            const size_t folded = std::gcd(d_work.rate.decimation(), most);
            for (const size_t fold : { size_t{ 1 }, std::gcd<size_t>(2, folded), folded })
                offer({ kind::window, d_work.taps, { size, 1 }, {}, hop, fold },
                      d_cost.one_window(size, fold), real(ceil_div(d_call, hop)));
        }
    }

    void try_partitions()
    {
        for (size_t block = smallest_block;
             block < d_work.taps && 2 * block <= largest_fft; block *= 2) {
            // A call that starts or ends inside a block costs one more window.
            const double windows =
                real(d_call + block - std::gcd(d_call, block)) / real(block);
            const auto consider = [&](size_t end, const tail_plan& rest) {
                const size_t partitions = ceil_div(end, block);
                if (partitions <= most_partitions)
                    offer({ kind::partitioned,
                            end,
                            { 2 * block, partitions },
                            rest.parts,
                            block },
                          d_cost.window(2 * block, partitions), windows, rest.cost);
            };
            consider(d_work.taps, {});
            for (const tail_plan& tail : d_tails)
                if (tail.block() >= block)
                    consider(tail.first_tap(), tail);
        }
    }

    void try_polyphase()
    {
        const size_t step = d_work.rate.decimation(),
                     branch_taps = ceil_div(d_work.taps, step);
        for (size_t points = smallest_block;
             step > 1 && points * step <= std::min(d_longest_window, largest_fft);
             points *= 2) {
            if (points < branch_taps)
                continue;
            const size_t hop = (points + 1 - branch_taps) * step;
            offer({ kind::polyphase, d_work.taps, { points, 1 }, {}, hop },
                  d_cost.polyphase(points), real(ceil_div(d_call, hop)));
        }
    }

    workload d_work;
    size_t d_call;
    size_t d_longest_window; //!< which bounds the span that a NaN spoils
    cost_model d_cost;
    std::vector<tail_plan> d_tails;
    plan d_best;
    double d_least = std::numeric_limits<double>::infinity();
};

plan plan_banded(const workload& work, banded_fir::items floats)
{
    plan p{ plan::kind::banded, work.taps, { 0, 1 } };
    const banded_fir::shape shape = cost_model(work).banded_shape(floats);
    p.direct_cost = cost_model::banded(shape, call_of(work));
    p.call_cost = cost_model::banded_edges(shape);
    return p;
}

plan plan_branches(const workload& work)
{
    workload branch = work;
    branch.taps = work.rate.inputs_under(work.taps);
    branch.branches = work.rate.interpolation();
    branch.rate = { 1, work.rate.decimation() };
    plan p = planner(branch).best();
    const double branches = real(work.rate.interpolation());
    const size_t piece =
        std::min(call_of(work), round_up(plan::branch_piece(work.rate), p.hop));
    p.hop_cost *= branches;
    p.direct_cost *= branches;
    p.tail_cost = branches * p.tail_cost + cost_model(work).taking_turns(piece);
    return p;
}

} // namespace

double plan::cost(size_t n) const
{
    if (head.fft_size == 0)
        return call_cost + (direct_cost + tail_cost) * real(n);
    const double rest = real(n % hop);
    const double on_the_grid =
        method == kind::partitioned ? hop_cost * rest / real(hop) : 0;
    return hop_cost * real(n / hop) +
           std::min(hop_cost, direct_cost * rest + on_the_grid) + tail_cost * real(n);
}

plan make_plan(const workload& work)
{
    plan banded = plan_banded(work, { 2, 2 });
    if (work.rate.interpolation() > most_branches)
        return banded;
    plan other =
        work.rate.interpolation() > 1 ? plan_branches(work) : planner(work).best();
    // The model is hard on the direct kernels, which also suit unexpected calls better.
    constexpr double doubt = 1.2;
    const double margin = work.rate.interpolation() > 1 ? 1 : doubt;
    return margin * banded.cost(call_of(work)) < other.cost(call_of(work)) ? banded
                                                                           : other;
}

real_route plan_real(const workload& work, size_t out_floats)
{
    const size_t n = call_of(work);
    const double copying = cost_model::copying * work.rate.ratio() * real(n);
    const double banded = plan_banded(work, { 1, out_floats }).cost(n),
                 widened = make_plan(work).cost(n) + cost_model::widening * real(n) +
                           (out_floats == 1 ? copying : 0);
    if (out_floats == 1 && work.rate.interpolation() == 1 && !work.in_time_domain) {
        const double paired =
            make_plan({ work.taps / 2 + 1, tap_kind::widely_linear, ceil_div(n, 2) })
                .cost(ceil_div(n, 2)) +
            (work.rate.decimation() > 1 ? 2 * copying : 0);
        if (paired < std::min(banded, widened))
            return real_route::paired;
    }
    return banded < widened ? real_route::banded : real_route::widened;
}

} // namespace gr::fde::detail
