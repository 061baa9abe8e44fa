// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft/denormals.h"
#include "filter/methods/method.h"
#include "support/worker_pool.h"
#include <atomic>

namespace gr::fde::detail {
namespace {

//! Cuts a call into stretches, which the threads take in turn. Each has a copy of the
//! method.
class threaded_method final : public method
{
public:
    threaded_method(const tap_span& taps,
                    const plan& p,
                    size_t decimation,
                    std::shared_ptr<worker_pool> workers)
        : d_plan(p), d_step(decimation), d_workers(std::move(workers))
    {
        for (size_t i = 0; i < d_workers->size(); ++i)
            d_copies.push_back(make_planned(taps, p, decimation));
        const auto worthwhile =
            static_cast<size_t>(worker_pool::least_cycles / p.cost(p.hop) * real(p.hop));
        d_least =
            round_up(std::max(worthwhile, has_memory() ? priming_reach() / 2 : 1), p.hop);
    }

    size_t reach() const override { return priming_reach(); }
    size_t priming_reach() const override { return d_copies[0]->priming_reach(); }
    size_t hop() const override { return d_plan.hop; }
    size_t whole_hops(size_t n) const override { return d_copies[0]->whole_hops(n); }
    void prime(const gr_complex* x) override { d_copies[0]->prime(x); }

    void run(const gr_complex* x, size_t n, size_t skip, gr_complex* out) override
    {
        if (n < 2 * d_least) {
            d_copies[0]->run(x, n, skip, out);
            return;
        }
        // Short stretches even out the load, but a method with a memory must be primed
        // for each.
        const size_t threads = std::min(d_copies.size(), n / d_least);
        const size_t length = std::max(
            round_up(ceil_div(n, (has_memory() ? 1 : 16) * threads), hop()), d_least);
        std::atomic<size_t> next = length;
        size_t last = 0;
        d_workers->run(threads, [&](size_t worker) {
            const flush_denormals guard;
            for (size_t at = worker == 0 ? 0 : next.fetch_add(length); at < n;
                 at = next.fetch_add(length)) {
                const size_t before = count_kept(at, skip, d_step);
                if (at > 0)
                    d_copies[worker]->prime(x + at);
                d_copies[worker]->run(x + at, std::min(length, n - at),
                                      skip + before * d_step - at, out + before);
                if (at + length >= n)
                    last = worker;
            }
        });
        if (has_memory())
            std::swap(d_copies[0], d_copies[last]);
    }

private:
    bool has_memory() const { return d_plan.method == plan::kind::partitioned; }

    plan d_plan;
    size_t d_step;
    std::shared_ptr<worker_pool> d_workers;
    std::vector<method_ptr> d_copies;
    size_t d_least; //!< samples that are worth waking a thread for
};

} // namespace

method_ptr make_threaded(const tap_span& taps,
                         const plan& p,
                         size_t decimation,
                         std::shared_ptr<worker_pool> workers)
{
    return std::make_unique<threaded_method>(taps, p, decimation, std::move(workers));
}

} // namespace gr::fde::detail
