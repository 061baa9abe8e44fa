# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
from gnuradio import blocks, fde
from support import Case, Chain, LiveChain, convolve, imbalanced, noise, tag


def in_cycles(spectra, order):
    return spectra[:, np.add.outer(order, len(order) * np.arange(8)).ravel()].ravel()


def circular(x, v, w, h):
    """The definition in the time domain, block by block, from the taps of each response."""
    size = len(h)

    def wrap(blocks, bins):
        taps = np.fft.ifft(np.broadcast_to(bins, size))
        return np.array([convolve(np.tile(block, 2), taps)[size:] for block in blocks])

    x = x.reshape(-1, size)
    return wrap(wrap(x.real, v) + 1j * wrap(x.imag, w), h).ravel()


def adjacent_order(size, seed):
    rng, sets = np.random.default_rng(seed), size // 8
    pairs = [rng.permutation(list({s, -s % sets})) for s in rng.permutation(sets // 2 + 1)]
    return np.concatenate(pairs)


def stages(v, w, h, order):
    return (fde.cycle_fft(len(h), order), fde.pair_filter(v, w, h, order),
            fde.cycle_fft(len(h), order, forward=False))


class CycleFft(Case):
    def test_equals_the_dft_at_every_size_in_random_orders(self):
        for size in 1 << np.arange(6, 17):
            x = noise(3 * size, size)
            order = np.random.default_rng(size).permutation(size // 8)
            spectra = in_cycles(np.fft.fft(x.reshape(3, size)), order)
            self.assert_close(Chain(x, fde.cycle_fft(size, order), vlen=size).run(), spectra)
            inverse = fde.cycle_fft(size, order, forward=False)
            self.assert_close(Chain(spectra, inverse, vlen=size).run(), x)

    def test_an_empty_order_is_the_default_one(self):
        x, block = noise(256, 1), fde.cycle_fft(256)
        self.assertEqual(block.order(), fde.default_order(256))
        self.assert_close(Chain(x, block, vlen=256).run(),
                          in_cycles(np.fft.fft([x]), block.order()))

    def test_the_model_agrees(self):
        x, order = noise(64, 2), fde.reference_order()
        self.assert_close(fde.trace_pipeline(x, order)[4].ravel(),
                          Chain(x, fde.cycle_fft(64, order), vlen=64).run())
        self.assertEqual(fde.twiddle_words(order, 12)[6, 2].tolist(), [392, -946])


class Pipeline(Case):
    def test_three_stages_equal_the_block_equalizer_and_the_definition(self):
        self.addCleanup(fde.set_simd_target, "")
        for target in fde.simd_targets():
            fde.set_simd_target(target)
            for size in [64, 128, 512, 4096] + [65536] * (target == fde.simd_targets()[0]):
                x, v, w, h = noise(2 * size, 1), noise(size, 2), noise(size, 3), noise(size, 4)
                expected = circular(x, v, w, h)
                chain = Chain(x, *stages(v, w, h, adjacent_order(size, 5)), vlen=size)
                self.assert_close(chain.run(), expected)
                self.assert_close(Chain(x, fde.block_equalizer(v, w, h)).run(), expected)

    def test_order_and_bins_change_while_running(self):
        x, v, w, h = noise(640, 1), noise(128, 2), noise(128, 3), noise(128, 4)
        forward, pair, inverse = stages(v, [1], h, [])
        order = fde.low_toggle_order(128)
        with LiveChain(forward, pair, inverse, vlen=128) as chain:
            chain.feed(x)
            forward.set_order(order)
            pair.set_w(w)
            self.assert_refused("64 bins.* 128", pair.set_bins, [1], [1], h[:64])
            chain.feed(x)
        self.assert_close(chain.output(), np.r_[circular(x, v, [1], h), circular(x, v, w, h)])
        self.assertEqual((inverse.order(), chain.tags()), (order, []))

    def test_tags_pass_and_a_bad_order_tag_is_ignored(self):
        x = noise(256, 1)
        chain = Chain(x, fde.pair_filter([2], [2], [1], fft_size=64), vlen=64,
                      tags=[tag(1, "fde_order", "nonsense"), tag(3, "a")])
        self.assert_close(chain.run(), 2 * x)
        self.assertEqual(chain.tags(), [(1, "fde_order"), (3, "a")])

    def test_bad_input_is_refused_by_name(self):
        self.assert_refused("fft_size.*power of two.*96", fde.cycle_fft, 96)
        self.assert_refused("8 sets.*128 needs 16", fde.cycle_fft, 128, range(8))
        self.assert_refused("permutation", fde.cycle_fft, 64, [0] * 8)
        self.assert_refused("sets 7 and 1", fde.pair_filter, [1], [1], [1],
                            [0, 7, 2, 5, 3, 4, 1, 6])
        self.assert_refused("bins.*not 1$", fde.pair_filter, [1], [1], [1])
        self.assert_refused("W has 3 bins", fde.block_equalizer, [1] * 64, [1] * 3, [1])
        self.assert_refused("cp_length.*-1", fde.block_equalizer, [1] * 64, [1], [1], -1)


class CyclicPrefix(Case):
    def test_a_16_qam_link_decodes_without_error(self):
        symbols = 2 * np.random.default_rng(1).integers(0, 4, (50, 256, 2)) - 3
        symbols = symbols @ [1, 1j]
        channel = [1, 0, 0.5 - 0.4j, 0.2j, 0, -0.3]
        sent = np.hstack([symbols[:, -16:], symbols]).ravel()
        received = imbalanced(convolve(sent, channel), 2, 12, 0)
        phase = np.radians(12)
        block = fde.block_equalizer([1 - 1j * np.tan(phase)], [10**-0.1 / np.cos(phase)],
                                    1 / np.fft.fft(channel, 256), cp_length=16)
        self.assert_close(Chain(received, block).run(), symbols.ravel())

    def test_tags_keep_their_block_and_an_incomplete_one_is_dropped(self):
        x = noise(3 * 80 + 79, 2)
        chain = Chain(x, fde.block_equalizer([1], [1], [1], 16, 64),
                      tags=[tag(at, str(at)) for at in [0, 79, 95, 96, 170, 239]])
        self.assert_close(chain.run(), x[:240].reshape(3, 80)[:, 16:].ravel())
        self.assertEqual([at for at, _ in chain.tags()], [0, 63, 64, 64, 128, 191])

    def test_the_longest_prefix_and_a_live_change(self):
        block = fde.block_equalizer([1], [1], [1], 65536, 64)
        with LiveChain(block) as chain:
            chain.feed(np.ones(65600), 64)
            block.set_h([3])
            chain.feed(np.ones(65600), 128)
        self.assert_close(chain.output(), np.repeat([1, 3], 64))

    def test_any_size(self):
        for size in 16, 17, 32, 100, 1536, 32749:
            x, v, w, h = noise(2 * size, 1), noise(size, 2), noise(size, 3), noise(size, 4)
            self.assert_close(Chain(x, fde.block_equalizer(v, w, h)).run(), circular(x, v, w, h))
        self.assert_refused("fft_size.*16.*15", fde.block_equalizer, [1], [1], [1], 0, 15)
        self.assert_refused("fft_size.*65537", fde.block_equalizer, fde.coefficients(), 65537)

    def test_it_waits_for_a_start_tag_and_each_one_starts_anew(self):
        x = noise(200, 1)
        block = fde.block_equalizer([1], [1], [1], 4, 16, "go")
        for most in 10**6, 1:
            chain = Chain(x, blocks.copy(8), block,
                          tags=[tag(3, "early"), tag(37, "go"), tag(90, "go"), tag(100, "a")])
            expected = np.r_[x[37:77], x[90:190]].reshape(-1, 20)[:, 4:]
            self.assert_close(chain.run(most), expected.ravel())
            self.assertEqual(chain.tags(), [(0, "early"), (0, "go"), (32, "go"), (38, "a")])
            chain.graph.disconnect_all()

    def test_coefficients_act_circularly_with_no_delay(self):
        x, direct, conjugate = noise(48, 1), noise(60, 2), noise(60, 3)
        expected = sum(np.roll(a * x + b * x.conj(), n - 53)
                       for n, (a, b) in enumerate(zip(direct.astype(complex), conjugate)))
        c = fde.coefficients.from_pair(direct, conjugate, 53)
        self.assert_close(Chain(x, fde.block_equalizer(c, 48)).run(), expected)
        block = fde.block_equalizer([1], [1], [1], 0, 48)
        block.set_coefficients(c)
        self.assert_close(Chain(x, block).run(), expected)

    def test_a_tag_changes_its_own_block_for_one_run_and_a_bad_one_nothing(self):
        block = fde.block_equalizer([1], [1], [1], 4, 16)
        changes = [(39, {"h": [2.0]}), (40, {"h": [1.0] * 5}), (60, {"V": [3.0] * 16}),
                   (80, {"direct": [0.0, 5.0], "conjugate": [0.0, 0.0], "delay": 1}),
                   (100, {"h": [2.0], "delay": 3})]
        for tags, gains in (changes, [1, 2, 2, 6, 5, 5]), ([], [1] * 6):
            chain = Chain(np.ones(120), block,
                          tags=[tag(at, "fde_coefficients", change) for at, change in tags])
            self.assert_close(chain.run(), np.repeat(gains, 16))
            chain.graph.disconnect_all()

    def test_a_message_changes_the_next_block(self):
        block = fde.block_equalizer([1], [1], [1], 0, 24)
        with LiveChain(block) as chain:
            chain.feed(np.ones(24))
            block.to_basic_block()._post(pmt.intern("coefficients"), pmt.to_pmt({"h": [3.0] * 24}))
            chain.feed(np.ones(24))
        self.assert_close(chain.output(), np.repeat([1, 3], 24))
