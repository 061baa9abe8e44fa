# SPDX-License-Identifier: GPL-3.0-or-later
"""max_wait, and the tag policies, on every block. Nothing here depends on being quick."""

import pathlib
import time

import numpy as np
import pmt
from gnuradio import blocks, fde, gr
from scenes import constellation, draw, transmit
from support import Case, Chain, LiveChain, convolve, noise, tag, wait_until

TAPS, BINS, QPSK = noise(100, 1), noise(64, 2), constellation("qpsk")
SIGNAL = transmit(draw("qpsk", 10000, 1), carrier=1e-3)[:64 * 300]
FOR_EVER = 1e9

BLOCKS = {"equalizer": lambda: fde.equalizer(h=TAPS, decimation=3, delay=50),
          "packets": lambda: fde.equalizer(h=TAPS, delay=50, length_tag="n"),
          "tuner": lambda: fde.tuner(TAPS, 7, [0.123], 1),
          "fft_filter": lambda: fde.fft_filter_ccc(1, TAPS),
          "freq_xlating": lambda: fde.freq_xlating_fir_filter_ccc(7, TAPS, 0.123, 1),
          "iq_corrector": fde.iq_corrector,
          "fm_equalizer": fde.fm_equalizer,
          "adaptive_equalizer": lambda: fde.adaptive_equalizer(31, 2, QPSK),
          "receiver": lambda: fde.receiver(2, QPSK),
          "block_equalizer": lambda: fde.block_equalizer([1], [1], BINS),
          "cycle_fft": lambda: fde.cycle_fft(64),
          "pair_filter": lambda: fde.pair_filter([1], [2], BINS)}


def around(block):
    """The stages that give a block samples, with a tag 'n' on every 640th."""
    size = block.input_signature().sizeof_stream_item(0) // 8
    return (blocks.stream_to_tagged_stream(8, 1, 640, "n"), blocks.stream_to_vector(8, size),
            block, blocks.vector_to_stream(8, size))


def give(chain, block, pieces):
    """Returns once the block has taken them, and has had time to answer."""
    size = block.input_signature().sizeof_stream_item(0) // 8
    total = block.nitems_read(0) + sum(map(len, pieces)) // size
    chain.source.queue.extend(pieces)
    wait_until(lambda: block.nitems_read(0) == total)
    time.sleep(0.05)


def activity_of(block):
    """How often its thread has gone to sleep, and its CPU time in ticks."""
    name = f"{block.name()}{block.unique_id()}"[:15]
    (task,) = [task for task in pathlib.Path("/proc/self/task").iterdir()
               if (task / "comm").read_text().strip() == name]
    sleeps = (task / "status").read_text().split("\nvoluntary_ctxt_switches:")[1].split()[0]
    return np.array([int(sleeps), sum(map(int, (task / "stat").read_text().split()[13:15]))])


class Waiting(Case):
    def test_defaults_and_refusals(self):
        for name, make in BLOCKS.items():
            block = make()
            self.assertEqual(block.max_wait(), 0.01 * (name in ("fft_filter", "freq_xlating")))
            block.set_max_wait(0.25)
            for bad in -1e-9, np.nan, np.inf:
                self.assert_refused("max_wait", block.set_max_wait, bad)
            self.assertEqual(block.max_wait(), 0.25)

    def test_what_is_held_comes_out_at_the_end_with_its_tags(self):
        for name, make in BLOCKS.items():
            with self.subTest(name):
                whole, block = Chain(SIGNAL, *around(make())), make()
                expected = whole.run()
                with LiveChain(*around(block)) as chain:
                    give(chain, block, [SIGNAL[:-1280]])
                    block.set_max_wait(FOR_EVER)
                    before = block.nitems_written(0)
                    give(chain, block, np.split(SIGNAL[-1280:], 10))
                    self.assertEqual(block.nitems_written(0), before)
                self.assert_close(chain.output(), expected, 5e-3)
                self.assertEqual(chain.tags(), whole.tags())

    def test_a_pause_loses_nothing_at_any_wait(self):
        x = noise(6000, 3)
        for wait in 0, 1e-5, 0.01, 0.1:
            block = fde.fft_filter_ccc(3, TAPS)
            block.set_max_wait(wait)
            with LiveChain(block) as chain:
                chain.source.queue.extend(np.split(x[:-1], range(7, 5999, 101)))
                chain.feed(x[-1:], 2000)
                self.assert_close(chain.output(), convolve(x, TAPS)[::3])

    def test_a_burst_starts_at_once_through_a_whole_chain(self):
        stages = [fde.fft_filter_ccc(1, [2]) for _ in range(5)]
        for stage in stages:
            stage.set_max_wait(FOR_EVER)
        with LiveChain(*stages) as chain:
            chain.feed(np.ones(100))
            self.assertEqual(chain.output().tolist(), [32] * 100)

    def test_what_is_held_outlives_a_lock_and_follows_a_shorter_wait(self):
        x, block = noise(900, 4), fde.fft_filter_ccc(1, TAPS)
        block.set_max_wait(FOR_EVER)
        with LiveChain(block) as chain:
            give(chain, block, [x[:300]])
            give(chain, block, [x[300:]])
            chain.graph.lock()
            chain.graph.unlock()
            self.assertEqual(len(chain.output()), 300)
            block.set_max_wait(0.01)
            wait_until(lambda: len(chain.output()) == 900)
        self.assert_close(chain.output(), convolve(x, TAPS))

    def test_a_new_run_forgets_what_was_held(self):
        x, block = noise(900, 4), fde.fft_filter_ccc(1, TAPS)
        block.set_max_wait(FOR_EVER)
        with LiveChain(block) as chain:
            give(chain, block, [x])
            give(chain, block, [x])
            chain.graph.stop()
        chain.graph.disconnect_all()
        self.assert_close(Chain(x, block).run(), convolve(x, TAPS))

    def test_a_tag_s_change_keeps_its_sample_while_it_is_held(self):
        x, block = noise(3000, 5), fde.equalizer()
        block.set_max_wait(FOR_EVER)
        throttle = blocks.throttle(8, 1e5)
        throttle.set_max_noutput_items(100)
        y = Chain(x, throttle, block,
                  tags=[tag(1234, "fde_coefficients", pmt.to_pmt({"h": [2.0]}))]).run()
        self.assert_close(y, np.r_[x[:1234], 2 * x[1234:]])

    def test_a_steady_stream_of_small_pieces_is_exact(self):
        """Long enough for naps, and with the buffers of floats."""
        x, taps = noise(200000, 6).real, TAPS.real
        graph, throttle, sink = gr.top_block(), blocks.throttle(4, 1e6), blocks.vector_sink_f()
        throttle.set_max_noutput_items(333)
        graph.connect(blocks.vector_source_f(x.tolist()), throttle,
                      fde.fft_filter_fff(5, taps.tolist()), fde.fft_filter_fff(1, [1, 1]), sink)
        graph.run()
        self.assert_close(sink.data(), convolve(convolve(x, taps)[::5], [1, 1]).real)

    def test_a_branch_that_rejoins_its_source_flows(self):
        """With a stall for each buffer, this would take longer than any test may."""
        graph, head, add, sink = gr.top_block(), blocks.head(8, 10**7), blocks.add_cc(), \
            blocks.null_sink(8)
        block = fde.freq_xlating_fir_filter_ccc(8, TAPS, 0, 1)
        block.set_max_wait(0.2)
        graph.connect(blocks.null_source(8), head, block, blocks.repeat(8, 8), add, sink)
        graph.connect(head, (add, 1))
        graph.start()
        self.addCleanup(lambda: (graph.stop(), graph.wait()))
        wait_until(lambda: sink.nitems_read(0) == 10**7)

    def test_an_idle_block_sleeps(self):
        """It wakes only for the scheduler's timer, four times a second."""
        block = fde.tuner(TAPS, 2, [0], 1)
        block.set_max_wait(0.01)
        with LiveChain(block) as chain:
            chain.source.queue.extend([SIGNAL[:100]] * 99)
            chain.feed(SIGNAL[:100], 5000)
            time.sleep(0.05)
            start, before = time.monotonic(), activity_of(block)
            time.sleep(0.5)
            sleeps, ticks = activity_of(block) - before
            self.assertLess(sleeps, 3 + 8 * (time.monotonic() - start))
            self.assertLess(ticks, 5)


class TagPolicies(Case):
    def tags_with(self, make, policy):
        block = make()
        if policy is not None:
            block.set_tag_propagation_policy(policy)
        chain = Chain(SIGNAL, *around(block), tags=[tag(1280, "mark")])
        chain.run()
        return chain.tags()

    def test_every_policy_but_one_passes_each_tag_once(self):
        for name, make in BLOCKS.items():
            usual = self.tags_with(make, None)
            self.assertEqual([key for _, key in usual].count("mark"), 1, name)
            for policy in gr.TPP_ALL_TO_ALL, gr.TPP_ONE_TO_ONE, gr.TPP_CUSTOM:
                self.assertEqual(self.tags_with(make, policy), usual, (name, policy))

    def test_dont_leaves_only_the_block_s_own(self):
        for name, make in BLOCKS.items():
            self.assertEqual({key for _, key in self.tags_with(make, gr.TPP_DONT)},
                             {"packets": {"n"}, "receiver": {"fde_lock"}}.get(name, set()), name)

    def test_a_tag_is_obeyed_even_if_it_is_not_passed_on(self):
        block = fde.equalizer()
        block.set_tag_propagation_policy(gr.TPP_DONT)
        chain = Chain([1] * 4, block, tags=[tag(2, "fde_coefficients", pmt.to_pmt({"h": [2.0]}))])
        self.assertEqual((chain.run().tolist(), chain.tags()), ([1, 1, 2, 2], []))

    def test_a_training_tag_at_the_very_end_loses_no_tags(self):
        symbols = draw("qpsk", 1500, 2)
        x = transmit(symbols, sps=8)
        for make in (lambda: fde.receiver(8, QPSK, symbols[:64]),
                     lambda: fde.adaptive_equalizer(31, 8, QPSK, symbols[:64])):
            for end in range(len(x) - 8, len(x)):
                for back in 1, 2, 4:
                    tags = [tag(0, "corr_est"), tag(end - back, "corr_est"), tag(end - 1, "last")]
                    chain = Chain(x[:end], make(), tags=tags)
                    chain.run([1, 10**8][back % 2])
                    self.assertEqual([key for _, key in chain.tags() if key[:4] != "fde_"],
                                     ["corr_est", "corr_est", "last"], (end, back))
