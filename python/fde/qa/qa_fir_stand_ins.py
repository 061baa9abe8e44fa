# SPDX-License-Identifier: GPL-3.0-or-later
"""The FIR filters and the resampler, against double precision and the installed stock blocks."""

import itertools

import numpy as np
from gnuradio import fde, filter
from support import Case, LiveChain, convolve, noise, run_typed, stuffed, tag, values

KINDS = "ccc", "ccf", "fcc", "fff"


def arguments_of(family, up, down):
    return {"fir_filter": [down], "interp_fir_filter": [up]}.get(family, [up, down])


def exact(family, x, taps, up, down):
    """The resampler starts once its filter is full, and ends as if zeros followed."""
    lead = (len(taps) - 1) // up if family == "rational_resampler" else 0
    return convolve(stuffed(np.pad(x, (0, lead)), up), taps)[lead * up::down]


def random_cases(seed, turns):
    rng = np.random.default_rng(seed)
    families = "fir_filter", "interp_fir_filter", "rational_resampler"
    for trial, (_, family, kind) in enumerate(itertools.product(range(turns), families, KINDS)):
        up = 1 if family == "fir_filter" else int(2**rng.uniform(0, 4))
        down = 1 if family == "interp_fir_filter" else int(2**rng.uniform(0, 5))
        yield rng, family, kind, up, down, values(kind[2], int(up * 2**rng.uniform(0, 9)), trial)


class FirStandIns(Case):
    def test_output_tags_and_taps_are_as_stock_and_nothing_is_lost(self):
        tags = [tag(at, "mark", at) for at in (0, 1, 777, 2001)]
        for rng, family, kind, up, down, taps in random_cases(1, 6):
            x, delay = values(kind[0], int(rng.integers(5000, 6000)), 99), int(rng.integers(50))
            ours, stock = (getattr(module, f"{family}_{kind}")(*arguments_of(family, up, down),
                                                               taps) for module in (fde, filter))
            ours.declare_sample_delay(delay), stock.declare_sample_delay(delay)
            with self.subTest(family=family, kind=kind, up=up, down=down, taps=len(taps)):
                y, y_tags = run_typed(kind, ours, x, tags, int(rng.choice([5, 333, 10**8])))
                expected, expected_tags = run_typed(kind, stock, x, tags, at_once=True)
                self.assertEqual(len(y), -(-len(x) * up // down))
                self.assert_close(y, exact(family, x, taps, up, down))
                # The stock resampler's last outputs may come from beyond its input.
                sound = len(expected) - 3 * up
                self.assertGreater(sound, len(y) // 2)
                self.assert_close(y[:sound], expected[:sound], 2e-6)
                self.assertEqual(y_tags, expected_tags)
                self.assertEqual(ours.taps(), stock.taps())

    def test_the_resampler_s_own_taps_are_those_of_stock(self):
        for kind, (up, down, bandwidth) in zip(KINDS * 3, [
                (2, 1, 0), (3, 2, 0.4), (24, 125, 0), (160, 147, -1), (48000, 2400000, 0),
                (1, 1, 0), (6, 4, 0.1), (7, 100, 0.45), (441, 2500, 0.33), (1000, 999, 0.2)]):
            ours, stock = (getattr(module, "rational_resampler_" + kind)(
                interpolation=up, decimation=down, taps=[], fractional_bw=bandwidth)
                for module in (fde, filter))
            for method in "taps", "interpolation", "decimation", "relative_rate":
                self.assertEqual(getattr(ours, method)(), getattr(stock, method)(), (up, down))
            ours.set_taps([1])
            ours.set_taps([])
            self.assertEqual(ours.taps(), stock.taps())

    def test_the_resampler_makes_up_for_its_start_in_every_run_however_short(self):
        block = fde.rational_resampler_fff(3, 2)
        for n in 0, 1, 2, 31, 33, 500:
            x = values("f", n, n)
            y, _ = run_typed("fff", block, x, most_items=7)
            self.assertEqual(len(y), -(-3 * n // 2))
            self.assert_close(y, exact("rational_resampler", x, block.taps(), 3, 2), 1e-5)

    def test_sample_rates_may_be_the_factors(self):
        x, taps = values("c", 3000, 1), values("f", 100000, 2)
        y, _ = run_typed("ccf", fde.rational_resampler_ccf(48000, 240000, taps), x)
        self.assert_close(y, exact("rational_resampler", x, taps[::48000], 1, 5))

    def test_sums_of_whole_numbers_are_exact(self):
        for rng, family, kind, up, down, _ in random_cases(2, 2):
            x = np.round(9 * np.array(values(kind[0], 9000, 1)))
            taps = np.round(9 * np.array(values(kind[2], int(rng.integers(40, 64)) * up, 2)))
            block = getattr(fde, f"{family}_{kind}")(*arguments_of(family, up, down), taps)
            np.testing.assert_array_equal(run_typed(kind, block, x.tolist())[0],
                                          np.round(exact(family, x, taps, up, down)))

    def test_short_interpolating_filters_give_the_same_bits_however_they_are_called(self):
        x, taps = values("f", 9000, 1), values("f", 50, 2)
        first, second = (run_typed("fff", fde.interp_fir_filter_fff(5, taps), x, (), most)[0]
                         for most in (77, 10**8))
        np.testing.assert_array_equal(first, second)

    def test_silence_is_exactly_zero_where_stock_s_is(self):
        for rng, family, kind, up, down, taps in random_cases(3, 3):
            squelch = np.repeat(np.arange(20) % 2, rng.integers(700, 2000, 20))
            x = (values(kind[0], len(squelch), 2) * squelch).tolist()
            ours, stock = (run_typed(kind, getattr(module, f"{family}_{kind}")(
                *arguments_of(family, up, down), taps), x, at_once=module is filter)[0]
                for module in (fde, filter))
            stock = stock[:-3 * up]
            self.assertGreater(np.sum(stock == 0), len(stock) / 5)
            self.assertFalse(ours[:len(stock)][stock == 0].any(), (family, kind, up, down))

    def test_set_taps_keeps_the_history_and_the_timing(self):
        x, old, new = noise(4000, 5), values("c", 50, 6), values("c", 900, 7)
        block = fde.rational_resampler_ccc(5, 2, old)
        with LiveChain(block) as chain:
            chain.feed(x[:2001], 4980)
            block.set_taps(new)
            chain.feed(x[2001:], 9978)
        z = stuffed(np.pad(x, (0, 9)), 5)
        self.assert_close(chain.output(),
                          np.r_[convolve(z, old)[:10005], convolve(z, new)[10005:]][45::2])

    def test_bad_arguments(self):
        self.assert_refused("taps", fde.fir_filter_fff, 1, [])
        self.assert_refused("taps", fde.interp_fir_filter_ccf(2, [1]).set_taps, [np.nan])
        self.assert_refused("interpolation .* not -2", fde.interp_fir_filter_fcc, -2, [1])
        self.assert_refused("interpolation .* 65536", fde.interp_fir_filter_fcc, 65537, [1])
        self.assert_refused("decimation .* not 0", fde.rational_resampler_fff, 1, 0)
        self.assert_refused("65536 .* not 1 and 65537", fde.rational_resampler_fff, 2, 131074)
        self.assert_refused("fractional_bw .* 0.5", fde.rational_resampler_ccc, 2, 1, [], 0.5)
        self.assert_refused("limit is 4194304", fde.rational_resampler_ccc, 65536, 1, [], 0.49999)
