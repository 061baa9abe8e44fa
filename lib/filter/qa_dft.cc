// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/dft.h"
#include "qa/reference.h"

namespace gr::fde::qa {

class qa_dft : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_dft);
    CPPUNIT_TEST(any_length_equals_the_reference_and_comes_back);
    CPPUNIT_TEST_SUITE_END();

    void any_length_equals_the_reference_and_comes_back()
    {
        on_each_target([] {
            for (const size_t size : { 16, 17, 32, 64, 127, 129, 1536, 2048, 4099 }) {
                const vector_f x = dice(1).noise(size);
                vector_f y(size);
                dft transform(size);
                transform.forward(x.data(), y.data());
                expect_close(reference_dft(widen(x)), y, text("size ", size));
                transform.inverse(y.data(), y.data());
                for (gr_complex& each : y)
                    each /= static_cast<float>(size);
                expect_close(widen(x), y, text("back from size ", size));
            }
        });
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_dft);

} // namespace gr::fde::qa
