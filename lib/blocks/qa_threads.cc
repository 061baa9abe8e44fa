// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/hand_driven.h"
#include "qa/reference.h"
#include <atomic>
#include <future>
#include <gnuradio/fde/adaptive_equalizer.h>
#include <gnuradio/fde/block_equalizer.h>
#include <gnuradio/fde/canceller.h>
#include <gnuradio/fde/cycle_fft.h>
#include <gnuradio/fde/engine.h>
#include <gnuradio/fde/equalizer.h>
#include <gnuradio/fde/fm_equalizer.h>
#include <gnuradio/fde/iq_corrector.h>
#include <gnuradio/fde/ofdm_receiver.h>
#include <gnuradio/fde/pair_filter.h>
#include <gnuradio/fde/pfb_arb_resampler.h>
#include <gnuradio/fde/receiver.h>
#include <gnuradio/fde/tuner.h>
#include <thread>

namespace gr::fde::qa {

class qa_threads : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_threads);
    CPPUNIT_TEST(engines_stay_exact_while_their_filters_are_set);
    CPPUNIT_TEST(workers_stay_exact_while_their_filter_is_set);
    CPPUNIT_TEST(a_tuner_and_a_receiver_can_be_used_from_anywhere);
    CPPUNIT_TEST(a_resampler_keeps_its_pace_while_it_is_set);
    CPPUNIT_TEST(blocks_lose_nothing_while_they_are_set);
    CPPUNIT_TEST(an_ofdm_receiver_can_be_read_while_it_learns);
    CPPUNIT_TEST_SUITE_END();

    using task = std::function<void()>;

    //! Runs each job on a thread, while two more repeat `meddle`.
    static void run_meddled(const std::vector<task>& jobs, const task& meddle)
    {
        std::atomic<bool> done = false;
        const auto repeat = [&] {
            do {
                meddle();
                std::this_thread::sleep_for(std::chrono::microseconds(200));
            } while (!done);
        };
        std::array meddlers{ std::async(std::launch::async, repeat),
                             std::async(std::launch::async, repeat) };
        std::vector<std::future<void>> running(jobs.size());
        std::transform(jobs.begin(), jobs.end(), running.begin(), [](const task& job) {
            return std::async(std::launch::async, job);
        });
        for (const auto& job : running)
            job.wait();
        done = true;
        for (auto& meddler : meddlers)
            meddler.get();
        for (auto& job : running)
            job.get();
    }

    void engines_stay_exact_while_their_filters_are_set()
    {
        dice random(1);
        const rails filter{ random.noise(40), random.noise(300), { 1 } };
        const coefficients c(filter.v, filter.w);
        const vector_f x = random.noise(60000);
        std::array engines{ engine(c), engine(c, 64), engine(c, 1000) };
        std::array<vector_f, 3> outputs{ x, x, x };
        std::vector<task> jobs;
        jobs.reserve(engines.size());
        for (size_t i = 0; i < engines.size(); ++i)
            jobs.emplace_back([&, i] {
                for (size_t at = 0; at < x.size(); at += 200)
                    engines[i].process(&x[at], &outputs[i][at], 200);
            });
        run_meddled(jobs, [&] {
            for (engine& e : engines)
                e.set_coefficients(c);
        });
        for (const vector_f& y : outputs)
            expect_close(filter(x), y, "an engine");
    }

    void workers_stay_exact_while_their_filter_is_set()
    {
        dice random(3);
        const rails filter{ random.noise(40), random.noise(100), { 1 } };
        const coefficients c(filter.v, filter.w);
        const vector_f x = random.noise(400000);
        engine e(c, 0, 1, 3);
        vector_f y(x.size());
        run_meddled({ [&] {
                        for (size_t at = 0; at < x.size(); at += 200000)
                            e.process(&x[at], &y[at], 200000);
                    } },
                    [&] { e.set_coefficients(c); });
        expect_close(filter(x), y, "three threads");
    }

    void a_tuner_and_a_receiver_can_be_used_from_anywhere()
    {
        const vector_f x = dice(4).noise(1 << 14), taps = slice(x, 0, 200);
        const auto channel = tuner::make(taps, 8, { 0.1 }, 1, coefficients(), 2);
        const auto symbols = receiver::make(2, digital::constellation_qpsk::make());
        hand_driven tuning(channel), receiving(symbols);
        int tuned = 0, received = 0;
        run_meddled({ [&] {
                        for (size_t at = 0; at < x.size(); at += 512) {
                            tuned += tuning.feed(&x[at], 512);
                            received += receiving.feed(&x[at], 512);
                        }
                    } },
                    [&] {
                        channel->set_frequency(-channel->frequency());
                        channel->set_taps(taps);
                        channel->set_front(symbols->coefficients());
                        CPPUNIT_ASSERT(!symbols->locked());
                        CPPUNIT_ASSERT(pmt::is_dict(symbols->status()));
                    });
        CPPUNIT_ASSERT_EQUAL(2048, tuned);
        CPPUNIT_ASSERT(received >= 8192 - 4200);
    }

    void an_ofdm_receiver_can_be_read_while_it_learns()
    {
        const vector_f x = dice(6).noise(512); // a preamble, and then only noise
        const auto block = ofdm_receiver::make(
            { 64, 16, { { 1, 2, 3 } }, {}, {}, slice(x, 0, 160), { qam(2) } });
        hand_driven driver(block);
        run_meddled({ [&] {
                        for (int frame = 0; frame < 50; ++frame)
                            driver.feed(x.data(), 512);
                    } },
                    [&] {
                        CPPUNIT_ASSERT(!block->coefficients().direct().empty());
                        CPPUNIT_ASSERT(pmt::is_dict(block->status()));
                    });
        CPPUNIT_ASSERT(block->frames() >= 49);
    }

    void a_resampler_keeps_its_pace_while_it_is_set()
    {
        const vector_f x = dice(5).noise(1 << 16), taps = slice(x, 0, 640);
        const auto block = pfb_arb_resampler_ccc::make(1.25, taps);
        block->set_max_wait(0);
        hand_driven driver(block);
        int made = 0;
        run_meddled({ [&] {
                        for (size_t at = 0; at < x.size(); at += 512)
                            made += driver.feed(&x[at], 512);
                    } },
                    [&] {
                        block->set_taps(taps);
                        block->set_rate(1.25);
                        CPPUNIT_ASSERT(block->phase() < 2 * pi);
                    });
        CPPUNIT_ASSERT_EQUAL(81920, made);
    }

    void blocks_lose_nothing_while_they_are_set()
    {
        const vector_f x = dice(2).noise(1 << 16), taps = slice(x, 0, 64);
        const auto filter = equalizer::make(taps, { 1 }, { 1 }, 1, 0, 0, 100);
        const auto fft = cycle_fft::make(64);
        const auto pair = pair_filter::make({ 1 }, { 1 }, taps);
        const auto circular = block_equalizer::make({ 1 }, { 1 }, taps);
        const auto corrector = iq_corrector::make(3, 8192);
        const auto adaptive =
            adaptive_equalizer::make(1, 1, digital::constellation_qpsk::make());

        const auto cancelling = canceller::make(9);
        const auto fm = fm_equalizer::make(16);

        std::vector<task> jobs;
        for (const block_sptr& block : std::vector<block_sptr>{
                 filter, fft, pair, circular, corrector, adaptive, cancelling, fm })
            jobs.emplace_back([&x, block, driver = std::make_shared<hand_driven>(block)] {
                const int items = std::dynamic_pointer_cast<sync_block>(block) ? 8 : 512;
                // The adaptive equalizer looks ahead.
                int made = block->name() == "adaptive_equalizer" ? 1 : 0;
                for (size_t at = 0; at < x.size(); at += 512)
                    made += driver->feed(&x[at], items);
                CPPUNIT_ASSERT_EQUAL_MESSAGE(block->name(), 128 * items, made);
            });
        run_meddled(jobs, [&] {
            filter->set_w(taps);
            filter->set_coefficients(filter->coefficients());
            fft->set_order(reference_order());
            pair->set_order(fft->order());
            pair->set_v(taps);
            circular->set_bins(taps, taps, { 1 });
            circular->set_coefficients(filter->coefficients());
            corrector->set_coefficients(corrector->coefficients());
            corrector->set_frozen(!corrector->frozen());
            adaptive->set_step(adaptive->step());
            if (adaptive->evm_db() > adaptive->coefficients().delay() - 10)
                adaptive->reset();
            cancelling->set_frozen(!cancelling->frozen());
            if (cancelling->cancellation_db() > 10 + cancelling->coefficients().delay())
                cancelling->reset();
            fm->set_frozen(!fm->frozen());
            if (fm->ripple_db() < -fm->coefficients().delay())
                fm->reset();
            for (const reporting* block : std::initializer_list<const reporting*>{
                     corrector.get(), adaptive.get(), cancelling.get(), fm.get() })
                CPPUNIT_ASSERT(pmt::dict_has_key(block->status(), pmt::intern("frozen")));
        });
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_threads);

} // namespace gr::fde::qa
