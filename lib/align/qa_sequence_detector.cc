// SPDX-License-Identifier: GPL-3.0-or-later
#include "align/sequence_detector.h"
#include "qa/reference.h"

namespace gr::fde::qa {

class qa_sequence_detector : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_sequence_detector);
    CPPUNIT_TEST(one_filter_gives_the_correlation_coefficient);
    CPPUNIT_TEST(it_finds_any_level_carrier_and_offset);
    CPPUNIT_TEST(noise_passes_the_threshold_as_often_as_is_promised);
    CPPUNIT_TEST_SUITE_END();

    static double coefficient_squared(const gr_complex* x, const vector_f& sequence)
    {
        const double n = real(sequence.size());
        complex_d sum_x = 0, sum_s = 0, cross = 0;
        double power_x = 0, power_s = 0;
        for (size_t i = 0; i < sequence.size(); ++i) {
            const complex_d a = x[i], b = sequence[i];
            sum_x += a;
            sum_s += b;
            cross += a * std::conj(b);
            power_x += std::norm(a);
            power_s += std::norm(b);
        }
        return std::norm(cross - sum_x * std::conj(sum_s) / n) /
               ((power_x - std::norm(sum_x) / n) * (power_s - std::norm(sum_s) / n));
    }

    void one_filter_gives_the_correlation_coefficient()
    {
        on_each_target([] {
            dice random(1);
            for (int round = 0; round < 8; ++round) {
                const vector_f sequence = random.noise(random.between(8, 300));
                sequence_detector detector(sequence, 0);
                const size_t count = random.between(1, detector.places());
                const vector_f x = random.noise(count + sequence.size() - 1);
                const std::vector<float>& found = detector.scan(x.data(), count);
                for (size_t i = 0; i < count; ++i)
                    CPPUNIT_ASSERT_DOUBLES_EQUAL(coefficient_squared(&x[i], sequence),
                                                 found[i], 1e-5);
            }
        });
    }

    void it_finds_any_level_carrier_and_offset()
    {
        on_each_target([] {
            dice random(2);
            for (int round = 0; round < 12; ++round) {
                const vector_f sequence = random.symbols(qam(2), random.between(32, 128));
                const double carrier = random.uniform(-0.2, 0.2);
                const complex_d gain =
                    std::polar(std::pow(10, random.uniform(-1, 2)), random.uniform(0, 7));
                sequence_detector detector(sequence, 0.2);
                const size_t place = random.between(0, detector.places() - 1);
                vector_f x = random.noise(detector.places() + sequence.size() - 1);
                for (size_t i = 0; i < sequence.size(); ++i)
                    x[place + i] = gr_complex(gain * phasor(carrier * real(i)) *
                                              complex_d(sequence[i]));
                for (gr_complex& z : x)
                    z += gr_complex(2, -1);

                const std::vector<float>& found =
                    detector.scan(x.data(), detector.places());
                CPPUNIT_ASSERT(found[place] ==
                               *std::max_element(found.begin(), found.end()));
                CPPUNIT_ASSERT(found[place] > 0.97 * sequence_detector::between_carriers);
                const sequence_detector::match best = detector.best_at(&widen(x)[place]);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(1, best.likeness, 0.005);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(carrier, best.carrier,
                                             0.03 / real(sequence.size()));
                CPPUNIT_ASSERT(std::abs(best.gain / gain - 1.0) < 0.1);
            }
        });
    }

    // The promise is for any timing, so whole samples must stay a few times below it.
    void noise_passes_the_threshold_as_often_as_is_promised()
    {
        constexpr double chance = 0.01;
        dice random(3);
        for (const size_t length : { 16, 64 }) {
            sequence_detector detector(random.symbols(qam(2), length), 0.2);
            const double threshold = likeness_threshold(real(length), 0.4, chance);
            double passed = 0, tried = 0;
            for (int round = 0; round < 300; ++round) {
                const vector_f x = random.noise(detector.places() + length - 1);
                for (const float likeness : detector.scan(x.data(), detector.places())) {
                    passed += likeness > threshold;
                    ++tried;
                }
            }
            CPPUNIT_ASSERT_MESSAGE(text(passed / tried),
                                   passed < chance * tried &&
                                       passed > chance * tried / 15);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_sequence_detector);

} // namespace gr::fde::qa
