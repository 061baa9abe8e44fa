// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/reference.h"
#include "receiver/acquire/search_schedule.h"

namespace gr::fde::qa {

class qa_budget : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_budget);
    CPPUNIT_TEST(fits_that_fail_stay_within_it);
    CPPUNIT_TEST(a_station_that_is_always_there_hides_no_burst);
    CPPUNIT_TEST(bursts_pay_for_themselves_and_false_locks_do_not);
    CPPUNIT_TEST_SUITE_END();

    //! Gives the work for each symbol, if every window looks promising and none locks.
    static double fail_until(search_schedule& schedule,
                             int64_t end,
                             const std::function<size_t(size_t)>& steady)
    {
        double total = 0;
        for (int64_t now = 0; now < end; now = schedule.next()) {
            const size_t symbols = schedule.symbols();
            const double work = schedule.may_fit(now) ? 30 * real(symbols) : 0;
            schedule.failed(now, { steady(symbols), true }, symbols, work);
            total += work;
        }
        return total / static_cast<double>(end);
    }

    void fits_that_fail_stay_within_it()
    {
        for (const size_t steady : { 100, 1000, 5000 }) {
            search_schedule schedule;
            const double work = fail_until(schedule, 2'000'000,
                                           [=](size_t n) { return std::min(n, steady); });
            CPPUNIT_ASSERT_MESSAGE(text(work), work > 1.5 && work < 2.9);
        }
    }

    void a_station_that_is_always_there_hides_no_burst()
    {
        for (int64_t end = 100'000; end < 120'000; end += 1700) {
            search_schedule schedule;
            fail_until(schedule, end, [](size_t n) { return n; });
            schedule.restart(end);
            CPPUNIT_ASSERT(schedule.may_fit(end));
        }
    }

    void bursts_pay_for_themselves_and_false_locks_do_not()
    {
        const auto afforded = [](double work) {
            search_schedule schedule;
            int count = 0;
            for (int64_t now = 0; now < 300'000; now += 300) {
                if (!schedule.may_fit(now))
                    continue;
                ++count;
                schedule.succeeded(now, work);
                schedule.restart(now + 280);
            }
            return count;
        };
        CPPUNIT_ASSERT_EQUAL(1000, afforded(3500));
        CPPUNIT_ASSERT(afforded(35000) < 20);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_budget);

} // namespace gr::fde::qa
