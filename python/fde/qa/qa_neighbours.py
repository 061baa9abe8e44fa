# SPDX-License-Identifier: GPL-3.0-or-later
"""Our blocks among stock ones: lag, buffer sizes, locking and second runs."""

import time

import numpy as np
import pmt
from gnuradio import blocks, fde, filter, gr, pdu
from scenes import constellation, draw, transmit
from support import (Case, Chain, LiveChain, convolve, imbalanced, noise, printed_by, tag,
                     wait_until)

TAPS, BINS, QPSK = noise(100, 1), noise(8192, 2), constellation("qpsk")
SIGNAL = imbalanced(transmit(draw("qpsk", 30001, 1), carrier=1e-3), 1, 5, 0) + 0.01

# Each with its decimation.
BLOCKS = {"equalizer": (lambda: fde.equalizer(h=TAPS, decimation=7, delay=50), 7),
          "iq_corrector": (lambda: fde.iq_corrector(remove_dc=True), 1),
          "adaptive_equalizer": (lambda: fde.adaptive_equalizer(31, 2, QPSK), 2),
          "tuner": (lambda: fde.tuner(TAPS, 7, [0.123], 1), 7),
          "fft_filter": (lambda: fde.fft_filter_ccc(7, TAPS), 7),
          "freq_xlating": (lambda: fde.freq_xlating_fir_filter_ccc(7, TAPS, 0.123, 1), 7),
          "receiver": (lambda: fde.receiver(2, QPSK), 2),
          "block_equalizer": (lambda: fde.block_equalizer([1], [1], BINS), 1)}


def tolerance(name):
    """Calls of other lengths move the last bits, and those can tip a close decision."""
    return 5e-3 if name in ("adaptive_equalizer", "receiver") else 1e-5


class Stalled(gr.sync_block):
    """A sink that takes nothing, as the slowest of paced sinks would."""

    def __init__(self):
        super().__init__("stalled", [np.complex64], None)

    def work(self, *_):
        time.sleep(0.002)
        return 0


def queued(block, source=None):
    graph, source, sink = gr.top_block(), source or blocks.null_source(8), Stalled()
    graph.connect(source, block, sink)
    graph.start()
    counts = []
    wait_until(lambda: counts.append(source.nitems_written(0)) or
               (block.nitems_written(0) > 0 and counts[-40:] == [counts[-1]] * 40))
    waiting = counts[-1] - block.nitems_read(0)
    graph.stop()
    graph.wait()
    return counts[-1], waiting


class Buffers(Case):
    def test_no_more_queues_than_around_a_stock_block(self):
        for name, (make, decimation) in BLOCKS.items():
            stock = (filter.fft_filter_ccc(1, noise(4096, 1)) if name == "block_equalizer"
                     else filter.fft_filter_ccc(decimation, TAPS))
            self.assertLess(queued(make())[0], 1.25 * queued(stock)[0], name)

    def test_nor_with_a_high_decimation(self):
        for factor in 8, 50:
            stock = filter.freq_xlating_fir_filter_ccc(factor, TAPS, 0, 1)
            self.assertLess(queued(fde.tuner(TAPS, factor, [0], 1))[0], 1.15 * queued(stock)[0])

    def test_nor_with_an_interpolation(self):
        for up, down in (4, 1), (3, 2), (500, 1):
            stock = queued(filter.rational_resampler_ccc(up, down, TAPS))[0]
            for block in (fde.rational_resampler_ccc(up, down, TAPS),
                          fde.equalizer(h=TAPS, interpolation=up, decimation=down)):
                self.assertLess(queued(block)[0], 1.15 * stock)

    def test_nor_with_a_long_filter(self):
        for taps in noise(5000, 1), noise(16384, 1), noise(32000, 1):
            self.assertLess(queued(fde.equalizer(h=taps))[0],
                            1.25 * queued(filter.fft_filter_ccc(1, taps))[0])

    def test_a_block_size_asks_for_more(self):
        self.assertGreater(queued(fde.equalizer(block_size=32768))[0], 65536)

    def test_a_limit_on_the_block_before_holds(self):
        for block in [make() for make, _ in BLOCKS.values()] + [fde.equalizer(block_size=32768)]:
            source = blocks.null_source(8)
            source.set_max_output_buffer(0, 1024)
            self.assertLess(queued(block, source)[1], 1024, block.name())

    def test_the_buffer_before_is_the_one_that_a_copy_would_get(self):
        for limit in None, 8192, 16384:
            for block in (fde.fft_filter_ccc(25, noise(600, 1)), fde.tuner(TAPS, 50, [0], 1),
                          fde.equalizer(block_size=32768)):
                source = blocks.null_source(8)
                if limit:
                    source.set_max_output_buffer(0, limit)
                self.assertEqual(queued(block, source)[1], 8191, block.name())

    def test_many_starts_log_nothing(self):
        said = printed_by("""
graph = gr.top_block()
for k in range(16):
    graph.connect(blocks.null_source(4), blocks.head(4, 100), fde.fft_filter_fff(2, [1] * 3000),
                  fde.freq_xlating_fir_filter_fcf(50, [1] * 99, 0, 1), blocks.null_sink(8))
for _ in range(20):
    graph.run()""")
        self.assertNotRegex(said, "(?i)warn|error|shmat")

    def test_a_second_run_has_the_same_buffers(self):
        larger, smaller = fde.equalizer(), fde.equalizer(block_size=32768)
        larger.set_min_output_buffer(0, 16384)
        smaller.set_max_output_buffer(0, 1024)
        for block, items in (fde.equalizer(block_size=32768), 65536), (larger, 16384), \
                (smaller, 1024):
            self.assertEqual([queued(block)[0] for _ in range(2)], [8191 + items - 1] * 2)
        block.set_max_output_buffer(0, 2048)
        self.assertEqual(queued(block)[0], 8191 + 2047)

    def test_a_packet_of_symbols_fits_the_receiver_s_buffer(self):
        graph, store = gr.top_block(), blocks.message_debug()
        packer = pdu.tagged_stream_to_pdu(gr.types.complex_t, "n")
        count = len(Chain(SIGNAL[:10000], fde.receiver(2, QPSK)).run())
        graph.connect(blocks.vector_source_c(SIGNAL[:10000].tolist(), tags=[tag(0, "n", count)]),
                      fde.receiver(2, QPSK), packer)
        graph.msg_connect(packer, "pdus", store, "store")
        graph.start()
        self.addCleanup(lambda: (graph.stop(), graph.wait()))
        wait_until(store.num_messages)
        self.assertAlmostEqual(len(pmt.to_python(store.get_message(0))[1]), 5000, delta=1)

    def test_a_large_output_buffer_passes_large_packets(self):
        x = noise(160000, 1)
        for settings in {}, {"block_size": 32768}, {"length_tag": "n"}:
            graph, block = gr.top_block(), fde.equalizer(h=[2], **settings)
            block.set_min_output_buffer(90000)
            packer = pdu.tagged_stream_to_pdu(gr.types.complex_t, "n")
            store = blocks.message_debug()
            graph.connect(blocks.vector_source_c(x.tolist(), tags=[tag(0, "n", 80000),
                                                                   tag(80000, "n", 80000)]),
                          block, packer)
            graph.msg_connect(packer, "pdus", store, "store")
            graph.run()
            self.assertEqual(store.num_messages(), 2)
            self.assert_close(pmt.to_python(store.get_message(1))[1], 2 * x[80000:])

    def test_small_buffers_change_nothing(self):
        tags = [tag(at, str(at)) for at in (0, 9000, 40001)]
        for name, (make, _) in BLOCKS.items():
            usual, small = (Chain(SIGNAL, blocks.copy(8), make(), tags=tags) for _ in range(2))
            for stage in small.stages[1:]:
                stage.set_max_output_buffer(0, 1024)
            self.assert_close(small.run(), usual.run(), tolerance(name))
            self.assertEqual(small.tags(), usual.tags(), name)
            self.assertEqual(small.stages[2].max_output_buffer(0), 1024)

    def test_a_block_can_be_put_into_a_running_flowgraph(self):
        for name, (make, _) in BLOCKS.items():
            block, expected = make(), Chain(SIGNAL, make()).run()
            with LiveChain(blocks.copy(8)) as chain:
                chain.feed(np.ones(1024))
                chain.graph.lock()
                chain.graph.disconnect(chain.stages[1], chain.sink)
                chain.graph.connect(chain.stages[1], block, chain.sink)
                chain.graph.unlock()
                chain.feed(SIGNAL, 5000)
            self.assert_close(chain.output()[1024:], expected, tolerance(name))

    def test_a_delayed_tag_outlives_a_lock(self):
        block = fde.equalizer(delay=700)
        with LiveChain(blocks.stream_to_tagged_stream(8, 1, 10**6, "n"), block) as chain:
            chain.feed(np.ones(512))
            chain.graph.lock()
            chain.graph.unlock()
            chain.feed(np.ones(512))
        self.assertIn((700 - 512, "n"), chain.tags())  # the scheduler counts from the lock


class Targets(Case):
    def test_a_running_block_is_not_upset_by_another_simd_target(self):
        self.addCleanup(fde.set_simd_target, fde.simd_target())
        first, *others = fde.simd_targets()
        for other in others[:2]:
            for name, (make, _) in BLOCKS.items():
                fde.set_simd_target(first)
                expected, block = Chain(SIGNAL, make()).run(), make()
                fde.set_simd_target(other)
                if name == "block_equalizer":
                    block.set_h(BINS)
                self.assert_close(Chain(SIGNAL, block).run(), expected, tolerance(name))


def run_again(chain):
    chain.stages[0].rewind()
    chain.sink.reset()
    return chain.run()


class SecondRuns(Case):
    def test_give_the_same_output(self):
        tags = [tag(5000, "fde_coefficients", pmt.to_pmt({"v": [2.0]})), tag(60000, "late")]
        for name, (make, _) in BLOCKS.items():
            chain = Chain(SIGNAL, make(), tags=tags)
            first, first_tags = chain.run(), chain.tags()
            self.assert_close(run_again(chain), first, tolerance(name))
            self.assertEqual(chain.tags(), first_tags, name)

    def test_a_frozen_block_keeps_its_filter(self):
        for name in "iq_corrector", "adaptive_equalizer":
            block = BLOCKS[name][0]()
            chain = Chain(SIGNAL, block)
            chain.run()
            block.set_frozen(True)
            learnt = block.coefficients().conjugate
            run_again(chain)
            self.assertGreater(np.linalg.norm(learnt), 0.02)
            np.testing.assert_array_equal(block.coefficients().conjugate, learnt)

    def test_reset(self):
        x, block = noise(1000, 1), fde.equalizer(h=TAPS, decimation=3)
        with LiveChain(block) as chain:
            chain.feed(x, 334)
            block.reset()
            chain.feed(x, 668)
        self.assert_close(chain.output(), np.tile(convolve(x, TAPS)[::3], 2))
