# SPDX-License-Identifier: GPL-3.0-or-later
"""The arbitrary resampler, against double precision and the installed stock block."""

import math

import numpy as np
from gnuradio import fde, fft, filter
from support import Case, LiveChain, noise, printed_by, run_typed, tag, values

KINDS = "ccc", "ccf", "fff"


def read_at(x, taps, filters, steps):
    """The outputs at these steps of the taps, with a straight line from tap to tap."""
    x, taps, whole = np.asarray(x), np.asarray(taps), np.floor(steps + 1e-7).astype(int)
    slopes = np.r_[np.diff(taps), 0]
    y = np.zeros(len(steps), complex)
    for age in range(-(-len(taps) // filters)):
        tap, item = whole % filters + age * filters, whole // filters - age
        there = (tap < len(taps)) & (item >= 0) & (item < len(x))
        tap = tap[there]
        y[there] += x[item[there]] * (taps[tap] + (steps - whole)[there] * slopes[tap])
    return y


def exact(x, rate, taps, filters, first=None):
    first = len(taps) // 2 % filters if first is None else first
    count = math.ceil(len(x) * rate - 1e-9)
    return read_at(x, taps, filters, first + np.arange(count) * filters / rate)


def both(kind, *arguments):
    return [getattr(module, "pfb_arb_resampler_" + kind)(*arguments) for module in (fde, filter)]


def low_pass(rate, filters=32):
    return filter.firdes.low_pass_2(filters, filters, 0.4 * min(rate, 1), 0.2 * min(rate, 1), 100,
                                    fft.window.WIN_BLACKMAN_hARRIS)


class ArbResampler(Case):
    def test_any_rate_taps_and_calls_give_the_exact_output_and_lose_nothing(self):
        rng = np.random.default_rng(1)
        for trial, kind in enumerate(KINDS * 25):
            rate = [2**rng.uniform(-7, 7), rng.integers(1, 12) / rng.integers(1, 12)][trial % 2]
            filters = int(rng.choice([1, 5, 32, 32, 100]))
            taps = values(kind[2], int(2**rng.uniform(0, 8) * filters / 2) + 1, trial)
            x = values(kind[0], int(rng.uniform(0.01, 1) * 9000 / max(rate, 1)) + 1, 99)
            most = int(rng.choice([1, 33, 10**8]))
            with self.subTest(kind=kind, rate=rate, filters=filters, taps=len(taps), most=most):
                block = both(kind, rate, taps, filters)[0]
                for _ in range(2):
                    self.assert_close(run_typed(kind, block, x, (), most)[0],
                                      exact(x, rate, taps, filters))

    def test_the_limits(self):
        for rate, n, taps in (65536, 3, 100), (1 / 65536, 200000, 100), (0.01, 9000, 300000):
            x, taps = values("f", n, 1), values("f", taps, 2)
            self.assert_close(run_typed("fff", fde.pfb_arb_resampler_fff(rate, taps), x)[0],
                              exact(x, rate, taps, 32))
        self.assertEqual(len(run_typed("fff", fde.pfb_arb_resampler_fff(7, taps), [])[0]), 0)

    def test_output_tags_and_methods_are_as_stock(self):
        tags = [tag(at, "mark", at) for at in (0, 1, 777, 2001)]
        for kind, rate, filters in zip(KINDS * 3, [0.1037, 0.48, 0.999, 1.0884, 7.31, 0.5, 3, 1.5],
                                       [32, 32, 20, 64] * 2):
            taps = np.array(low_pass(rate, filters)) * (1 + 2j if kind == "ccc" else 1)
            ours, stock = both(kind, rate, taps, filters)
            with self.subTest(kind=kind, rate=rate):
                for method in ("taps", "taps_per_filter", "interpolation_rate", "decimation_rate",
                               "group_delay", "phase"):
                    self.assertEqual(getattr(ours, method)(), getattr(stock, method)(), method)
                self.assertAlmostEqual(ours.fractional_rate(), stock.fractional_rate(), 4)
                self.assertAlmostEqual(ours.phase_offset(211, 5e3), stock.phase_offset(211, 5e3), 5)
                ours.declare_sample_delay(9), stock.declare_sample_delay(9)
                (y, y_tags), (expected, expected_tags) = (
                    run_typed(kind, block, values(kind[0], 5000, 1), tags)
                    for block in (ours, stock))
                self.assertGreater(len(expected), len(y) * 0.9)
                sound = len(expected) - 1  # and its rate is rounded to single precision
                self.assert_close(y[:sound], expected[:sound], 1e-3)
                self.assertEqual(y_tags, expected_tags)

    def test_print_taps_is_as_stock(self):
        ours, stock = (printed_by(f"from gnuradio import filter\n"
                                  f"{module}.pfb_arb_resampler_ccf(1, [1, 2, -3], 2).print_taps()\n"
                                  f"{module}.pfb_arb_resampler_ccc(1, [1, -2j], 2).print_taps()")
                       for module in ("fde", "filter"))
        self.assertEqual(ours.split(), stock.split())

    def test_set_phase_chooses_the_first_filter(self):
        x, taps = values("c", 500, 1), values("f", 333, 2)
        ours, stock = both("ccf", 1.7, taps, 20)
        ours.set_phase(4), stock.set_phase(4)
        self.assertEqual(ours.phase(), stock.phase())
        self.assert_close(run_typed("ccf", ours, x)[0], exact(x, 1.7, taps, 20, first=12))

    def test_changes_while_it_runs_keep_the_history_and_the_phase(self):
        x, old, new = noise(4000, 1), values("f", 640, 2), values("f", 20000, 3)
        block = fde.pfb_arb_resampler_ccf(0.7301, old)
        steps = np.arange(1462) * 32 / 0.7301
        later = steps[-1] + np.arange(3000) * 32 / 2.913
        with LiveChain(block) as chain:
            chain.feed(x[:2000], 1461)
            block.set_rate(2.913)
            block.set_taps(new)
            chain.feed(x[2000:3000], 1461 + np.sum(later < 32 * 3000))
            before = round(block.phase() * 32 / (2 * np.pi))
            block.set_phase(6.2)
            chain.feed(x[3000:], 5000)
        later = steps[-1] + np.arange(6000) * 32 / 2.913
        later[later >= 32 * 3000] += 31 - before
        self.assertEqual(block.relative_rate(), 2.913)
        self.assert_close(chain.output(), np.r_[read_at(x, old, 32, steps[:-1]),
                                                read_at(x, new, 32, later[later < 32 * 4000])])

    def test_tags_at_the_end_come_out(self):
        for rate, last in (0.01, 9), (5.5, 5495):
            tags = run_typed("fff", fde.pfb_arb_resampler_fff(rate, low_pass(1)), [1] * 1000,
                             [tag(999, "end")], 7)[1]
            self.assertEqual([each[0] for each in tags], [last])

    def test_a_bad_sample_spoils_a_filter_s_length_and_silence_is_zero(self):
        x = np.r_[noise(1000, 1), np.nan, noise(1000, 2), np.zeros(1000)]
        block = fde.pfb_arb_resampler_ccf(1, low_pass(1))
        y, length = run_typed("ccf", block, x.tolist())[0], block.taps_per_filter()
        self.assertTrue(np.isfinite(np.delete(y, np.s_[1000:1000 + length + 15])).all())
        self.assertFalse(y[2001 + length:].any())

    def test_bad_arguments(self):
        block = fde.pfb_arb_resampler_ccc(2, [1])
        for rate in 0, -1, 65537, 1 / 65537, np.nan:
            self.assert_refused("rate must be from 1/65536 to 65536",
                                fde.pfb_arb_resampler_ccf, rate, [1])
            self.assert_refused("rate", block.set_rate, rate)
        self.assertEqual(block.relative_rate(), 2)
        self.assert_refused("taps", fde.pfb_arb_resampler_fff, 1, [])
        self.assert_refused("taps", block.set_taps, [np.inf])
        self.assert_refused("ph must be", block.set_phase, 7)
        for filters in 0, 65537:
            self.assert_refused("filter_size", fde.pfb_arb_resampler_fff, 1, [1], filters)
