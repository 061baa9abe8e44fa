# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver finds its sync word."""

import numpy as np
from frames import Framed, bursts, stream
from gnuradio import fde
from scenes import POINTS, Run, constellation, draw, transmit
from support import Case, LiveChain, noise, printed_by, tag

WORD = draw("qpsk", 64, 7)


class Bursts(Case):
    def check(self, word, kind, esn0, size, sps=4, settings=None, count=8, dc=0, **scene):
        x, data = bursts(word, kind, esn0, size, count, sps, **scene)
        run = Framed(x + dc, word, kind, sps, variant=scene.get("variant", "plain"),
                     **settings or {})
        what = (len(word), kind, size, sps, scene)
        self.assertEqual(len(run.words), count, what)
        self.assertEqual(len(run.variances), len(run.y))
        for at, sent in zip(run.words, data):
            self.assertGreater(run.right(at + len(word), sent, kind), 0.9, (what, at))

    def test_any_constellation_rate_level_timing_and_carrier(self):
        for seed, (kind, esn0, sps) in enumerate([
                ("bpsk", 5, 2), ("qpsk", 10, 2.37), ("8psk", 17, 4), ("16qam", 20, 11.5),
                ("16apsk", 22, 3), ("64qam", 28, 4), ("qpsk", 15, 64)]):
            self.check(draw(kind, 48, seed), kind, esn0, 300, sps, levels=30, seed=seed)

    def test_bursts_too_short_to_lock_on_blind(self):
        for variant in "plain", "offset", "rotating":
            for size in 30, 400:
                self.check(WORD[:32], "qpsk", 17, size, variant=variant)
        self.check(WORD[:16], "qpsk", 18, 40)

    def test_bursts_with_no_gap_between_them(self):
        self.check(WORD[:32], "qpsk", 15, 500, gaps=(0, 1), levels=20)
        self.check(WORD, "qpsk", 9, 300, gaps=(0, 60))

    def test_a_word_on_points_of_its_own(self):
        self.check(draw("bpsk", 40, 1), "qpsk", 15, 300, gaps=(0, 300))
        self.check(np.exp(1j * np.angle(noise(64, 1))), "qpsk", 18, 300)

    def test_an_idle_pattern_before_the_word_or_in_it(self):
        idle, word = np.resize([1, -1], 160), draw("bpsk", 32, 3)
        self.check(word, "bpsk", 12, 200, lead=idle)
        self.check(np.r_[idle, word], "bpsk", 12, 200)

    def test_long_training_and_training_that_repeats(self):
        self.check(draw("qpsk", 700, 2), "qpsk", 12, 100)
        self.check(np.tile(WORD[:40], 3), "qpsk", 12, 100)

    def test_a_dc_spike_and_feedback(self):
        self.check(WORD[:32], "qpsk", 15, 300, dc=3 - 2j)
        self.check(WORD[:32], "qpsk", 15, 300, settings={"feedback_taps": 2})


class Streams(Case):
    def test_each_word_mends_a_turn_and_a_slip(self):
        for variant, turn in ("plain", 1j), ("rotating", 1j), ("offset", -1):
            sent = stream(WORD[:32], "qpsk", 700, 10)
            slipped = np.delete(sent * np.where(np.arange(7000) < 2400, 1, turn), 4500)
            run = Framed(transmit(slipped, 2, 14, carrier=0.05, variant=variant), WORD[:32],
                         sps=2, variant=variant, feedback_taps=2)
            self.assertEqual(run.words, [700 * k - (k > 6) for k in range(10)], variant)
            for k in 0, 1, 2, 4, 5, 7, 8:
                self.assertGreater(run.right(run.words[k], sent[700 * k:][:700]), 0.99, variant)

    def test_a_lock_with_its_rails_swapped_is_put_right(self):
        sent = stream(WORD, "qpsk", 1500, 4)[500:]
        for late in 0, 0.5:
            for phase in 0, 1.6:
                run = Framed(transmit(sent, 4, 15, [(late, 1)], phase=phase, variant="offset"),
                             WORD, variant="offset")
                self.assertEqual(len(run.words), 3)
                self.assertEqual(run.right(run.words[0], sent[1000:-5]), 1)

    def test_words_that_are_due_are_found_in_noise(self):
        word = draw("bpsk", 32, 1)
        run = Framed(transmit(stream(word, "bpsk", 500, 60), 2, 3, [(0, 1)]), word, "bpsk", 2)
        self.assertGreater(len(run.words), 52)
        self.assertEqual({at % 500 for at in run.words}, {0})

    def test_no_word_where_there_is_none(self):
        n = np.arange(120000)
        others = [noise(len(n), 1), 0 * n, np.exp(0.3j * n) + 0.03 * noise(len(n), 3),
                  np.convolve(noise(len(n), 2), np.hanning(12), "same"),
                  transmit(np.resize([1, -1], 30000)),
                  np.exp(2j * np.cumsum(noise(len(n), 4).real)),
                  transmit(draw("bpsk", 30000, 1), esn0=6),
                  transmit(draw("qpsk", 30000, 1), esn0=20)]
        for kind, length in ("bpsk", 24), ("qpsk", 16), ("16qam", 64):
            run = Framed(np.concatenate(others), draw(kind, length, 11), kind, 2)
            self.assertLessEqual(len(run.words), 1, kind)

    def test_tags_from_a_correlator_give_the_same_tag_once(self):
        x = transmit(stream(WORD, "qpsk", 1000, 5), 4, 20)
        tags = [tag(4000 * k, "corr_est") for k in range(5)]
        for run in Run(x, sps=4, tags=tags, training=WORD), Framed(x, WORD, tags=tags):
            for key in "fde_training", "corr_est":
                self.assertEqual([at for at, own in run.chain.tags() if own == key],
                                 [0, 1000, 2000, 3000, 4000])

    def test_counts_and_tags_for_any_length(self):
        for length in 0, 1, 3, 97, 700, 30001:
            for sps in 2, 2.7, 64:
                offsets = sorted({0, length // 3, length - 1} if length else [])
                run = Framed(noise(length, 1), WORD, sps=sps, most_items=7,
                             tags=[tag(at, str(at)) for at in offsets])
                count = int(np.ceil(length / sps - 1e-9))
                self.assertEqual((len(run.y), len(run.variances)), (count, count))
                self.assertEqual(run.chain.tags(), [(min(int(at / sps + 0.5), count - 1), str(at))
                                                    for at in offsets])

    def test_a_word_at_the_very_start_and_at_the_very_end(self):
        for gap in 0, 900:
            run = Framed(transmit(np.r_[WORD, draw("qpsk", 500, 1), np.zeros(gap), WORD], 4), WORD)
            self.assertEqual(len(run.words), 2)
            self.assertEqual(run.words[0], 0)
            self.assertGreater(run.right(run.words[1], WORD), 0.98)

    def test_the_look_ahead(self):
        block = fde.receiver(2, constellation("qpsk"), WORD, find_training=True)
        x = transmit(stream(WORD, "qpsk", 1000, 6))
        with LiveChain(block) as chain:
            chain.feed(noise(20000, 1), 10000 - 4500)
            chain.feed(x, 16000 - 450)
        self.assertAlmostEqual(len(chain.output()), 16000, delta=1)

    def test_it_does_not_ask_for_a_tag(self):
        self.assertEqual(printed_by("""from frames import *
Framed(noise(200000, 1), draw("qpsk", 32, 1), sps=2)"""), "")

    def test_a_word_that_cannot_be_found_is_refused(self):
        def make(kind, word):
            return fde.receiver(4, constellation(kind), word, find_training=True)

        for kind, least in ("bpsk", 22), ("qpsk", 16), ("64qam", 16):
            for length in 0, 1, least - 1:
                self.assert_refused(f"at least {least} symbols.*not {length}", make, kind,
                                    draw(kind, length, 1))
            make(kind, draw(kind, least, 1))
        for pattern in [1], [1, -1], POINTS["qpsk"]:
            self.assert_refused("idle pattern", make, "qpsk", np.resize(pattern, 80))
