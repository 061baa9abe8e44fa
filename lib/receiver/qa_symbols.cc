// SPDX-License-Identifier: GPL-3.0-or-later
#include "qa/reference.h"
#include "receiver/symbol_stream.h"

namespace gr::fde::qa {

class qa_symbols : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_symbols);
    CPPUNIT_TEST(symbols_do_not_depend_on_the_calls);
    CPPUNIT_TEST_SUITE_END();

    static vector_f symbols_of(const adaptive_options& options,
                               const vector_f& x,
                               const std::vector<size_t>& marks,
                               const std::function<size_t()>& call)
    {
        symbol_stream stream(options);
        vector_f y(x.size() + marks.size());
        size_t made = 0;
        for (size_t at = 0; at < x.size() || stream.has_symbols();) {
            if (stream.is_ready()) {
                made += stream.pull(&y[made], call()).count;
                continue;
            }
            const size_t taken =
                stream.queue().push(x.data() + at, std::min(call(), x.size() - at));
            for (const size_t mark : marks)
                if (mark >= at && mark < at + taken)
                    stream.queue().mark(static_cast<int64_t>(mark), 1);
            at += taken;
            stream.queue().set_ended(at == x.size());
        }
        return slice(y, 0, made);
    }

    void symbols_do_not_depend_on_the_calls()
    {
        dice random(2);
        const vector_f points{ { 1, 1 }, { -1, 1 }, { 1, -1 }, { -1, -1 } };
        for (int round = 0; round < 12; ++round) {
            const size_t sps = random.between(1, 4), ntaps = random.between(1, 24);
            vector_f sent(1500);
            for (size_t k = 0; k < sent.size(); ++k)
                sent[k] = k < 700 ? points[random.between(0, 3)] : sent[k - 700];
            vector_f x = random.noise(sent.size() * sps);
            for (size_t n = 0; n < x.size(); ++n)
                x[n] =
                    0.001f * x[n] + (n % sps == 0 ? gr_complex(0, 3) * sent[n / sps] : 0);
            const adaptive_options options{ ntaps, sps,  points, slice(sent, 0, 150),
                                            false, true, 0.15 };
            const std::vector<size_t> marks{ 0, 700 * sps, 1400 * sps };
            const vector_f whole = symbols_of(options, x, marks, [] { return 1 << 20; });
            expect_close(widen(sent), whole, "the symbols", 0.01);
            expect_close(
                widen(whole),
                symbols_of(options, x, marks, [&] { return 1 + random.any_scale(300); }),
                "small calls", 1e-5);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_symbols);

} // namespace gr::fde::qa
