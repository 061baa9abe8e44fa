// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/reference.h"
#include "receiver/frame/variance_estimator.h"

namespace gr::fde::qa {

class qa_variances : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_variances);
    CPPUNIT_TEST(the_curve_undoes_what_bpsk_decisions_hide);
    CPPUNIT_TEST(edges_are_found_however_the_symbols_come);
    CPPUNIT_TEST(a_long_stream_keeps_its_precision);
    CPPUNIT_TEST_SUITE_END();

    void the_curve_undoes_what_bpsk_decisions_hide()
    {
        const slicer bpsk({ 1, -1 });
        const noise_curve unknown(bpsk, noise_curve::level::unknown),
            nominal(bpsk, noise_curve::level::nominal);
        for (const double noise : { 0.01, 0.3, 0.7, 1.5 }) {
            // The mean of a folded normal distribution.
            const double size = std::sqrt(noise / pi) * std::exp(-1 / noise) +
                                std::erf(1 / std::sqrt(noise));
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                1, nominal.true_noise(2 + noise - 2 * size) / noise, 0.02);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                1, unknown.true_noise((1 + noise) / (size * size) - 1) / noise, 0.04);
        }
    }

    static std::vector<float> variances_of(const vector_f& z,
                                           const std::function<size_t()>& call)
    {
        const slicer points(qam(2));
        variance_estimator estimator(points);
        std::vector<float> all;
        const auto collect = [&] {
            all.insert(all.end(), estimator.at(static_cast<int64_t>(all.size())),
                       estimator.at(estimator.end()));
            estimator.forget_before(estimator.end());
        };
        vector_f decisions;
        for (const gr_complex each : z)
            decisions.push_back(points.at(each).nearest);
        for (size_t at = 0, n = 0; at < z.size(); at += n) {
            n = std::min(call(), z.size() - at);
            estimator.add(&z[at], &decisions[at], n);
            collect();
        }
        estimator.finish();
        collect();
        CPPUNIT_ASSERT_EQUAL(z.size(), all.size());
        return all;
    }

    void edges_are_found_however_the_symbols_come()
    {
        dice random(1);
        vector_f z = random.symbols(qam(2), 6000);
        const vector_f hiss = random.noise(z.size());
        const auto unit = static_cast<float>(std::sqrt(real(z.size()) / energy(hiss)));
        const auto is_pulse = [](size_t k) { return k % 1000 >= 300 && k % 1000 < 350; };
        const auto is_gone = [](size_t k) { return k % 1000 >= 600 && k % 1000 < 800; };
        for (size_t k = 0; k < z.size(); ++k)
            z[k] = (is_gone(k) ? 0 : z[k]) + (is_pulse(k) ? 1 : 0.1f) * unit * hiss[k];
        for (const size_t longest : { 1, 48 }) {
            const std::vector<float> found =
                variances_of(z, [&] { return random.between(1, longest); });
            for (size_t k = 5; k + 5 < z.size(); ++k) {
                const bool is_clean = !is_pulse(k - 5) && !is_pulse(k + 5) &&
                                      !is_gone(k - 5) && !is_gone(k + 5);
                if (is_pulse(k) || is_gone(k) || is_clean)
                    CPPUNIT_ASSERT_MESSAGE(
                        text(k, ": ", found[k]),
                        is_pulse(k)  ? found[k] > 0.3
                        : is_gone(k) ? found[k] > 1000
                                     : std::abs(std::log(found[k] / 0.01)) < 0.5);
            }
        }
    }

    void a_long_stream_keeps_its_precision()
    {
        dice random(2);
        vector_f z = random.symbols(qam(2), 4000);
        for (size_t k = 0; k < z.size(); ++k)
            z[k] = k < 1000 ? 1e6f * z[k]
                            : z[k] * gr_complex(1, k % 2 == 0 ? 1e-3f : -1e-3f);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1e-6, variances_of(z, [] { return 48; }).back(),
                                     1e-8);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_variances);

} // namespace gr::fde::qa
