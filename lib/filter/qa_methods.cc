// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft/transform.h"
#include "filter/methods/method.h"
#include "qa/reference.h"
#include "support/worker_pool.h"
#include <gnuradio/fde/coefficients.h>

namespace gr::fde::qa {

class qa_methods : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_methods);
    CPPUNIT_TEST(any_call_is_right_under_any_plan);
    CPPUNIT_TEST(small_calls_get_growing_partitions);
    CPPUNIT_TEST(no_plan_folds_more_than_its_lanes);
    CPPUNIT_TEST_SUITE_END();

    //! A valid plan, chosen with no thought for cost.
    static plan random_plan(dice& random, size_t taps, size_t decimation)
    {
        using kind = plan::kind;
        plan p{ static_cast<kind>(random.between(0, 4)),
                taps,
                { 0, 1 },
                {},
                1,
                1,
                random.any_scale(64),
                1e4,
                10,
                0 };
        if (p.method == kind::window) {
            const size_t overlap = round_up(taps - 1, max_lanes);
            const size_t size = std::max<size_t>(ceil_power_of_two(overlap + 1), 64)
                                << random.between(0, 3);
            p.head = { size, 1 };
            p.hop = size - overlap;
            p.fold = std::gcd(decimation, std::min(transform(size).lanes(), size / 32));
        } else if (p.method == kind::polyphase) {
            const size_t branch_taps = ceil_div(taps, decimation);
            p.head = { std::max<size_t>(ceil_power_of_two(branch_taps), 32)
                           << random.between(0, 3),
                       1 };
            p.hop = (p.head.fft_size + 1 - branch_taps) * decimation;
        } else if (p.method == kind::partitioned) {
            size_t block = p.hop = size_t{ 32 } << random.between(0, 3);
            size_t end = block << random.between(0, 3);
            p.head_taps = std::min(end, taps);
            p.head = { random.between(0, 1) * 2 * block, ceil_div(p.head_taps, block) };
            while (end < taps) {
                const bool spread = end >= 2 * block && random.between(0, 1) == 1;
                const size_t start = end;
                block = spread ? start / 2 : start;
                end = std::min(start << random.between(1, 3), taps);
                p.tails.push_back({ 2 * block, ceil_div(end - start, block), spread });
            }
        }
        return p;
    }

    //! One of the methods, on its own, on threads, or taking turns with another.
    static method_ptr random_method(dice& random, const tap_span& taps, cadence rate)
    {
        const size_t branch = rate.inputs_under(taps.size);
        const plan p = random_plan(random, branch, rate.decimation()),
                   other = random_plan(random, branch, rate.decimation());
        const size_t wrapping = random.between(0, 3);
        if (wrapping == 0) {
            plan costly = p;
            costly.tail_cost = 1e3;
            const size_t threads = random.between(2, 4);
            return make_threaded(taps, costly, rate, worker_pool::make(threads), threads);
        }
        return wrapping > 1 ? make_planned(taps, p, rate)
                            : make_switching(make_planned(taps, p, rate), p,
                                             make_planned(taps, other, rate), other);
    }

    void any_call_is_right_under_any_plan()
    {
        on_each_target([] {
            dice random(1);
            for (int trial = 0; trial < 200; ++trial) {
                const size_t taps = 1 + random.any_scale(3000);
                const size_t step = trial % 2 ? 1 : 1 + random.any_scale(47);
                const size_t up = trial % 5 < 3 ? 1 : random.between(2, 5);
                const cadence rate = cadence(up, step).reduced();
                vector_f v = random.noise(taps);
                for (gr_complex& tap : v)
                    tap.imag(trial % 9 < 4 ? 0 : tap.imag());
                const bool linear = trial % 3 == 0;
                const rails filter{ v, linear ? v : random.noise(taps), { 1 } };
                const coefficients c(filter.v, filter.w);
                const method_ptr made = random_method(
                    random,
                    { c.direct().data(), linear ? nullptr : c.conjugate().data(), taps },
                    rate);
                method& under_test = *made;

                // It joins a stream that is already running.
                const size_t start = under_test.priming_reach();
                const vector_f x = random.noise(start + 9000);
                under_test.prime(&x[start]);
                vector_f y;
                cadence next = rate;
                for (size_t at = start; at < x.size();) {
                    const size_t n = std::min(random.any_scale(4000), x.size() - at);
                    vector_f out(next.outputs(n));
                    under_test.run(&x[at], n, next, out.data());
                    y.insert(y.end(), out.begin(), out.end());
                    next.pass(n);
                    at += n;
                }
                vector_f stuffed(x.size() * rate.interpolation());
                for (size_t i = 0; i < x.size(); ++i)
                    stuffed[i * rate.interpolation()] = x[i];
                expect_close(slice(filter(stuffed), start * rate.interpolation(),
                                   stuffed.size(), rate.decimation()),
                             y, text("trial ", trial, ", ", taps, " taps"));
            }
        });
    }

    void no_plan_folds_more_than_its_lanes()
    {
        on_each_target([] {
            for (size_t taps = 8; taps < 100000; taps *= 3) {
                for (const size_t decimation : { 2, 4, 6, 64 }) {
                    const plan p = make_plan(
                        { taps, tap_kind::widely_linear, 0, { 1, decimation } });
                    CPPUNIT_ASSERT(p.fold == 1 ||
                                   p.fold <= transform(p.head.fft_size).lanes());
                }
            }
        });
    }

    void small_calls_get_growing_partitions()
    {
        const plan small = make_plan({ 100000, tap_kind::widely_linear, 64 });
        CPPUNIT_ASSERT(small.hop <= 128 && small.tails.size() >= 2);
        CPPUNIT_ASSERT(small.tails.back().fft_size > small.tails.front().fft_size);
        CPPUNIT_ASSERT(small.tails.back().spread);
        CPPUNIT_ASSERT(make_plan({ 256, tap_kind::widely_linear, 0 }).method ==
                       plan::kind::window);
        CPPUNIT_ASSERT(make_plan({ 2001, tap_kind::real, 0, { 1, 50 } }).method ==
                       plan::kind::polyphase);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_methods);

} // namespace gr::fde::qa
