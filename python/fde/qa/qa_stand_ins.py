# SPDX-License-Identifier: GPL-3.0-or-later
"""The stand-ins, beside the installed stock blocks."""

import numpy as np
import pmt
from gnuradio import fde, filter
from support import Case, LiveChain, convolve, noise, run_typed, tag, values, wait_until

FFT_FILTERS = [f"fft_filter_{kind}" for kind in ("ccc", "ccf", "fff")]
XLATING = [f"freq_xlating_fir_filter_{kind}" for kind in ("ccc", "ccf", "fcc", "fcf")]


class StandIns(Case):
    def assert_as_stock(self, name, arguments, x, prepare=lambda block: None, most_items=10**8):
        """The stock blocks lose a tail, and their oscillator drifts."""
        tags = [tag(at, "mark", at) for at in (0, 1, 777, 2001)]
        ours, stock = (getattr(module, name)(*arguments) for module in (fde, filter))
        prepare(ours), prepare(stock)
        y, y_tags = run_typed(name, ours, x, tags, most_items)
        expected, expected_tags = run_typed(name, stock, x, tags)
        self.assertEqual(len(y), -(-len(x) // arguments[0]))
        self.assertGreater(len(expected), len(y) // 3)
        self.assert_close(y[:len(expected)], expected, 2e-6 if name in FFT_FILTERS else 2e-3)
        self.assertEqual(sorted(y_tags), sorted(expected_tags))
        self.assertEqual(ours.taps(), stock.taps())
        return y

    def test_fft_filters(self):
        rng = np.random.default_rng(1)
        for trial, name in enumerate(FFT_FILTERS * 12):
            decimation, delay = int(2**rng.uniform(0, 4)), int(rng.integers(50))
            taps = values(name[-1], int(2**rng.uniform(0, 9)), trial)
            x = values(name[-3], int(rng.integers(30000, 40000)), 99)
            with self.subTest(name=name, decimation=decimation, taps=len(taps)):
                y = self.assert_as_stock(name, (decimation, taps, 1 + trial % 2), x,
                                         lambda block: block.declare_sample_delay(delay),
                                         int(rng.choice([1, 33, 10**8])))
                self.assert_close(y, convolve(x, taps)[::decimation])

    def test_frequency_xlating_filters(self):
        rng = np.random.default_rng(2)
        for trial, name in enumerate(XLATING * 8):
            decimation, frequency = int(2**rng.uniform(0, 6)), rng.uniform(-24e3, 24e3)
            taps = values(name[-1], int(2**rng.uniform(0, 9)), trial)
            with self.subTest(name=name, decimation=decimation, taps=len(taps)):
                self.assert_as_stock(name, (decimation, taps, frequency, 48e3),
                                     values(name[-3], 6001, 99))

    def test_setters(self):
        for name in FFT_FILTERS + XLATING:
            def prepare(block):
                # With another length, the stock xlating filter would skip samples.
                block.set_taps(values(name[-1], 7 if name in XLATING else 90, 1))
                if name in XLATING:
                    block.set_center_freq(-3e3)
                    self.assertEqual(block.center_freq(), -3e3)

            with self.subTest(name):
                self.assert_as_stock(name, (3, [1.0] * 7, *[5e3, 48e3] * (name in XLATING)),
                                     values(name[-3], 9000, 2), prepare)

    def test_a_retune_by_message_while_running(self):
        x, taps, outputs = noise(8000, 3), values("f", 41, 4), []
        for module in fde, filter:
            block = module.freq_xlating_fir_filter_ccf(4, taps, 5e3, 48e3)
            with LiveChain(block) as chain:
                chain.feed(x[:4000], 1000)
                block.to_basic_block()._post(pmt.intern("freq"), pmt.to_pmt({"freq": -7e3}))
                wait_until(lambda: block.center_freq() == -7e3)
                chain.feed(x[4000:], 2000)
            outputs.append(chain.output())
            self.assertEqual(chain.tags(), [(1000, "freq")])
        self.assert_close(*outputs, 1e-3)

    def test_a_message_retunes_only_if_it_would_retune_stock(self):
        gain = pmt.intern("gain")
        for message in [pmt.cons(gain, pmt.from_long(30)), pmt.cons(gain, pmt.from_uint64(30)),
                        pmt.cons(gain, pmt.from_complex(30)), pmt.cons(gain, pmt.from_double(30)),
                        pmt.to_pmt({"gain": 30.0}), pmt.from_double(30)]:
            tuned = []
            for module in fde, filter:
                block = module.freq_xlating_fir_filter_ccf(1, [1], 1, 100)
                block.to_basic_block()._post(pmt.intern("freq"), message)
                run_typed("ccf", block, [1] * 10)
                tuned.append(block.center_freq())
            self.assertEqual(*tuned, message)

    def test_silence_is_exactly_zero_where_stock_s_is(self):
        rng = np.random.default_rng(3)
        for trial, name in enumerate(XLATING * 4):
            arguments = int(rng.choice([1, 4, 25])), values(name[-1], 30 << trial % 5, 1), 5e3, 48e3
            squelch = np.repeat(np.arange(40) % 2, rng.integers(1, 2000, 40))
            x = (values(name[-3], len(squelch), 2) * squelch).tolist()
            ours, stock = (run_typed(name, getattr(module, name)(*arguments), x, (), most)[0]
                           for module, most in
                           [(fde, [300, 10**8][trial % 3 > 0]), (filter, 10**8)])
            self.assertGreater(np.sum(stock == 0), len(stock) / 5)
            np.testing.assert_array_equal(ours[:len(stock)] == 0, stock == 0)

    def test_set_taps_keeps_the_history(self):
        x, old, new = noise(4000, 5), values("c", 50, 6), values("c", 300, 7)
        block = fde.fft_filter_ccc(1, old)
        with LiveChain(block) as chain:
            chain.feed(x[:2000])
            block.set_taps(new)
            block.set_nthreads(2)
            chain.feed(x[2000:])
        self.assert_close(chain.output(), np.r_[convolve(x, old)[:2000], convolve(x, new)[2000:]])
        self.assertEqual(block.nthreads(), 2)

    def test_bad_arguments(self):
        self.assert_refused("taps", fde.fft_filter_fff, 1, [])
        self.assert_refused("decimation", fde.fft_filter_ccf, 0, [1])
        self.assert_refused("sampling_freq", fde.freq_xlating_fir_filter_ccf, 1, [1], 0, 0)
