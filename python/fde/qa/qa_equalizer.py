# SPDX-License-Identifier: GPL-3.0-or-later
import copy
import threading

import numpy as np
import pmt
from gnuradio import fde
from support import (Case, Chain, LiveChain, convolve, noise, printed_by, rails, recording,
                     tag, through, wait_until)

V, W, H = noise(7, 1), noise(19, 2), noise(150, 3)


def message(**parts):
    return pmt.to_pmt(parts)


class Exactness(Case):
    def test_a_real_recording_on_each_target(self):
        x = recording("lte_hackrf_1852.5M_19.2Msps.cs8")
        expected = rails(x, V, W, H)
        self.addCleanup(fde.set_simd_target, "")
        for target in fde.simd_targets():
            fde.set_simd_target(target)
            self.assert_close(Chain(x, fde.equalizer(V, W, H)).run(), expected)

    def test_every_sample_comes_out(self):
        for length in [0, 1, 2, 149, 351, 352, 353, 847, 848, 849, 1000, 10000]:
            for decimation in [1, 3, 32]:
                x = noise(length, length)
                y = Chain(x, fde.equalizer(V, W, H, decimation)).run()
                self.assert_close(y, rails(x, V, W, H)[::decimation], 1e-6 if len(y) > 4
                                  else 1e-5)

    def test_1_to_200000_taps_in_any_calls(self):
        x = noise(230000, 4)
        for ntaps, decimation, most in [(1, 1, 10**6), (5, 32, 77), (1024, 8, 1000),
                                        (11570, 1, 200), (200000, 1, 10**6)]:
            h = noise(ntaps, 5)
            y = Chain(x, fde.equalizer(V[:2], W[:1], h, decimation)).run(most)
            self.assert_close(y, rails(x, V[:2], W[:1], h)[::decimation])

    def test_the_error_is_relative_to_white_input_of_the_same_power(self):
        h = (np.sinc(np.arange(-200, 201) / 10) * np.kaiser(401, 14) / 10).astype(np.float32)
        x = np.exp(2j * np.arange(50000)).astype(np.complex64)  # 140 dB down in the stop band
        for decimation in 1, 4, 10:
            y = Chain(x, fde.equalizer(h=h, decimation=decimation)).run()
            error = y - convolve(x, h)[::decimation]
            self.assertLess(np.sqrt(np.mean(abs(error)**2)), 1e-6 * np.linalg.norm(h))

    def test_long_cascades_keep_double_precision(self):
        parts = [fde.coefficients.from_bins(*(noise(3001, 3 * i + k) for k in range(3)))
                 for i in range(6)]
        x = expected = noise(40000, 1)
        whole = fde.coefficients()
        for part in parts:
            whole, expected = whole.then(part), through(part, expected)
        self.assert_close(through(whole, x), expected, 1e-7)
        for size in 3001, 4096:
            self.assert_close(fde.coefficients.from_bins([1], [1], noise(size, 1), 0).direct,
                              np.fft.ifft(noise(size, 1).astype(complex)), 4e-8)

    def test_the_defaults_pass_the_signal_through(self):
        x = noise(5000, 6)
        np.testing.assert_array_equal(Chain(x, fde.equalizer()).run(), x)

    def test_bins_give_their_response_at_each_centre(self):
        v, w, h = noise(48, 1), noise(48, 2), noise(48, 3)
        block = fde.equalizer(fde.coefficients.from_bins(v, w, h))
        period = noise(48, 7).astype(complex)
        expected = np.fft.ifft(
            h * (v * np.fft.fft(period.real) + 1j * w * np.fft.fft(period.imag)))
        self.assertEqual(block.delay(), 24)
        self.assert_close(Chain(np.tile(period, 3), block).run()[72:120], expected)

    def test_small_buffers_are_respected(self):
        x, block = noise(50000, 8), fde.equalizer(V, W, H)
        block.set_max_output_buffer(1024)
        self.assert_close(Chain(x, block).run(), rails(x, V, W, H))
        self.assertEqual(block.max_output_buffer(0), 1024)

    def test_a_source_that_pauses_has_had_all_its_samples(self):
        x = noise(1003, 9)
        with LiveChain(fde.equalizer(h=noise(1024, 1))) as chain:
            for piece in np.split(x, [1, 1000]):
                chain.feed(piece)
            self.assert_close(chain.output(), convolve(x, noise(1024, 1)))


class Engine(Case):
    def test_lists_and_arrays_of_any_layout(self):
        x = noise(4000, 1)
        engine = fde.engine(fde.coefficients(V.tolist(), tuple(W), H.astype(complex)), 64)
        pieces = [x[:0], x[:999].tolist(), np.repeat(x[999:], 2)[::2]]
        y = np.concatenate([engine.process(piece) for piece in pieces])
        self.assertEqual(y.dtype, np.complex64)
        self.assert_close(y, rails(x, V, W, H))
        engine.reset()
        engine.set_coefficients(fde.coefficients(h=[0, 2]))
        self.assert_close(engine.process([1, 1j]), [0, 2])

    def test_coefficients_can_be_copied_but_not_changed(self):
        self.assert_close(copy.deepcopy(fde.coefficients(h=H)).direct, H, 0)
        with self.assertRaises(ValueError):
            fde.coefficients().direct[0] = 2

    def test_bad_input_is_refused_by_name(self):
        self.assert_refused("v is empty", fde.equalizer, v=[])
        self.assert_refused(r"h\[1\].*nan", fde.equalizer, h=[1, np.nan])
        self.assert_refused("decimation.* 0", fde.equalizer, decimation=0)
        self.assert_refused("block_size.*-1", fde.engine, fde.coefficients(), -1)
        self.assert_refused("4194304", fde.coefficients, h=np.ones(4194305))
        self.assert_refused("one dimension", fde.engine(fde.coefficients()).process, np.eye(2))


class Changes(Case):
    def test_the_same_taps_cause_no_dip(self):
        h = np.ones(500) / 500
        block = fde.equalizer(h=h)
        with LiveChain(block) as chain:
            for _ in range(4):
                chain.feed(np.ones(777))
                block.set_h(h)
        self.assert_close(chain.output(), convolve(np.ones(4 * 777), h))

    def test_a_filter_can_grow_while_it_runs(self):
        x, block = noise(3 * 20000, 1), fde.equalizer()
        with LiveChain(block) as chain:
            for i, ntaps in enumerate([33, 11570, 200000]):
                block.set_h(noise(ntaps, i))
                chain.feed(x[20000 * i:20000 * (i + 1)])
        y = chain.output()
        self.assert_close(y[:20000], convolve(x, noise(33, 0))[:20000])
        self.assert_close(y[32000:40000], convolve(x, noise(11570, 1))[32000:40000])
        x[:40000 - 11570] = 0  # the history that the last change carried over
        self.assert_close(y[40000:], convolve(x, noise(200000, 2))[40000:])

    def test_a_tag_switches_at_its_sample(self):
        x = noise(9000, 2)
        tags = [tag(1234, "fde_coefficients", message(v=V, w=W)),
                tag(5001, "fde_coefficients", message(direct=[2.0], conjugate=[1j]))]
        expected = np.concatenate([convolve(x, H)[:1234], rails(x, V, W, H)[1234:5001],
                                   (2 * x + 1j * x.conj())[5001:]])
        for decimation in [1, 7]:
            chain = Chain(x, fde.equalizer(h=H, decimation=decimation), tags=tags)
            self.assert_close(chain.run(), expected[::decimation])

    def test_a_crossfade_blends_old_and_new(self):
        tags = [tag(100, "fde_coefficients", message(h=[3.0]))]
        y = Chain(np.ones(300), fde.equalizer(crossfade=99), tags=tags).run()
        self.assert_close(y, np.interp(np.arange(300), [99, 199], [1, 3]))

    def test_messages_apply_and_malformed_ones_do_not(self):
        block = fde.equalizer(h=[2])
        port = pmt.intern("coefficients")
        with LiveChain(block) as chain:
            for bad in [pmt.PMT_NIL, pmt.intern("x"), pmt.from_long(3), message(h="taps"),
                        message(h=[]), message(h=[np.inf]), message(direct=[1.0]),
                        message(delay=-1), message(gain=1), pmt.cons(pmt.PMT_T, pmt.PMT_T)]:
                block.to_basic_block()._post(port, bad)
            self.assert_refused("h is empty", block.set_h, [])
            chain.feed(np.ones(10))
            block.to_basic_block()._post(port, message(v=[5.0], delay=4))
            wait_until(lambda: block.delay() == 4)
            chain.feed(np.ones(10))
        self.assert_close(chain.output(), [2] * 10 + [10] * 10)

    def test_a_bad_tag_logs_one_warning(self):
        said = printed_by("print(sum(Chain([1] * 9, fde.equalizer(), "
                          "tags=[tag(3, 'fde_coefficients', 7)]).run()))")
        self.assertEqual(said.count("ignored a fde_coefficients tag: expected a dict"), 1)
        self.assertIn("(9+0j)", said)

    def test_setters_on_another_thread_and_locking_lose_nothing(self):
        x, block = noise(200000, 3), fde.equalizer(V, W, H, crossfade=50)
        setter = threading.Thread(target=lambda: [block.set_w(W) for _ in range(2000)])
        with LiveChain(block) as chain:
            setter.start()
            for piece in np.split(x, [1, 1000, 150000]):
                chain.feed(piece)  # drained, since GNU Radio empties its buffers on unlocking
                chain.graph.lock()
                chain.graph.unlock()
            setter.join()
        self.assert_close(chain.output(), rails(x, V, W, H))


class Tags(Case):
    def test_a_delay_longer_than_the_calls(self):
        chain = Chain(noise(1000, 1), fde.equalizer(h=H, delay=209), tags=[tag(0, "a")])
        chain.run(200)
        self.assertEqual(chain.tags(), [(209, "a")])

    def test_each_comes_out_once_at_the_nearest_output(self):
        offsets = np.sort(np.random.default_rng(1).choice(90000, 400, replace=False))
        for decimation, delay, most in [(1, 0, 50), (4, 3, 7), (7, 5000, 10**6), (32, 0, 3)]:
            chain = Chain(noise(100000, 2), fde.equalizer(h=H, decimation=decimation,
                                                          delay=delay),
                          tags=[tag(offset, str(offset)) for offset in offsets])
            chain.run(most)
            self.assertEqual(chain.tags(), [(int((offset + delay) / decimation + 0.5),
                                             str(offset)) for offset in offsets])
