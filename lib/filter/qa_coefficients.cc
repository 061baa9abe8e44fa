// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/coefficient_data.h"
#include "qa/reference.h"
#include <gnuradio/fde/engine.h>

namespace gr::fde::qa {

class qa_coefficients : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_coefficients);
    CPPUNIT_TEST(the_pair_is_half_the_sum_and_difference);
    CPPUNIT_TEST(a_cascade_equals_two_filters_in_a_row);
    CPPUNIT_TEST(bins_of_any_length_give_their_response);
    CPPUNIT_TEST(an_edit_keeps_the_other_parts);
    CPPUNIT_TEST(bad_input_is_refused_by_name);
    CPPUNIT_TEST_SUITE_END();

    static vector_f filtered(const coefficients& c, vector_f x)
    {
        engine(c).process(x.data(), x.data(), x.size());
        return x;
    }

    void the_pair_is_half_the_sum_and_difference()
    {
        const coefficients c({ 3, 2 }, { 1 }, { 1, { 0, 1 } }, 5);
        CPPUNIT_ASSERT((c.direct() == vector_f{ 2, { 1, 2 }, { 0, 1 } }));
        CPPUNIT_ASSERT((c.conjugate() == vector_f{ 1, { 1, 1 }, { 0, 1 } }));
        CPPUNIT_ASSERT_EQUAL(5, c.delay());

        const vector_f taps = dice(1).noise(5000);
        CPPUNIT_ASSERT(is_linear(coefficients(taps, taps, taps)));
        CPPUNIT_ASSERT(!is_linear(c));
    }

    void a_cascade_equals_two_filters_in_a_row()
    {
        dice random(2);
        for (const size_t n : { 1, 9, 3000 }) {
            const rails a{ random.noise(n), random.noise(n + 2), random.noise(3) };
            const rails b{ random.noise(2), random.noise(n), random.noise(n + 1) };
            const coefficients both =
                coefficients(a.v, a.w, a.h, 2).then(coefficients(b.v, b.w, b.h, 3));
            const vector_f x = random.noise(30000);
            expect_close(b(a(x)), filtered(both, x), text("length ", n));
            CPPUNIT_ASSERT_EQUAL(5, both.delay());
        }
    }

    void bins_of_any_length_give_their_response()
    {
        dice random(3);
        for (const size_t n : { 1, 2, 7, 64, 1000, 10007, 65536 }) {
            const vector_f V = random.noise(n), W = random.noise(1), H = random.noise(n);
            for (const std::optional<int> delay : { std::optional<int>(), { 0 } }) {
                const coefficients c = coefficients::from_bins(V, W, H, delay);
                CPPUNIT_ASSERT_EQUAL(delay.value_or(static_cast<int>(n / 2)), c.delay());
                for (const double sign : { 1, -1 }) {
                    vector_d expected(n);
                    for (size_t k = 0; k < n; ++k)
                        expected[k] = (complex_d(V[k]) + sign * complex_d(W[0])) *
                                      complex_d(H[k]) / 2.0 *
                                      phasor(-static_cast<double>(k * c.delay() % n) /
                                             static_cast<double>(n));
                    const vector_f& taps = sign > 0 ? c.direct() : c.conjugate();
                    expect_close(expected, narrow(reference_dft(widen(taps))),
                                 text(n, " bins"), 5e-7);
                }
            }
        }
    }

    void an_edit_keeps_the_other_parts()
    {
        coefficient_edit edit;
        edit.h = vector_f{ 2 };
        const coefficients from_rails =
            edit.applied_to(coefficients({ 3 }, { 1 }, { 5 }, 4));
        const coefficients from_pair =
            edit.applied_to(coefficients::from_pair({ 2 }, { 1 }, 4));
        for (const coefficients& c : { from_rails, from_pair }) {
            CPPUNIT_ASSERT(c.direct() == vector_f{ 4 } && c.conjugate() == vector_f{ 2 });
            CPPUNIT_ASSERT_EQUAL(4, c.delay());
        }
    }

    void bad_input_is_refused_by_name()
    {
        const vector_f one{ 1 }, two{ 1, 2 }, three{ 1, 2, 3 }, with_nan{ 1, NAN },
            half(max_taps / 2 + 1);
        expect_refusal([&] { (void)coefficients({}, one, one); }, { "v is empty" });
        expect_refusal([&] { (void)coefficients(one, with_nan, one); },
                       { "w[1]", "nan" });
        expect_refusal([&] { (void)coefficients(one, one, { INFINITY }); },
                       { "h[0]", "inf" });
        expect_refusal([&] { (void)coefficients(one, one, one, -2); }, { "delay", "-2" });
        expect_refusal([&] { (void)coefficients({ 1e30f }, one, { 1e30f }); },
                       { "not finite" });
        expect_refusal([&] { (void)coefficients(half, one, half); },
                       { "4194305", "4194304" });
        expect_refusal([&] { coefficients(half).then(coefficients(half)); },
                       { "4194304" });
        expect_refusal([&] { coefficients::from_pair(two, one); }, { "direct has 2" });
        expect_refusal([&] { coefficients::from_bins(two, one, three); },
                       { "V has 2", "3" });
        expect_refusal([&] { coefficients::from_bins(two, one, one, 2); }, { "delay" });
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_coefficients);

} // namespace gr::fde::qa
