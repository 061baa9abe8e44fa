// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/ofdm_stream.h"
#include "qa/hand_driven.h"
#include "qa/reference.h"
#include "receiver/fsk/fsk_stream.h"
#include <gnuradio/fde/adaptive_equalizer.h>
#include <gnuradio/fde/block_equalizer.h>
#include <gnuradio/fde/canceller.h>
#include <gnuradio/fde/cycle_fft.h>
#include <gnuradio/fde/engine.h>
#include <gnuradio/fde/equalizer.h>
#include <gnuradio/fde/fft_filter.h>
#include <gnuradio/fde/fir_filter_blk.h>
#include <gnuradio/fde/fm_equalizer.h>
#include <gnuradio/fde/freq_xlating_fir_filter.h>
#include <gnuradio/fde/iq_corrector.h>
#include <gnuradio/fde/pair_filter.h>
#include <gnuradio/fde/pfb_arb_resampler.h>
#include <gnuradio/fde/rational_resampler.h>
#include <gnuradio/fde/soft_demapper.h>
#include <gnuradio/fde/tuner.h>
#include <numeric>

namespace {
thread_local size_t allocations = 0;
}

// These stand in for glibc's in the whole program; operator new goes through them too.
#pragma GCC visibility push(default)
extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);

void* malloc(size_t size) noexcept { return ++allocations, __libc_malloc(size); }
void* calloc(size_t count, size_t size) noexcept
{
    return ++allocations, __libc_calloc(count, size);
}
void* realloc(void* old, size_t size) noexcept
{
    return ++allocations, __libc_realloc(old, size);
}
void* aligned_alloc(size_t step, size_t size) noexcept
{
    return ++allocations, __libc_memalign(step, size);
}
}
#pragma GCC visibility pop

namespace gr::fde::qa {

class qa_allocations : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_allocations);
    CPPUNIT_TEST(the_counter_sees_a_change_of_filter);
    CPPUNIT_TEST(the_engine_allocates_nothing);
    CPPUNIT_TEST(no_block_allocates);
    CPPUNIT_TEST(nor_does_a_lock_with_words_and_variances);
    CPPUNIT_TEST(nor_does_a_lock_on_fsk);
    CPPUNIT_TEST(nor_do_ofdm_frames);
    CPPUNIT_TEST_SUITE_END();

    dice random{ 1 };
    const vector_f x = random.noise(1 << 16);

    template <class Call>
    void expect_none(const std::string& what, size_t longest, Call call)
    {
        const size_t before = allocations;
        for (int i = 0; i < 300; ++i)
            call(random.any_scale(longest));
        const size_t count = allocations - before;
        CPPUNIT_ASSERT_EQUAL_MESSAGE(what, size_t{ 0 }, count);
    }

    void the_counter_sees_a_change_of_filter()
    {
        const coefficients c;
        engine e(c);
        const size_t before = allocations;
        e.set_coefficients(c);
        CPPUNIT_ASSERT(allocations > before);
    }

    void the_engine_allocates_nothing()
    {
        vector_f y(x.size());
        for (const size_t taps : { 1, 16, 300, 20000 }) {
            for (const size_t block_size : { 0, 64 }) {
                const coefficients c(random.noise(taps), { 1 });
                engine e(c, block_size, 1, block_size == 0 ? 2 : 1);
                e.set_coefficients(c); // taking a change over is part of filtering
                expect_none(text(taps, " taps"), x.size(),
                            [&](size_t n) { e.process(x.data(), y.data(), n); });
            }
        }
    }

    void no_block_allocates()
    {
        // A new estimate does allocate.
        const auto frozen = iq_corrector::make(17, 1e6, true);
        frozen->set_frozen(true);
        const std::vector<block_sptr> blocks{
            equalizer::make(coefficients(random.noise(3000), { 1 }), 3, 0, 100),
            tuner::make(random.noise(500), 10, { 0.1 }, 1),
            fft_filter_ccc::make(2, random.noise(500)),
            freq_xlating_fir_filter_ccc::make(5, random.noise(50), 0.1, 1),
            equalizer::make(coefficients(random.noise(3000), { 1 }), 3, 0, 100, "", 1, 2),
            rational_resampler_ccf::make(3, 4),
            pfb_arb_resampler_ccc::make(1.3, random.noise(900)),
            fir_filter_fff::make(1, std::vector<float>(900, 1)),
            fir_filter_fcc::make(2, random.noise(900)),
            cycle_fft::make(64),
            pair_filter::make({ 1 }, { 2 }, random.noise(64)),
            block_equalizer::make({ 1 }, { 2 }, random.noise(64), 5),
            block_equalizer::make({ 1 }, { 2 }, random.noise(48), 5),
            frozen,
            canceller::make(),
            canceller::make(100, 2, 7, true),
            fm_equalizer::make(),
            soft_demapper::make(digital::constellation_qpsk::make()),
            adaptive_equalizer::make(31, 2, digital::constellation_qpsk::make())
        };
        for (const block_sptr& block : blocks) {
            dynamic_cast<gathering&>(*block).set_max_wait(1);
            hand_driven driver(block);
            int made = 0;
            expect_none(block->name(), 1000, [&](size_t n) {
                made += driver.feed(x.data(), static_cast<int>(n));
            });
            CPPUNIT_ASSERT(made > 1000);
        }
    }

    void nor_does_a_lock_with_words_and_variances()
    {
        vector_f sent = random.symbols(qam(2), 20000);
        for (size_t k = 0; k < sent.size(); ++k)
            sent[k] = k % 500 < 32 ? sent[k % 500] : sent[k];
        const vector_d wave = modulated(sent, 2, 0, 0.35);
        const vector_f heard = over_the_air(wave, 0.01, random.noise(wave.size()), 0.1);
        frame_stream stream(
            { 2, slicer(qam(2)), slice(sent, 0, 32), 0, variant_named("plain"), true });
        std::array<gr_complex, 64> symbols;
        std::array<float, 64> variances;
        size_t at = 0, words = 0;
        const auto feed = [&](size_t n) {
            at += stream.queue().push(&heard.at(at), n);
            while (stream.is_ready())
                words += stream.pull(symbols.data(), 64, variances.data()).opens ==
                         symbol_run::opening::training;
        };
        while (at < 10000)
            feed(100);
        words = 0;
        expect_none("the receiver", 0, [&](size_t) { feed(90); });
        CPPUNIT_ASSERT_EQUAL(size_t{ 27 }, words);
    }

    void nor_does_a_lock_on_fsk()
    {
        vector_f heard = random.noise(160000);
        const vector_f sent = random.symbols(fsk_levels(2), heard.size() / 8);
        double turns = 0;
        for (size_t i = 0; i < heard.size(); ++i)
            heard[i] =
                0.2f * heard[i] + gr_complex(phasor(turns += sent[i / 8].real() / 32));
        fsk_stream stream({ 8, 2, true });
        std::array<gr_complex, 64> symbols;
        size_t at = 0;
        const auto feed = [&](size_t n) {
            at += stream.queue().push(&heard.at(at), n);
            while (stream.is_ready())
                stream.pull(symbols.data(), symbols.size());
        };
        while (at < 50000)
            feed(100);
        expect_none("the FSK receiver", 0, [&](size_t) { feed(300); });
        CPPUNIT_ASSERT(stream.sync().locked());
    }

    void nor_do_ofdm_frames()
    {
        for (const size_t size : { 64, 96 }) {
            std::vector<int> carriers(size);
            std::iota(carriers.begin(), carriers.end(), 0);
            vector_f preamble = random.noise(2 * size);
            if (size == 64) // so that both kinds of search run
                std::copy_n(preamble.begin(), size, &preamble[size]);
            vector_d wave;
            while (wave.size() < 30000) {
                wave.insert(wave.end(), preamble.begin(), preamble.end());
                for (int symbol = 0; symbol < 4; ++symbol)
                    for (const complex_d sample :
                         reference_dft(widen(random.symbols(qam(2), size))))
                        wave.push_back(sample);
            }
            const vector_f heard =
                over_the_air(wave, 0.001, random.noise(wave.size()), 0.01);
            ofdm_stream stream({ static_cast<int>(size),
                                 0,
                                 { carriers },
                                 {},
                                 {},
                                 preamble,
                                 { qam(2), qam(4) } });
            size_t at = 0;
            expect_none("the OFDM receiver", 0, [&](size_t) {
                at += stream.queue().push(&heard.at(at), 100);
                while (stream.next())
                    continue;
            });
            CPPUNIT_ASSERT(stream.frames() + 2 >= 30000 / (6 * size) &&
                           stream.quality().locked());
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_allocations);

} // namespace gr::fde::qa
