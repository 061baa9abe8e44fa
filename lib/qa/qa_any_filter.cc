// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/methods/method.h"
#include "qa/filter_trial.h"
#include "qa/hand_driven.h"
#include <gnuradio/fde/engine.h>
#include <gnuradio/fde/equalizer.h>
#include <gnuradio/fde/fft_filter.h>
#include <gnuradio/fde/fir_filter_blk.h>
#include <gnuradio/fde/freq_xlating_fir_filter.h>
#include <gnuradio/fde/interp_fir_filter.h>
#include <gnuradio/fde/rational_resampler.h>
#include <gnuradio/fde/simd.h>
#include <gnuradio/fde/tuner.h>
#include <iostream>

namespace gr::fde::qa {
namespace {

template <class Item>
std::vector<Item> as_items(const vector_f& x, size_t first, size_t end)
{
    std::vector<Item> items(end - first);
    for (size_t n = first; n < end; ++n)
        std::memcpy(static_cast<void*>(&items[n - first]), &x[n], sizeof(Item));
    return items;
}

//! Plays a trial. Each call gets memory of its exact size, so a sanitizer sees any
//! overrun.
class trial_player
{
public:
    using channels = std::vector<vector_f>;

    trial_player(const filter_trial& t, dice& random) : d_trial(t), d_random(random) {}

    channels play()
    {
        using complex = gr_complex;
        const filter_trial& t = d_trial;
        if (t.kind == subject::engine)
            return { through_engine() };
        if (t.kind <= subject::packets)
            return through_equalizer();
        if (t.kind == subject::tuner)
            return with_taps<complex, complex, complex>(
                tuner::make(t.filters[0].taps.v, down(), t.frequencies, 1, coefficients(),
                            threads()));
        return t.real_input  ? t.real_taps ? through_stand_in<float, float, float>()
                                           : through_stand_in<float, complex, complex>()
                : t.real_taps ? through_stand_in<complex, complex, float>()
                             : through_stand_in<complex, complex, complex>();
    }

private:
    int up() const { return static_cast<int>(d_trial.up); }
    int down() const { return static_cast<int>(d_trial.down); }
    int threads() const { return static_cast<int>(d_trial.threads); }

    coefficients filter(size_t i) const
    {
        const rails& taps = d_trial.filters[i].taps;
        return coefficients(taps.v, taps.w, { 1 }, static_cast<int>(d_trial.delay));
    }

    template <class Tap>
    std::vector<Tap> taps(size_t i) const
    {
        const vector_f& v = d_trial.filters[i].taps.v;
        return as_items<Tap>(v, 0, v.size());
    }

    size_t end_of(size_t filter) const
    {
        return filter + 1 < d_trial.filters.size() ? d_trial.filters[filter + 1].from
                                                   : d_trial.x.size();
    }

    size_t call_length()
    {
        return d_random.one_in(4) ? d_random.any_scale(d_trial.longest_call)
                                  : d_random.between(1, d_trial.longest_call);
    }

    size_t outputs_for(size_t inputs) const
    {
        return ceil_div(inputs * d_trial.up, d_trial.down);
    }

    vector_f through_engine()
    {
        engine e(filter(0), d_trial.block_size, down(), threads(), up());
        vector_f y;
        for (size_t i = 0, at = 0; i < d_trial.filters.size(); ++i) {
            if (i > 0)
                e.set_coefficients(filter(i));
            while (at < end_of(i)) {
                const size_t n = std::min(call_length(), end_of(i) - at),
                             count = outputs_for(at + n) - outputs_for(at);
                const vector_f in = slice(d_trial.x, at, at + n);
                const bool in_place = d_random.one_in(3);
                vector_f out(std::max({ count, in_place * n, size_t{ 1 } }));
                std::copy_n(in.begin(), in_place * n, out.begin());
                CPPUNIT_ASSERT_EQUAL(
                    count, e.process(in_place ? out.data() : in.data(), out.data(), n));
                y.insert(y.end(), out.data(), out.data() + count);
                at += n;
            }
        }
        return y;
    }

    channels through_equalizer()
    {
        const auto block = equalizer::make(
            filter(0), down(), static_cast<int>(d_trial.block_size),
            static_cast<int>(d_trial.crossfade),
            d_trial.kind == subject::packets ? "length" : "", threads(), up());
        return drive<gr_complex, gr_complex>(block, [&](size_t i, hand_driven& driver) {
            if (d_random.one_in(2))
                return block->set_coefficients(filter(i));
            pmt::pmt_t change = pmt::make_dict();
            const rails& next = d_trial.filters[i].taps;
            for (const auto& [key, rail] : { std::pair("v", &next.v), { "w", &next.w } })
                change = pmt::dict_add(change, pmt::intern(key),
                                       pmt::init_c32vector(rail->size(), *rail));
            driver.tag(0, pmt::intern("fde_coefficients"), change);
        });
    }

    template <class In, class Out, class Tap>
    channels through_stand_in()
    {
        const std::vector<Tap> first = taps<Tap>(0);
        if (d_trial.kind == subject::xlating)
            return with_taps<In, gr_complex, Tap>(
                freq_xlating_fir_filter<In, gr_complex, Tap>::make(
                    down(), first, d_trial.frequencies[0], 1));
        if constexpr (std::is_same_v<In, Out>) {
            if (d_trial.kind == subject::fft)
                return with_taps<In, Out, Tap>(
                    fft_filter<In, Tap>::make(down(), first, threads()));
        }
        if (d_trial.kind == subject::resampler)
            return with_taps<In, Out, Tap>(
                rational_resampler<In, Out, Tap>::make(up(), down(), first));
        if (d_trial.kind == subject::interpolator)
            return with_taps<In, Out, Tap>(
                interp_fir_filter<In, Out, Tap>::make(up(), first));
        return with_taps<In, Out, Tap>(fir_filter_blk<In, Out, Tap>::make(down(), first));
    }

    template <class In, class Out, class Tap, class Block>
    channels with_taps(const std::shared_ptr<Block>& block)
    {
        block->set_max_wait(0); // so that a change falls on a known sample
        return drive<In, Out>(
            block, [&](size_t i, hand_driven&) { block->set_taps(taps<Tap>(i)); });
    }

    //! \param change puts a filter in from the next input on
    template <class In, class Out>
    channels drive(const block_sptr& block,
                   const std::function<void(size_t, hand_driven&)>& change)
    {
        const size_t most_space =
            outputs_for(std::min(d_trial.longest_call, d_trial.x.size())) + 2;
        hand_driven driver(block, static_cast<int>(std::max(
                                      { d_trial.x.size(), most_space, size_t{ 1024 } })));
        size_t first = 0;
        for (const size_t end : d_trial.packet_ends) {
            driver.tag(first, pmt::intern("length"), pmt::from_uint64(end - first));
            first = end;
        }

        channels y(d_trial.frequencies.size());
        size_t given = 0;
        const auto call = [&] {
            const size_t read = block->nitems_read(0),
                         space = d_random.one_in(2)
                                     ? most_space
                                     : 1 + d_random.any_scale(most_space - 1);
            std::vector<std::vector<Out>> out(y.size(), std::vector<Out>(space));
            gr_vector_void_star ports;
            for (std::vector<Out>& port : out)
                ports.push_back(port.data());
            const int made = driver.call(as_items<In>(d_trial.x, read, given).data(),
                                         ports, static_cast<int>(space));
            for (size_t k = 0; k < y.size(); ++k)
                y[k].insert(y[k].end(), out[k].begin(), out[k].begin() + made);
            return made > 0 || block->nitems_read(0) > read;
        };
        // As the scheduler does, it calls only for new input or if the block asks.
        const auto work_off = [&] {
            gr_vector_int required{ 1 };
            for (int idle = 0;; idle = call() ? 0 : idle + 1) {
                CPPUNIT_ASSERT_MESSAGE("it spins", idle < 1000);
                if (block->nitems_read(0) < given)
                    continue;
                if (block->forecast(1, required); required[0] > 0)
                    return;
            }
        };

        for (size_t i = 0; i < d_trial.filters.size(); ++i) {
            if (i > 0)
                change(i, driver);
            while (given < end_of(i)) {
                const size_t n = std::clamp<size_t>(call_length(), 1, end_of(i) - given);
                driver.announce(static_cast<int>(n));
                given += n;
                call();
            }
            if (given == d_trial.x.size())
                driver.end_input();
            work_off();
        }
        return y;
    }

    const filter_trial& d_trial;
    dice& d_random;
};

} // namespace

class qa_any_filter : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_any_filter);
    CPPUNIT_TEST(any_arguments_together_are_exact);
    CPPUNIT_TEST_SUITE_END();

    //! Fewer may well miss a method, as when one seed is run again.
    static constexpr unsigned enough_for_every_method = 100;

    //! The error is measured as the manual promises it: against white noise of power 1.
    static void expect_exact(const filter_trial& t, dice& random)
    {
        const double tolerance = t.kind >= subject::xlating ? 2e-6 : 1e-6;
        const trial_player::channels y = trial_player(t, random).play();
        for (size_t k = 0; k < t.frequencies.size(); ++k) {
            const vector_d expected = t.expected(k);
            CPPUNIT_ASSERT_EQUAL(expected.size(), y.at(k).size());
            double error = 0;
            for (size_t n = 0; n < expected.size(); ++n)
                error += std::norm(complex_d(y[k][n]) - expected[n]);
            error = std::sqrt(error / real(expected.size()));
            CPPUNIT_ASSERT_MESSAGE(text("an error of ", error), error <= tolerance);
        }
    }

    void any_arguments_together_are_exact()
    {
        const char* wanted = std::getenv("FDE_FILTER_SEEDS");
        const std::string range = wanted ? wanted : "0:1000";
        const size_t first = std::stoul(range),
                     end = std::stoul(range.substr(range.find(':') + 1));
        CPPUNIT_ASSERT_MESSAGE("FDE_FILTER_SEEDS must be FIRST:END", first < end);
        const std::vector<size_t> before(methods_made.begin(), methods_made.end());
        const std::vector<std::string> targets = simd_targets();
        const std::string usual = simd_target();

        std::string failures;
        for (size_t seed = first; seed < end; ++seed) {
            dice random(static_cast<unsigned>(seed));
            const filter_trial t(random);
            // Mostly the widest two, which are the quickest and those that users have.
            set_simd_target(
                targets[(seed % 5 == 0 ? seed / 5 : seed % 2) % targets.size()]);
            const std::string name =
                text("seed ", seed, " on ", simd_target(), ": ", t.describe());
            if (wanted) // so that a crash can be traced to its seed
                std::cout << name << '\n' << std::flush;
            try {
                expect_exact(t, random);
            } catch (const std::exception& error) {
                failures += text(name, ": ", error.what(), '\n');
            }
        }
        set_simd_target(usual);
        CPPUNIT_ASSERT_MESSAGE(failures, failures.empty());
        for (size_t kind = 0;
             kind < before.size() && end - first >= enough_for_every_method; ++kind)
            CPPUNIT_ASSERT_MESSAGE(text("no trial drew method_kind ", kind),
                                   methods_made.at(kind) > before[kind]);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_any_filter);

} // namespace gr::fde::qa
