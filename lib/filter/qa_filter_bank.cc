// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/kernels/filter_bank.h"
#include "filter/output_clock.h"
#include "qa/reference.h"

namespace gr::fde::qa {

class qa_filter_bank : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_filter_bank);
    CPPUNIT_TEST(it_reads_through_a_line_between_the_taps);
    CPPUNIT_TEST(the_clock_does_not_drift);
    CPPUNIT_TEST_SUITE_END();

    dice d_random{ 1 };

    template <class Item>
    void try_a_bank()
    {
        const size_t filters = 1 + d_random.any_scale(70),
                     count = 1 + d_random.any_scale(80);
        std::vector<float> taps;
        for (const gr_complex z : d_random.noise(1 + d_random.any_scale(5000 * filters)))
            taps.push_back(z.real());
        const double first = d_random.uniform(0, 3), step = d_random.uniform(0, 5);
        const vector_f noise = d_random.noise(6000);
        on_each_target([&] {
            // Exactly what it may read, so that a sanitizer sees any more.
            const filter_bank<Item> bank(taps, filters);
            std::vector<Item> x(bank.reach() + 1 +
                                static_cast<size_t>(first + real(count - 1) * step)),
                y(count);
            std::copy_n(reinterpret_cast<const Item*>(noise.data()), x.size(), x.begin());
            bank.read(&x[bank.reach()], sample_time::of(first), sample_time::of(step),
                      count, y.data());
            double error = 0;
            for (size_t i = 0; i < count; ++i) {
                const double at = (first + real(i) * step) * real(filters);
                const auto whole = static_cast<size_t>(at);
                complex_d sum = 0;
                for (size_t k = whole % filters; k < taps.size(); k += filters) {
                    const double next = taps[std::min(k + 1, taps.size() - 1)];
                    sum += complex_d(x[bank.reach() + whole / filters - k / filters]) *
                           (taps[k] + (at - real(whole)) * (next - taps[k]));
                }
                error += std::norm(sum - complex_d(y[i]));
            }
            CPPUNIT_ASSERT_LESS(1e-12 * real(count * ceil_div(taps.size(), filters)),
                                error);
        });
    }

    void it_reads_through_a_line_between_the_taps()
    {
        for (int trial = 0; trial < 60; ++trial) {
            try_a_bank<float>();
            try_a_bank<gr_complex>();
        }
    }

    //! Over 10^12 inputs, which is five days at 2.4 MS/s.
    void the_clock_does_not_drift()
    {
        for (const uint64_t rate : { 1037, 1000, 4800, 30000, 73100 }) { // in 10,000
            output_clock clock(real(rate) / 10000);
            uint64_t inputs = 0, outputs = 0;
            for (; inputs < 1'000'000'000'000; inputs += 100'000'000) {
                const size_t count = clock.outputs(100'000'000);
                clock.pass(100'000'000, count);
                outputs += count;
            }
            CPPUNIT_ASSERT_EQUAL(inputs / 10000 * rate, outputs);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(0, clock.time_of(0).samples(), 1e-3);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_filter_bank);

} // namespace gr::fde::qa
