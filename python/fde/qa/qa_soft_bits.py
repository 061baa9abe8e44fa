# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's variances, and the soft bits that are made from them."""

import numpy as np
from coded_link import arrived
from frames import Framed, stream
from gnuradio import blocks, digital, fde, gr
from scenes import Run, constellation, draw, transmit
from scipy.special import logsumexp
from support import Case, db, limit_calls, noise, tag


def reference(symbols, variances, points, labels):
    odds = -abs(np.complex128(symbols)[:, None] - points)**2 / np.double(variances)[:, None]
    ones = [np.asarray(labels) >> bit & 1 == 1 for bit in range(len(points).bit_length() - 1)]
    return np.transpose([logsumexp(odds[:, one], 1) - logsumexp(odds[:, ~one], 1)
                         for one in ones[::-1]]).ravel()


def demapped(block, symbols, variances, tags=(), most_items=10**8):
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(blocks.vector_source_c(symbols.tolist(), False, 1, tags), block, sink)
    graph.connect(blocks.vector_source_f(variances.tolist()), (block, 1))
    limit_calls([block], most_items)
    graph.run()
    return np.array(sink.data()), [(each.offset, str(each.key)) for each in sink.tags()]


class SoftBits(Case):
    def test_any_points_map_and_variance(self):
        random = np.random.default_rng(1)
        for bits in range(1, 9):
            points, labels = noise(2**bits, bits), random.permutation(2**bits)
            given = digital.constellation_calcdist(points.tolist(), labels.tolist(), 1, 1,
                                                   digital.constellation.NO_NORMALIZATION)
            y, v = noise(500, 9), np.float32(10**random.uniform(-6, 3, 500))
            wanted = reference(y, v, points, labels)
            np.testing.assert_allclose(fde.soft_bits(y, v, given), wanted, 1e-5, 1e-5)
            block = fde.soft_demapper(given)
            block.set_max_wait(0.01 * (bits % 2))
            soft, tags = demapped(block, y, v, [tag(0, "a"), tag(499, "b")], 3 + 900 * (bits > 4))
            np.testing.assert_allclose(soft, wanted, 1e-5, 1e-5)
            self.assertEqual(tags, [(0, "a"), (499 * bits, "b")])

    def test_the_signs_are_those_of_the_stock_soft_decoder(self):
        for given in (digital.constellation_bpsk(), digital.constellation_qpsk(),
                      digital.constellation_dqpsk(), digital.constellation_8psk(),
                      digital.constellation_16qam(), constellation("qpsk", [0, 2, 3, 1])):
            for point in given.points():
                np.testing.assert_equal(np.sign(fde.soft_bits([point], [0.01], given)),
                                        np.sign(given.calc_soft_dec(point, 0.1)))

    def test_neighbours_of_a_named_modulation_differ_by_one_bit(self):
        for name in fde.modulation_names():
            points, bits = fde.modulation_named(name).points, fde.modulation_named(name).bits
            soft = fde.soft_bits(points, np.full(len(points), 1e-3), name).reshape(len(points), -1)
            self.assertEqual([int("".join(map(str, row)), 2) for row in 1 * (soft > 0)], bits)
            apart = abs(points[:, None] - points) + 9 * np.eye(len(points))
            for a, b in np.argwhere(apart < 1.01 * apart.min()):
                self.assertEqual(bin(bits[a] ^ bits[b]).count("1"), 1, name)

    def test_what_says_nothing_gives_zeros_and_nothing_overflows(self):
        for y, v in [(1, 0), (1, -1), (1, np.nan), (1, np.inf), (np.nan, 1), (np.inf, 1)]:
            self.assertEqual(fde.soft_bits([y], [v], "16qam").tolist(), [0] * 4)
        self.assertTrue(np.isfinite(fde.soft_bits([3e38, 1j], [1e-44, 1e-44], "64qam")).all())
        self.assertEqual(len(fde.soft_bits([], [], "qpsk")), 0)

    def test_the_block_ends_with_its_shorter_input(self):
        for symbols, variances in (100, 30), (30, 100), (0, 5):
            soft, _ = demapped(fde.soft_demapper(constellation("8psk")), noise(symbols, 1),
                               np.ones(variances))
            self.assertEqual(len(soft), 3 * min(symbols, variances))

    def test_bad_arguments_are_refused_by_name(self):
        self.assert_refused("3 symbols, but 2 variances", fde.soft_bits, [1, 1, 1], [1, 1], "qpsk")
        for count in 1, 3, 12:
            self.assert_refused(f"constellation has {count} points", fde.soft_bits, [1], [1],
                                noise(count, 1))
        self.assert_refused("constellation", fde.soft_demapper, None)
        self.assert_refused("symbol map", fde.soft_demapper, constellation("qpsk", [0, 1, 1, 2]))


class Variances(Case):
    def receive(self, kind, esn0, level=1, louder=0, seed=1, **settings):
        """`level` and `louder`, which is for the noise in dB, may differ between symbols."""
        word = draw(kind, 48, 5)
        sent = stream(word, kind, 4000, 3, seed)
        x = transmit(sent * level, 2, 200, carrier=0.03, ppm=0, **settings)
        gains = np.repeat(np.broadcast_to(10**((louder - esn0) / 20), len(sent)), 2)[:len(x)]
        run = Framed(x + 2**0.5 * gains * noise(len(x), seed), word, kind, 2, **settings)
        self.assertEqual((len(run.y), run.words), (len(sent), [0, 4000, 8000]))
        return abs(run.y - sent)**2, run.variances

    def test_they_are_the_mean_squared_error(self):
        for kind, esn0, settings in [("bpsk", 3, {}), ("qpsk", 7, {}), ("qpsk", 40, {}),
                                     ("8psk", 14, {}), ("16qam", 16, {}), ("64qam", 24, {}),
                                     ("qpsk", 10, {"variant": "offset"})]:
            errors, variances = self.receive(kind, esn0, **settings)
            self.assertAlmostEqual(db(np.median(variances) / errors[:-9].mean()), 0, delta=0.7,
                                   msg=(kind, esn0))

    def test_they_follow_pulses_and_no_pulse_costs_a_slip(self):
        time = np.arange(12000) % 400
        for kind, esn0, louder, length in [("bpsk", 6, 12, 40), ("qpsk", 12, 25, 100),
                                           ("16qam", 22, 10, 20), ("qpsk", 30, 12, 40)]:
            inside = (time >= 200) & (time < 200 + length)
            errors, variances = self.receive(kind, esn0, louder=louder * inside)
            outside = (time < 190) | (time > 210 + length)
            self.assertLess(db(errors[outside][:-9].mean()), 2.5 - esn0, kind)
            self.assertAlmostEqual(db(np.median(variances[outside]) / errors[outside][:-9].mean()),
                                   0, delta=1, msg=kind)
            self.assertAlmostEqual(db(np.median(variances[inside]) / errors[inside].mean()), 0,
                                   delta=2, msg=kind)

    def test_they_follow_a_fade(self):
        level = 10**(6 * np.sin(np.arange(12000) / 500) / 20)
        errors, variances = self.receive("qpsk", 16, level)
        ratios = np.divide(*(x[:11600].reshape(-1, 400).mean(1) for x in (variances, errors)))
        self.assertLess(abs(db(ratios)).max(), 1.3)

    def test_a_dropout_says_nothing_and_costs_no_slip(self):
        time = np.arange(12000) % 4000
        for kind, esn0, length in ("bpsk", 7, 400), ("qpsk", 12, 60), ("16qam", 25, 600):
            errors, variances = self.receive(kind, esn0, (time < 1000) | (time >= 1000 + length))
            self.assertGreater(np.mean(variances[(time > 1005) & (time < 995 + length)] > 1e3), 0.9)
            after = (time > 1050 + length) & (time < 3990)
            self.assertLess(db(errors[after].mean()), 2 - esn0, kind)
            self.assertLess(np.median(variances[after]), 2 * errors[after].mean())

    def test_a_new_lock_is_not_trusted_until_its_word(self):
        word = draw("qpsk", 32, 1)
        sent = stream(word, "qpsk", 5000, 2)
        sent[1000:3000] = 0
        run = Framed(transmit(sent, 2, 20), word, sps=2)
        self.assertGreater(run.variances[1010:run.words[1]].min(), 1e3)
        self.assertLess(run.variances[run.words[1]:-9].max(), 0.1)

    def test_they_change_no_symbol_and_are_finite_after_any_mishap(self):
        x = transmit(draw("qpsk", 6000, 1), 2, 15)
        x = np.r_[noise(3000, 1), x, [np.nan, 1e30, np.inf] * 50, np.zeros(3000), 1e9 * x]
        run = Framed(x, [], sps=2, find_training=False)
        self.assert_close(run.y, Run(x).y, 2e-3)
        self.assertTrue(np.all(np.isfinite(run.variances) & (run.variances > 0)))
        self.assertGreater(run.variances[:1480].min(), 1e3)
        self.assertLess(np.median(run.variances[-5000:]), 0.05)

    def test_they_are_worth_packets_to_the_stock_decoder(self):
        with_them, without = arrived(14, 20, 0.2, 50)
        self.assertGreaterEqual(with_them, 28)
        self.assertGreaterEqual(with_them, without + 8)
