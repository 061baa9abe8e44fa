// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/reference.h"
#include <algorithm>
#include <bitset>
#include <gnuradio/fde/order.h>
#include <numeric>

namespace gr::fde::qa {

class qa_order : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_order);
    CPPUNIT_TEST(the_known_figures_come_out_for_64_points);
    CPPUNIT_TEST(counts_follow_the_definition_at_every_word_length);
    CPPUNIT_TEST(no_order_of_128_points_beats_the_search);
    CPPUNIT_TEST(large_orders_beat_the_plain_one);
    CPPUNIT_TEST(the_model_ends_in_the_dft);
    CPPUNIT_TEST(bad_input_is_refused_by_name);
    CPPUNIT_TEST_SUITE_END();

    using order_t = std::vector<int>;

    static int toggles(int a, int b, int size, int bits)
    {
        const auto word = [bits](double x) {
            return std::llround(std::ldexp(x, bits - 2)) & ((1LL << bits) - 1);
        };
        size_t count = 0;
        for (int lane = 0; lane < 8; ++lane) {
            const double p = -2 * M_PI * a * lane / size, q = -2 * M_PI * b * lane / size;
            count += std::bitset<32>(word(std::cos(p)) ^ word(std::cos(q))).count() +
                     std::bitset<32>(word(std::sin(p)) ^ word(std::sin(q))).count();
        }
        return static_cast<int>(count);
    }

    void the_known_figures_come_out_for_64_points()
    {
        for (const auto& [bits, least, reference, most] :
             { std::array{ 12, 507, 577, 596 }, { 16, 707, 809, 827 } }) {
            order_t order{ 0, 1, 2, 3, 4, 5, 6, 7 }, counts;
            do {
                if (is_pair_adjacent(order))
                    counts.push_back(toggle_count(order, bits));
            } while (std::next_permutation(order.begin(), order.end()));
            std::sort(counts.begin(), counts.end());
            CPPUNIT_ASSERT_EQUAL(size_t{ 960 }, counts.size());
            CPPUNIT_ASSERT_EQUAL(least, counts.front());
            CPPUNIT_ASSERT_EQUAL(most, counts.back());
            CPPUNIT_ASSERT_EQUAL(reference, toggle_count(reference_order(), bits));
            CPPUNIT_ASSERT_EQUAL(least, toggle_count(low_toggle_order(64, bits), bits));
        }
        CPPUNIT_ASSERT(is_pair_adjacent({ 0, 7, 1, 6, 2, 5, 3, 4 }));
        CPPUNIT_ASSERT(!is_pair_adjacent({ 0, 7, 2, 5, 3, 4, 1, 6 }));
    }

    void counts_follow_the_definition_at_every_word_length()
    {
        dice random(1);
        for (int bits = 4; bits <= 32; ++bits) {
            const int size = 64 << bits % 5;
            order_t order = default_order(size);
            std::shuffle(order.begin(), order.end(), random.engine);
            int expected = 0;
            for (size_t i = 1; i < order.size(); ++i)
                expected += toggles(order[i - 1], order[i], size, bits);
            CPPUNIT_ASSERT_EQUAL(expected, toggle_count(order, bits));
        }
    }

    void no_order_of_128_points_beats_the_search()
    {
        for (const int bits : { 4, 16, 32 }) {
            int step[16][16];
            for (int i = 0; i < 256; ++i)
                step[i / 16][i % 16] = toggles(i / 16, i % 16, 128, bits);
            int least = 1 << 30;
            const std::function<void(int, int, int)> extend = [&](int used, int last,
                                                                  int cost) {
                if (used == 0xffff)
                    least = std::min(least, cost);
                for (int set = 0; set < 16 && cost < least; ++set) {
                    const int partner = (16 - set) % 16;
                    if ((used >> set & 1) == 0)
                        extend(used | 1 << set | 1 << partner, partner,
                               cost + (used ? step[last][set] : 0) + step[set][partner]);
                }
            };
            extend(0, 0, 0);
            CPPUNIT_ASSERT_EQUAL(least, toggle_count(low_toggle_order(128, bits), bits));
        }
    }

    void large_orders_beat_the_plain_one()
    {
        for (int size = 256; size <= 65536; size *= 2) {
            order_t plain{ 0 };
            for (int set = 1; set < size / 16; ++set)
                plain.insert(plain.end(), { set, size / 8 - set });
            plain.push_back(size / 16);
            const int bits = size == 1024 ? 4 : size == 256 ? 32 : 16;
            const order_t found = low_toggle_order(size, bits);
            CPPUNIT_ASSERT_EQUAL(plain.size(), found.size());
            CPPUNIT_ASSERT(is_pair_adjacent(found) &&
                           is_pair_adjacent(default_order(size)));
            CPPUNIT_ASSERT(toggle_count(found, bits) < toggle_count(plain, bits));
        }
        CPPUNIT_ASSERT(low_toggle_order(2048) == low_toggle_order(2048));
    }

    void the_model_ends_in_the_dft()
    {
        const vector_f x = dice(2).noise(64);
        const order_t order = reference_order();
        const auto trace = trace_pipeline(x, order);
        const vector_d bins = reference_dft(widen(x));
        for (size_t i = 0; i < 8; ++i) {
            expect_close(reference_dft(widen(slice(x, i, 64, 8))),
                         slice(trace[1], i, 64, 8), "a lane's FFT");
            expect_close(slice(bins, order[i], 64, 8), slice(trace[4], 8 * i, 8 * i + 8),
                         "a set");
        }
        const auto words = twiddle_words(order, 32);
        vector_d turned;
        for (size_t i = 0; i < 64; ++i)
            turned.push_back(complex_d(trace[2][i]) *
                             complex_d(words[i][0], words[i][1]) / 0x1p30);
        expect_close(turned, trace[3], "the twiddles");
    }

    void bad_input_is_refused_by_name()
    {
        expect_refusal([] { low_toggle_order(100); }, { "fft_size", "100" });
        expect_refusal([] { low_toggle_order(131072); }, { "65536", "131072" });
        expect_refusal([] { low_toggle_order(64, 3); }, { "bits", "3" });
        expect_refusal([] { toggle_count(reference_order(), 33); }, { "bits", "33" });
        expect_refusal([] { toggle_count({ 0, 1, 2 }); }, { "order", "3" });
        const std::vector<int> twice{ 0, 1, 2, 3, 4, 5, 6, 6 },
            negative{ 0, 1, 2, 3, 4, 5, 6, -1 };
        expect_refusal([&] { is_pair_adjacent(twice); }, { "permutation", "6 twice" });
        expect_refusal([&] { is_pair_adjacent(negative); }, { "permutation", "-1" });
        expect_refusal([] { trace_pipeline(vector_f(63)); }, { "63", "64" });
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_order);

} // namespace gr::fde::qa
