// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/kalman.h"
#include "ofdm/repetition.h"
#include "ofdm/sparse_channel.h"
#include "qa/reference.h"
#include <numeric>

namespace gr::fde::qa {

class qa_ofdm_parts : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_ofdm_parts);
    CPPUNIT_TEST(the_kernels_for_samples_equal_their_definitions);
    CPPUNIT_TEST(soft_decisions_are_the_posterior_means);
    CPPUNIT_TEST(with_no_process_noise_the_kalman_filter_fits_a_line);
    CPPUNIT_TEST(a_repetition_gives_the_start_and_the_carrier);
    CPPUNIT_TEST(a_sparse_channel_keeps_only_its_paths);
    CPPUNIT_TEST_SUITE_END();

    static void check_kernels(size_t n)
    {
        constexpr size_t reach = 3;
        dice random(1);
        const vector_f x = random.noise(n + 2 * reach + max_lanes),
                       taps = random.noise(2 * reach + 1);
        std::vector<float> places = padded<float>(n);
        std::iota(places.begin(), places.end(), -20.0f);
        vector_d turned, filtered;
        complex_d product = 0;
        for (size_t i = 0; i < n; ++i) {
            turned.push_back(complex_d(x[i]) * std::polar(1.0, 2.5 - 0.375 * places[i]));
            filtered.emplace_back(x[i]);
            for (size_t k = 0; k < taps.size(); ++k)
                filtered[i] +=
                    complex_d(taps[k]) * std::conj(complex_d(x[i + 2 * reach - k]));
            product +=
                double{ places[i] } * complex_d(x[i]) * std::conj(complex_d(x[i + 1]));
        }
        const ofdm_kernels kernels = make_ofdm_kernels();
        vector_f y = padded(n);
        kernels.turn(x.data(), places.data(), n, 2.5f, -0.375f, y.data());
        expect_close(turned, slice(y, 0, n), "turn", 1e-5);
        y = x;
        kernels.add_conjugate_fir(&x[reach], n, taps.data(), taps.size(), y.data());
        expect_close(filtered, slice(y, 0, n), "filter");
        expect_close({ product },
                     { kernels.weighted_inner(x.data(), &x[1], places.data(), n) },
                     "product", 1e-5);
    }

    void the_kernels_for_samples_equal_their_definitions()
    {
        on_each_target([] {
            for (const size_t n : { 1, 16, 53 })
                check_kernels(n);
        });
    }

    void soft_decisions_are_the_posterior_means()
    {
        constexpr size_t n = 37;
        const vector_f z = dice(2).noise(n + max_lanes), points = qam(4);
        vector_f levels;
        for (const double level : { -3, -1, 1, 3 })
            levels.emplace_back(level / std::sqrt(10));
        std::vector<float> precisions = padded<float>(n);
        vector_d means, doubts;
        double likelihood = 0;
        for (size_t i = 0; i < n; ++i) {
            precisions[i] = 1 + static_cast<float>(i) / 8;
            double sum = 0, power = 0;
            complex_d mean = 0;
            for (const complex_d point : points) {
                const double weight =
                    std::exp(-0.5 * precisions[i] * std::norm(point - complex_d(z[i])));
                sum += weight;
                mean += weight * point;
                power += weight * std::norm(point);
            }
            means.push_back(mean / sum);
            doubts.emplace_back(power / sum - std::norm(means.back()));
            likelihood += std::log(sum / real(points.size()));
        }
        on_each_target([&] {
            for (const vector_f* given : { &points, &std::as_const(levels) }) {
                vector_f our_means = padded(n);
                std::vector<float> our_doubts = padded<float>(n);
                const decision_job job{ z.data(),
                                        precisions.data(),
                                        0.5f,
                                        n,
                                        given->data(),
                                        given->size(),
                                        given == &levels,
                                        our_means.data(),
                                        our_doubts.data() };
                const ofdm_kernels kernels = make_ofdm_kernels();
                CPPUNIT_ASSERT_DOUBLES_EQUAL(likelihood, kernels.decide(job), 0.01);
                CPPUNIT_ASSERT(kernels.likelihood_bound(job) > likelihood);
                expect_close(means, slice(our_means, 0, n), "means", 1e-4);
                expect_close(doubts, vector_f(our_doubts.data(), &our_doubts[n]),
                             "doubts", 1e-3);
            }
        });
    }

    void with_no_process_noise_the_kalman_filter_fits_a_line()
    {
        rate_kalman<double, double> filter{ 0, 0, 1e6, 1e6 };
        for (const double measured : { 1, 5, 3, 7 }) { // each with a variance of 1
            filter.predict(2, 0, 0);
            const double share = 1 / (1 + filter.variance);
            filter.correct((1 - share) * (measured - filter.value), share);
        }
        CPPUNIT_ASSERT_DOUBLES_EQUAL(6.4, filter.value, 1e-4);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0.8, filter.rate, 1e-4);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0.7, filter.variance, 1e-4);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0.05, filter.rate_variance, 1e-4);
    }

    void a_repetition_gives_the_start_and_the_carrier()
    {
        dice random(3);
        vector_f preamble = random.noise(300);
        CPPUNIT_ASSERT(!repetition::within(preamble, 128, 8));
        for (size_t n = 40; n < 160; ++n)
            preamble[n + 50] = gr_complex(0, 1) * preamble[n];
        const repetition run = repetition::within(preamble, 128, 8).value();
        CPPUNIT_ASSERT_EQUAL(size_t{ 50 }, run.lag);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(40, real(run.first), 2);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(120, real(run.length), 3);

        vector_d wave(2000);
        std::copy(preamble.begin(), preamble.end(), &wave[700]);
        vector_f x = over_the_air(wave, 0.004, random.noise(wave.size()), 0.1);
        for (gr_complex& each : x)
            each += 5;
        sample_queue queue({ 1000, 1000, 1000, 0, 0 });
        queue.push(x.data(), x.size());
        repetition_detector detector(run, 0.5);
        const auto peak = detector.next(queue, INT64_MAX).value();
        CPPUNIT_ASSERT(std::abs(peak.start - 700) <= detector.uncertainty());
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0.004, peak.carrier, 1e-4);
        CPPUNIT_ASSERT(!detector.next(queue, INT64_MAX));
    }

    void a_sparse_channel_keeps_only_its_paths()
    {
        constexpr size_t length = 400;
        constexpr double level = 0.1;
        dice random(4);
        const ofdm_format format(128, 32, { { 1 } }, {}, {}, random.noise(length),
                                 { qam(2) });
        const ofdm_layout& layout = ofdm_layout::of(format);
        sparse_channel channel(layout);
        vector_d taps(channel.taps().size());
        taps[channel.reach()] = 1;
        taps[channel.reach() - 5] = { 0, 0.3 };
        taps[channel.reach() + 31] = -0.05;
        const vector_d echoed = reference_convolution(widen(layout.preamble), taps);
        const vector_f heard =
            over_the_air(slice(echoed, channel.reach(), channel.reach() + length), 0,
                         random.noise(length), level);
        const double noise = level * level * energy(random.noise(10000)) / 10000;
        const std::vector<float> weights(length + max_lanes, 1);
        vector_f residual = padded(length);
        for (int round = 0; round < 6; ++round) {
            std::transform(heard.begin(), heard.end(), channel.model(), residual.begin(),
                           std::minus<>());
            channel.refine(residual.data(), weights.data(), noise);
        }
        // Least squares would leave the noise of all 127 taps, and this that of 15.
        expect_close(taps, channel.taps(), "taps", std::sqrt(15 * noise / length));
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_ofdm_parts);

} // namespace gr::fde::qa
