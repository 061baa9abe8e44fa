# SPDX-License-Identifier: GPL-3.0-or-later
"""The tags that radios send and take: rx_rate, rx_freq, and whatever is at a stream's end."""

from fractions import Fraction

import numpy as np
import pmt
from gnuradio import blocks, fde, filter, gr
from scenes import constellation
from support import Case, Chain, LiveChain, convolve, noise, printed_by, stuffed, tag

TAPS = noise(41, 1)


def values_of(sink, key):
    return [(t.offset, pmt.to_double(t.value)) for t in sink.tags() if str(t.key) == key]


class StreamsEnd(Case):
    def test_no_tag_is_lost_and_no_sample_changes(self):
        rng = np.random.default_rng(1)
        for _ in range(200):
            n, down, delay = (int(2**rng.uniform(0, top)) for top in (11, 6, 9))
            up, most_items = int(rng.choice([1, 1, 3])), int(rng.choice([1, 2, 7, 10**8]))
            block, up, delay = [
                (fde.equalizer(h=TAPS, decimation=down, delay=delay, interpolation=up), up, delay),
                (fde.fir_filter_ccc(down, TAPS), 1, 0), (fde.fft_filter_ccc(down, TAPS), 1, 0),
                (fde.freq_xlating_fir_filter_ccc(down, TAPS, 0, 1), 1, 0),
                (fde.tuner(TAPS, down, [0], 1), 1, 0)][rng.integers(5)]
            x, places = noise(n, 2), sorted(rng.integers(0, n, 3)) + [n - 1]
            chain = Chain(x, block, tags=[tag(at, key) for at, key
                                          in zip(places, ["a", "b", "c", "tx_eob"])])
            with self.subTest(block.name(), n=n, up=up, down=down, delay=delay, most=most_items):
                y = chain.run(most_items)
                np.testing.assert_allclose(y, convolve(stuffed(x, up), TAPS)[::down], atol=3e-5)
                self.assertEqual(sorted(key for _, key in chain.tags()), ["a", "b", "c", "tx_eob"])
                last = min(((n - 1) * up + delay + down // 2) // down, len(y) - 1)
                self.assertIn((last, "tx_eob"), chain.tags())

    def test_the_other_blocks_keep_them_too(self):
        qpsk = constellation("qpsk")
        for block in (fde.rational_resampler_ccc(2, 9), fde.rational_resampler_ccc(1, 9, [1]),
                      fde.iq_corrector(), fde.fm_equalizer(), fde.receiver(4, qpsk),
                      fde.adaptive_equalizer(11, 4, qpsk),
                      fde.block_equalizer([1], [1], [1] * 64, 5)):
            chain = Chain(noise(1007, 3), block, tags=[tag(1006, "tx_eob")])
            last = len(chain.run()) - 1
            self.assertIn((last, "tx_eob"), chain.tags(), block.name())

    def test_a_burst_that_is_followed_by_a_pause_keeps_its_end_and_its_samples(self):
        block = fde.fir_filter_ccc(10, TAPS)
        with LiveChain(blocks.stream_to_tagged_stream(8, 1, 999, "tx_eob"), block) as chain:
            chain.feed(noise(1000, 4), 100)
            self.assertEqual(chain.tags(), [(0, "tx_eob"), (99, "tx_eob")])


class Rates(Case):
    def warnings(self, before, maker="pmt.PMT_F"):
        fde.coefficients(h=[1, 0.1]).save(path := self.scratch() / "c.json", 240e3)
        return printed_by(f"""from gnuradio import filter
mark = tag(0, "rx_rate", 2.4e6)
mark.srcid = {maker}
Chain([1] * 900, {before} fde.equalizer(fde.coefficients.load("{path}")), tags=[mark]).run()""")

    def test_only_a_rate_that_is_sure_draws_a_warning(self):
        self.assertIn("the coefficients are for 240000 Hz", self.warnings(""))
        for before in "filter.fir_filter_ccf(10, [1]),", "blocks.keep_one_in_n(8, 10),":
            self.assertEqual(self.warnings(before), "")
        self.assertEqual(self.warnings("", "pmt.intern('a radio in another process')"), "")

    def test_the_tuner_gives_its_own_rate_behind_a_decimator(self):
        chain = Chain([1] * 900, filter.fir_filter_ccf(2, [1]), fde.tuner([1], 5, [0], 1.2e6),
                      tags=[tag(0, "rx_rate", 2.4e6)])
        chain.run()
        self.assertEqual(values_of(chain.sink, "rx_rate"), [(0, 240e3)])

    def test_the_symbol_blocks_give_an_exact_ratio(self):
        qpsk = constellation("qpsk")
        for block, ratio in [(fde.adaptive_equalizer(11, 3, qpsk), Fraction(1, 3)),
                             (fde.receiver(5, qpsk), Fraction(1, 5)),
                             (fde.receiver(2.4, qpsk), Fraction(5, 12)),
                             (fde.receiver(2.048e6 / 72e3, qpsk), Fraction(9, 256)),
                             (fde.receiver(250001 / 96000, qpsk), Fraction(96000, 250001))]:
            self.assertEqual((block.relative_rate_i(), block.relative_rate_d()),
                             ratio.as_integer_ratio())
        self.assertAlmostEqual(fde.receiver(np.pi, qpsk).relative_rate(), 1 / np.pi, 12)


class Retunes(Case):
    def test_only_the_channel_that_moves_gets_a_new_frequency_and_only_once(self):
        tags = [tag(0, "rx_freq", 1e8), tag(100, "fde_tune", {"freq": 3e5, "chan": 1}),
                tag(200, "fde_tune", {"freq": 3e5, "chan": 1}),
                tag(300, "fde_tune", {"freq": 4e5}), tag(300, "rx_freq", 2e8),
                tag(400, "fde_tune", {"freq": -1e5})]
        block, other = fde.tuner([1], 5, [1e5, 2e5], 1e6), blocks.vector_sink_c()
        chain = Chain([1] * 500, block, tags=tags)
        chain.graph.connect((block, 1), other)
        chain.run()
        self.assertEqual(values_of(chain.sink, "rx_freq"),
                         [(0, 100.1e6), (60, 200.4e6), (80, 199.9e6)])
        self.assertEqual(values_of(other, "rx_freq"), [(0, 100.2e6), (20, 100.3e6), (60, 200.3e6)])

    def test_a_setter_sends_one_even_if_the_radio_sends_none(self):
        block = fde.tuner([1], 5, [0], 1e6)
        block.set_tag_propagation_policy(gr.TPP_DONT)
        block.set_frequency(1e5)
        with LiveChain(block) as chain:
            chain.feed(np.ones(100), 20)
            block.set_frequencies([2e5])
            block.set_taps([2])
            chain.feed(np.ones(100), 40)
        self.assertEqual(values_of(chain.sink, "rx_freq"), [(20, 2e5)])
