# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
from gnuradio import blocks, fde
from support import Case, Chain, LiveChain, noise, printed_by, tag, through


def alone(c, packet, decimation=1):
    return through(c, np.pad(packet, (0, c.delay)))[c.delay:][::decimation]


class Packets(Case):
    def test_each_is_filtered_alone_and_keeps_its_length_and_tags(self):
        lengths = [1, 1, 2, 30, 10, 20000, 3, 301, 1, 4096]
        starts, x = np.cumsum([0] + lengths), noise(sum(lengths), 1)
        tags = [each for at, n in zip(starts, lengths) for each in
                (tag(at, "len", n), tag(at + n // 2, "middle"), tag(at + n - 1, "tx_eob"))]
        for ntaps, delay, decimation, most in [(101, 50, 1, 10**6), (101, 0, 4, 1), (5, 900, 1, 7),
                                               (3000, 1500, 7, 100), (1, 0, 1, 1), (33, 2, 50, 2)]:
            c = fde.coefficients(noise(ntaps, 2), noise(ntaps, 3), delay=delay)
            chain = Chain(x, blocks.throttle(8, 1e5 if most < 10 else 1e9),
                          fde.equalizer(c, decimation, length_tag="len"), tags=tags)
            packets = [alone(c, packet, decimation) for packet in np.split(x, starts[1:-1])]
            y = chain.run(most)
            self.assertEqual(len(y), sum(map(len, packets)))
            self.assertLess(abs(y - np.concatenate(packets)).max(), 1e-5 * ntaps**0.5)
            expected, at = [], 0
            for n, packet in zip(lengths, packets):
                middle = min(int(n // 2 / decimation + 0.5), len(packet) - 1)
                expected += [(at, "len", len(packet)), (at + middle, "middle", None),
                             (at + len(packet) - 1, "tx_eob", None)]
                at += len(packet)
            self.assertCountEqual([(t.offset, str(t.key), pmt.to_python(t.value))
                                   for t in chain.sink.tags()], expected)

    def test_a_packet_is_whole_without_waiting_for_the_next(self):
        c, x = fde.coefficients(h=noise(101, 1), delay=50), noise(500, 2)
        with LiveChain(blocks.stream_to_tagged_stream(8, 1, 500, "len"),
                       fde.equalizer(c, length_tag="len")) as chain:
            chain.feed(x)
            self.assert_close(chain.output(), alone(c, x))

    def test_bad_length_tags_get_one_warning_and_lose_nothing(self):
        for tags, cuts, words in [("", [], "has no tag 'len'"),
                                  ("tag(0, 'len', 'x'), tag(4, 'len', 6)", [4], "has no tag"),
                                  ("tag(0, 'len', 3), tag(3, 'len', -1)", [3], "has no tag"),
                                  ("tag(0, 'len', 2**60), tag(5, 'len', 5)", [5], "another length"),
                                  ("tag(0, 'len', 4), tag(4, 'len', 99)", [4], "stream ended")]:
            said = printed_by("print(Chain([1] * 10, fde.equalizer(h=[1, 1, 1], delay=1, "
                              f"length_tag='len'), tags=[{tags}]).run().real.tolist())")
            self.assertEqual((said.count(":warning:"), said.count(words)), (1, 1), said)
            expected = [float(v) for part in np.split(np.ones(10), cuts)
                        for v in np.convolve(part, [1, 1, 1], "same")]
            self.assertIn(str(expected), said)

    def test_with_delay_leaves_burst_tags_where_they_are(self):
        c = fde.iq_correction(1, 5, 0.2)
        chain = Chain(noise(100, 1), fde.equalizer(c.with_delay(0)),
                      tags=[tag(0, "tx_sob"), tag(99, "tx_eob")])
        self.assert_close(chain.run(), through(c, noise(100, 1)))
        self.assertEqual((chain.tags(), c.delay), ([(0, "tx_sob"), (99, "tx_eob")], 20))
        self.assert_refused("delay.*-1", c.with_delay, -1)

    def test_training_without_a_tag_gets_one_warning(self):
        for block in "receiver(2", "adaptive_equalizer(31, 2":
            for length, tags, warnings in (3000, "", 1), (300000, "", 1), (3000, "tag(9, 'go')", 0):
                said = printed_by(
                    f"from scenes import *; Chain(noise({length}, 1), fde.{block}, "
                    f"constellation('qpsk'), [1, 1j] * 20, 'go'), tags=[{tags}]).run()")
                self.assertEqual(said.count("no tag 'go' has come"), warnings, said)
