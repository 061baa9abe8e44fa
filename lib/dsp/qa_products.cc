// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/linear_algebra.h"
#include "qa/reference.h"

namespace gr::fde::qa {

class qa_products : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_products);
    CPPUNIT_TEST(any_shape_equals_the_plain_sums);
    CPPUNIT_TEST_SUITE_END();

    void any_shape_equals_the_plain_sums()
    {
        on_each_target([] {
            dice random(1);
            for (int round = 0; round < 60; ++round) {
                const size_t height = random.between(1, 40),
                             width = random.between(1, 40), pitch = random.between(1, 50);
                const vector_d data = widen(random.noise(height + (width - 1) * pitch)),
                               x = widen(random.noise(width));
                vector_d plain(height), conjugate(height);
                for (size_t i = 0; i < height; ++i) {
                    for (size_t j = 0; j < width; ++j) {
                        plain[i] += data[i + j * pitch] * x[j];
                        conjugate[i] += std::conj(data[i + j * pitch]) * x[j];
                    }
                }
                const column_view a{ data.data(), height, width, pitch };
                expect_close(plain, narrow(product(a, x.data())), "A·x");
                expect_close(conjugate, narrow(conjugate_product(a, x.data())),
                             "conj(A)·x");
            }
        });
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_products);

} // namespace gr::fde::qa
