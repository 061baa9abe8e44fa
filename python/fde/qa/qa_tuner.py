# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
from gnuradio import analog, blocks, fde, gr
from gnuradio.filter import firdes
from support import (Case, Chain, LiveChain, convolve, db, limit_calls, noise, printed_by, tag,
                     through, wait_until)

RATE = 2.4e6
LOW_PASS = firdes.low_pass(1, RATE, 16e3, 7e3)


def tuned(x, taps, decimation, frequency):
    """`frequency` is one number, or one for each sample."""
    turns = np.cumsum(np.broadcast_to(frequency, len(x)).astype(np.longdouble) / RATE) % 1
    shift = np.exp(-2j * np.pi * np.r_[0, turns[:-1]].astype(float))
    return convolve(x * shift, taps)[::decimation]


def run(block, x, channels, tags=(), most_items=10**8):
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(channels)]
    graph.connect(blocks.vector_source_c(x.tolist(), tags=list(tags)), block)
    for number, sink in enumerate(sinks):
        graph.connect((block, number), sink)
    limit_calls([block], most_items)
    graph.run()
    return sinks


class Tuner(Case):
    def test_random_channels_against_double_precision(self):
        rng = np.random.default_rng(1)
        for trial in range(40):
            decimation, length = int(2**rng.uniform(0, 7.5)), int(rng.integers(1, 40000))
            taps, x = noise(int(2**rng.uniform(0, 12)), trial), noise(length + 5000, 100 + trial)
            taps = taps.real if trial % 2 else taps
            frequencies = rng.uniform(-RATE / 2, RATE / 2, rng.choice([1, 2, 5, 17]))
            front = fde.iq_correction(1, 5, 0.2) if trial % 3 == 0 else fde.coefficients()
            block = fde.tuner(taps, decimation, frequencies, RATE, front, 1 + trial % 4)
            sinks = run(block, x, len(frequencies), most_items=int(rng.choice([7, 500, 10**8])))
            for sink, f in zip(sinks, frequencies):
                self.assert_close(sink.data(), tuned(through(front, x), taps, decimation, f), 2e-6)

    def test_the_phase_does_not_drift(self):
        """A constant comes out as the oscillator itself."""
        length, frequency = 200_000_000, 1234.567
        source = analog.sig_source_c(RATE, analog.GR_CONST_WAVE, 0, 1)
        y = Chain(source, blocks.head(8, length), fde.tuner(LOW_PASS, 50, [frequency], RATE),
                  blocks.skiphead(8, length // 50 - 100)).run()
        n = np.arange(length - 5000, length, 50)
        gain = np.exp(2j * np.pi * frequency / RATE * np.arange(len(LOW_PASS))) @ LOW_PASS
        self.assert_close(y, gain * np.exp(-2j * np.pi * (frequency / RATE * n % 1)), 1e-5)

    def assert_retuned(self, y, x, before, after, at):
        """Exact, but for a transient of one filter length that is no larger than the signal."""
        expected = tuned(x, LOW_PASS, 50, np.where(np.arange(len(x)) < at, before, after))
        transient = slice(at // 50, (at + len(LOW_PASS)) // 50 + 1)
        self.assert_close(np.delete(y, transient), np.delete(expected, transient), 2e-6)
        self.assertLess(max(np.abs(y[transient])), 2 * max(abs(expected)))

    def test_a_tag_retunes_one_channel_from_its_sample(self):
        x, block = noise(60000, 2), fde.tuner(LOW_PASS, 50, [1e5, -3e5], RATE)
        change = tag(20011, "fde_tune", pmt.to_pmt({"freq": 777e3, "chan": 1}))
        first, second = run(block, x, 2, [change])
        self.assert_close(first.data(), tuned(x, LOW_PASS, 50, 1e5), 2e-6)
        self.assert_retuned(second.data(), x, -3e5, 777e3, 20011)
        self.assertEqual((block.frequency(), block.frequency(1)), (1e5, 777e3))

    def test_a_second_run_forgets_what_tags_did(self):
        tags = [tag(900, "fde_tune", pmt.to_pmt({"freq": 7e5})),
                tag(950, "fde_coefficients", pmt.to_pmt({"h": [2.0]}))]
        chain = Chain(noise(2000, 1), fde.tuner([1, 1], 1, [1e5], RATE), tags=tags)
        first = chain.run()
        chain.stages[0].rewind()
        chain.sink.reset()
        self.assert_close(chain.run(), first)

    def test_a_setter_lasts_even_if_a_tag_got_there_first(self):
        x, block = noise(2000, 1), fde.tuner([1, 1], 1, [1e5], RATE)
        run(block, x, 1, [tag(900, "fde_tune", pmt.to_pmt({"freq": 7e5}))])
        block.set_frequencies([7e5])
        self.assert_close(run(block, x, 1)[0].data(), tuned(x, [1, 1], 1, 7e5), 2e-6)

    def test_a_retune_after_a_change_of_simd_target(self):
        self.addCleanup(fde.set_simd_target, fde.simd_target())
        x, frequencies = noise(60000, 2), [1e5, -3e5, 5e5, 0]
        for first, second in zip(fde.simd_targets(), np.roll(fde.simd_targets(), 1)):
            fde.set_simd_target(first)
            block = fde.tuner(LOW_PASS, 50, [7] * 4, RATE)
            fde.set_simd_target(second)
            block.set_frequencies(frequencies)
            for sink, f in zip(run(block, x, 4), frequencies):
                self.assert_close(sink.data(), tuned(x, LOW_PASS, 50, f), 2e-6)

    def test_silence_is_exactly_zero_on_every_channel(self):
        x = noise(60000, 3) * (np.arange(60000) // 7001 % 2)
        for front in fde.coefficients(), fde.coefficients(noise(40, 1), noise(40, 2)):
            under = np.convolve(x != 0, np.ones(len(LOW_PASS) + len(front.direct) - 1))
            for sink in run(fde.tuner(LOW_PASS, 50, np.arange(5) * 1e5, RATE, front), x, 5):
                np.testing.assert_array_equal(np.array(sink.data()) == 0, under[:len(x):50] == 0)

    def test_the_front_comes_by_message(self):
        block = fde.tuner([1], 1, [0], RATE)
        with LiveChain(block) as chain:
            block.to_basic_block()._post(pmt.intern("coefficients"), pmt.to_pmt({"w": [3.0]}))
            wait_until(lambda: chain.feed(np.full(1, 1 + 1j)) or chain.output()[-1] != 1 + 1j)
        self.assert_close(chain.output()[-1], 1 + 3j)

    def test_a_setter_or_a_message_keeps_the_phase(self):
        x = noise(40000, 3)
        for message in [None, pmt.to_pmt({"freq": -5e4}),
                        pmt.cons(pmt.intern("freq"), pmt.from_double(-5e4))]:
            block = fde.tuner(LOW_PASS, 50, [123456.7], RATE)
            with LiveChain(block) as chain:
                chain.feed(x[:20001], 401)
                if message is None:
                    block.set_frequency(-5e4)
                else:
                    block.to_basic_block()._post(pmt.intern("tune"), message)
                wait_until(lambda: block.frequency() == -5e4)
                chain.feed(x[20001:], 800)
            self.assert_retuned(chain.output(), x, 123456.7, -5e4, 20001)

    def test_new_taps_and_a_new_front(self):
        x, taps, front = noise(30000, 4), noise(200, 5), fde.coefficients([1], [0.5j])
        block = fde.tuner(LOW_PASS, 10, [2e5], RATE)
        with LiveChain(block) as chain:
            chain.feed(x[:10000], 1000)
            block.set_taps(taps)
            chain.feed(x[10000:20000], 2000)
            block.set_front(front)
            chain.feed(x[20000:], 3000)
        y = chain.output()
        self.assert_close(y[1000:2000], tuned(x, taps, 10, 2e5)[1000:2000], 2e-6)
        self.assert_close(y[2020:], tuned(through(front, x), taps, 10, 2e5)[2020:], 2e-6)

    def test_the_front_removes_an_image_before_the_shift(self):
        x = through(fde.iq_impairment(1, 5, 0.1), np.exp(2j * np.pi * 0.2 * np.arange(20000)))
        for front, low, high in [(fde.coefficients(), -30, 0),
                                 (fde.iq_correction(1, 5, 0.1), -200, -65)]:
            (image,) = run(fde.tuner(LOW_PASS, 50, [-0.2 * RATE], RATE, front), x, 1)
            self.assertTrue(low < db(np.mean(np.abs(image.data()[50:])**2)) < high)

    def test_each_channel_gets_its_own_tags(self):
        tags = [tag(0, "rx_freq", 1e8), tag(100, "rx_rate", RATE), tag(530, "mark", 7)]
        sinks = run(fde.tuner(LOW_PASS, 50, [1e5, -3e5], RATE), noise(2000, 1), 2, tags)
        for sink, f in zip(sinks, [1e5, -3e5]):
            self.assertEqual([(t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags()],
                             [(0, "rx_freq", 1e8 + f), (2, "rx_rate", 48e3), (11, "mark", 7)])

    def test_bad_arguments(self):
        block = fde.tuner([1], 1, [5, 6], RATE)
        self.assert_refused("frequenc.*nan", fde.tuner, [1], 1, [np.nan], RATE)
        self.assert_refused("1024", fde.tuner, [1], 1, np.zeros(1025), RATE)
        self.assert_refused("frequencies", fde.tuner, [1], 1, [], RATE)
        self.assert_refused("sample_rate", fde.tuner, [1], 1, [0], 0)
        self.assert_refused("channel.*2", block.set_frequency, 0, 2)
        self.assert_refused("inf", block.set_frequencies, [1, np.inf])
        self.assert_refused("taps", block.set_taps, [])
        self.assertEqual([block.frequency(0), block.frequency(1)], [5, 6])

    def test_a_bad_retune_warns_once_and_changes_nothing(self):
        for change in ["{'freq': float('nan')}", "{'freq': 1.0, 'chan': 1}", "{'chan': 0}", "'x'"]:
            said = printed_by(f"t = fde.tuner([1], 1, [0], 8); y = Chain([1] * 9, t, tags=[tag(3, "
                              f"'fde_tune', {change})]).run(); assert y.tolist() == [1] * 9")
            self.assertEqual(said.count("warning"), 1, said)
