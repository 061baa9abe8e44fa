# SPDX-License-Identifier: GPL-3.0-or-later
"""The engine and the equalizer with an interpolation."""

import numpy as np
import pmt
from gnuradio import blocks, fde
from support import Case, Chain, LiveChain, noise, printed_by, stuffed, tag, through

RATES = [(4, 1), (3, 2), (2, 5), (6, 4), (160, 147), (9000, 1)]


def random_filter(ntaps, delay=0):
    return fde.coefficients(noise(ntaps, ntaps), noise(ntaps, ntaps + 1), delay=delay)


def nearest(step, decimation):
    return (2 * step + decimation) // (2 * decimation)


class Interpolation(Case):
    def test_the_engine(self):
        c, x = random_filter(301), noise(1001, 1)
        for up, down in RATES[:-1]:
            engine = fde.engine(c, 0, down, 1, up)
            y = np.concatenate([engine.process(part) for part in np.split(x, [0, 1, 2, 500])])
            self.assert_close(y, through(c, stuffed(x, up))[::down])
            self.assertEqual((engine.interpolation(), engine.decimation()), (up, down))

    def test_samples_and_tags_with_any_room_for_them(self):
        for up, down in RATES:
            for most, delay in (10**8, 0), (7 + up // 10, 0), (100, 41):
                c, x = random_filter(99, delay), noise(20 if up > 1000 else 3000, 2)
                tags = [tag(at, str(at)) for at in range(len(x))]
                chain = Chain(x, fde.equalizer(c, down, interpolation=up), tags=tags)
                with self.subTest(up=up, down=down, most=most):
                    y = chain.run(most)
                    self.assert_close(y, through(c, stuffed(x, up))[::down])
                    expected = [(nearest(at * up + delay, down), str(at)) for at in range(len(x))]
                    self.assertEqual(chain.tags(),
                                     [(min(at, len(y) - 1), key) for at, key in expected])

    def test_a_tag_changes_the_filter_from_its_sample(self):
        x, old, new = noise(3000, 3), random_filter(40), noise(900, 4)
        change = tag(1001, "fde_coefficients", {"direct": new, "conjugate": 0 * new})
        for up, down in RATES[:-1]:
            z = stuffed(x, up)
            expected = np.r_[through(old, z)[:1001 * up],
                             through(fde.coefficients(h=new), z)[1001 * up:]]
            chain = Chain(x, fde.equalizer(old, down, interpolation=up), tags=[change])
            self.assert_close(chain.run(500), expected[::down])

    def test_a_pause_holds_nothing_back_and_a_setter_keeps_the_history(self):
        x, old, new = noise(602, 5), random_filter(40), random_filter(70)
        block = fde.equalizer(old, 2, interpolation=3)
        with LiveChain(block) as chain:
            chain.feed(x[:301], 452)
            block.set_coefficients(new)
            chain.feed(x[301:], 903)
        z = stuffed(x, 3)
        self.assert_close(chain.output(), np.r_[through(old, z)[:903], through(new, z)[903:]][::2])

    def test_a_run_that_was_cut_short_leaves_nothing_for_the_next(self):
        c, x = random_filter(50), noise(10, 6)
        block = fde.equalizer(c, interpolation=20000)
        Chain(x, block, blocks.head(8, 10)).run()
        self.assert_close(Chain(x, block).run(), through(c, stuffed(x, 20000)))

    def test_packets_keep_their_tags_and_the_end_of_a_burst(self):
        lengths = [1, 2, 30, 1, 3, 301, 7]
        starts, x = np.cumsum([0] + lengths), noise(sum(lengths), 7)
        tags = [each for at, n in zip(starts, lengths) for each in
                (tag(at, "len", n), tag(at + n // 2, "middle"), tag(at + n - 1, "tx_eob"))]
        for up, down in RATES[:-1] + [(5, 5), (2000, 3)]:
            for delay, most in (0, 10**8), (51, 3 + up // 10), (200, 64):
                c = random_filter(101, delay)
                chain = Chain(x, fde.equalizer(c, down, length_tag="len", interpolation=up),
                              tags=tags)
                packets = [through(c, np.pad(stuffed(packet, up), (0, delay)))[delay::down]
                           for packet in np.split(x, starts[1:-1])]
                expected, at = [], 0
                for n, packet in zip(lengths, packets):
                    middle = min(nearest(n // 2 * up, down), len(packet) - 1)
                    expected += [(at, "len", len(packet)), (at + middle, "middle", None),
                                 (at + len(packet) - 1, "tx_eob", None)]
                    at += len(packet)
                with self.subTest(up=up, down=down, delay=delay):
                    y = chain.run(most)
                    self.assertEqual(len(y), at)
                    self.assertLess(abs(y - np.concatenate(packets)).max(), 1e-4)
                    self.assertCountEqual([(t.offset, str(t.key), pmt.to_python(t.value))
                                           for t in chain.sink.tags()], expected)

    def test_a_file_s_rate_is_that_of_the_taps(self):
        path = self.scratch() / "c.json"
        random_filter(5).save(path, sample_rate=4e6)
        for rate, warnings in (1e6, 0), (4e6, 1):
            said = printed_by(f"Chain([1] * 9, fde.equalizer(fde.coefficients.load('{path}'), "
                              f"interpolation=4), tags=[tag(0, 'rx_rate', {rate})]).run()")
            self.assertEqual(said.count("are for 4000000 Hz"), warnings, said)

    def test_bad_factors(self):
        self.assert_refused("interpolation .* 65536, not 65537", fde.equalizer, interpolation=65537)
        self.assert_refused("interpolation .* not -1", fde.equalizer, interpolation=-1)
