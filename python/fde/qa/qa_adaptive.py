# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
from gnuradio import analog, digital, fde
from gnuradio.filter import fir_filter_ccf, firdes
from scenes import POINTS, blind_mer_db, constellation, draw, mer_db, transmit
from support import Case, Chain, LiveChain, convolve, db, error_db, imbalanced, noise, tag

CHANNEL = [1, 0, .35 - .25j, .1j, 0, -.15 + .1j, 0, 0, .08]
OTHERS = [[0.3j, 0, 1, 0.2, -0.25 + 0.1j], [1j, -0.4, 0, 0.1 + 0.3j, 0, 0, -0.12j],
          [0.2 - 0.2j, 0.1, 0, -1, 0, 0.3j, 0.1]]
QAM, QPSK = digital.constellation_16qam(), digital.constellation_qpsk()


def symbols_of(constellation, count, seed=1):
    return np.random.default_rng(seed).choice(constellation.points(), count)


def link(symbols, channel=CHANNEL, sps=2, offset=0.0, echo_turns=0.0):
    """Symbol k is centred on sample k * sps. The noise is 30 dB below the signal."""
    x = np.zeros(len(symbols) * sps, complex)
    x[::sps] = symbols
    if sps > 1:
        x = np.convolve(x, firdes.root_raised_cosine(1, sps, 1, 0.35, 16 * sps + 1), "same")
    time = np.arange(len(x)) / sps
    x = convolve(x, channel) + (channel[2] * np.roll(x, 2)
                                * (np.exp(2j * np.pi * echo_turns * time) - 1))
    x = imbalanced(x * np.exp(2j * np.pi * offset * time + 1j), 1, 5, 0.05)
    return x + x.std() * 10**-1.5 * noise(len(x), 9)


def bound_db(x, symbols, ntaps=31, sps=2):
    """The error of the best widely linear filter, at the best delay."""
    windows = np.lib.stride_tricks.sliding_window_view(x, ntaps)
    k, errors = np.arange(ntaps, 8000), []
    for delay in range(0, ntaps, 2):
        rows = windows[k * sps + delay - ntaps + 1]
        rows = np.hstack([rows, rows.conj()])
        taps = np.linalg.solve(rows.conj().T @ rows, rows.conj().T @ symbols[k])
        errors.append(error_db(rows @ taps, symbols[k]))
    return min(errors) - db(1 - 2 * ntaps / len(k))


def blind_error_db(y, symbols):
    """Over the last 5000 symbols, at the best lag and quarter turn."""
    return min(error_db(y[-5100:-100] * 1j**turn, np.roll(symbols, lag)[-5100:-100])
               for turn in range(4) for lag in range(-8, 9))


def trained(symbols, count=1024, **settings):
    return fde.adaptive_equalizer(31, 2, QAM, symbols[:count], **settings)


START = [tag(0, "corr_est")]


class Accuracy(Case):
    symbols = symbols_of(QAM, 30000)

    def test_within_1_db_of_the_best_filter(self):
        for channel, level in zip([CHANNEL, CHANNEL, *OTHERS], [1, 1e-4, 300, 1, 0.02]):
            x, block = level * link(self.symbols, channel), trained(self.symbols)
            y = Chain(x, block, tags=START).run()
            self.assertEqual(len(y), len(self.symbols))
            steady = error_db(y[5000:-20], self.symbols[5000:-20])
            print(f"EVM {steady:.2f} dB, bound {bound_db(x, self.symbols):.2f} dB")
            self.assertLess(steady, bound_db(x, self.symbols) + 1)
            self.assertLess(error_db(y[:1500], self.symbols[:1500]), steady + 1.5)

    def test_a_linear_filter_leaves_the_image(self):
        block = trained(self.symbols, widely_linear=False)
        y = Chain(link(self.symbols), block, tags=START).run()
        self.assertAlmostEqual(error_db(y, self.symbols), -20.5, delta=1.5)
        self.assertAlmostEqual(block.evm_db(), -20.5, delta=2)
        self.assertEqual(np.count_nonzero(block.coefficients().conjugate), 0)

    def test_a_carrier_offset(self):
        bound = bound_db(link(self.symbols), self.symbols)
        for offset in [1e-4, -1e-4, 2e-3]:
            y = Chain(link(self.symbols, offset=offset), trained(self.symbols),
                      tags=START).run()
            print(f"offset {offset}: {error_db(y[:-20], self.symbols[:-20]) - bound:.2f} dB")
            self.assertLess(error_db(y[:-20], self.symbols[:-20]), bound + 2)

    def test_a_rotating_echo(self):
        symbols = symbols_of(QAM, 110000)
        y = Chain(link(symbols, echo_turns=1e-5), trained(symbols), tags=START).run()
        worst = max(error_db(a, b) for a, b in zip(np.split(y, 110), np.split(symbols, 110)))
        print(f"rotating echo: at worst {worst:.1f} dB")
        self.assertLess(worst, -20)

    def test_other_rates_and_lengths(self):
        symbols = symbols_of(QAM, 20000)
        for ntaps, sps in [(15, 1), (32, 3), (48, 4), (256, 2), (64, 8)]:
            block = fde.adaptive_equalizer(ntaps, sps, QAM, symbols[:2048])
            y = Chain(link(symbols, CHANNEL[:4], sps), block, tags=START).run()
            self.assertLess(error_db(y[10000:-200], symbols[10000:-200]), -25, (ntaps, sps))

    def test_feedback_undoes_a_null(self):
        symbols = draw("qpsk", 40000, 1)
        x = transmit(symbols, esn0=20, rays=[(0, 1), (1, 0.98)], carrier=1e-3)
        for training in symbols[:512], []:
            linear, fed_back = (blind_mer_db(Chain(x, fde.adaptive_equalizer(
                31, 2, constellation("qpsk"), training, algorithm="cma", feedback_taps=taps),
                tags=START).run(), symbols, "qpsk", 35000) for taps in (0, 4))
            self.assertLess(linear, 11)
            self.assertGreater(fed_back, 16)

    def test_bpsk_training_for_a_qam_payload(self):
        symbols = np.r_[np.sign(self.symbols[:512].real), self.symbols[:9000]]
        y = Chain(link(symbols), trained(symbols, 512), tags=START).run()
        self.assertLess(error_db(y[-3000:-20], symbols[-3000:-20]), -26)


class Bursts(Case):
    def test_each_is_decoded_from_its_first_symbol(self):
        for count, limit in [(64, -18), (128, -22), (1024, -26)]:
            preamble, x, tags, bursts = symbols_of(QAM, count), [], [], []
            for i, channel in enumerate([CHANNEL, *OTHERS]):
                bursts.append(np.r_[preamble, symbols_of(QAM, 1500, i + 2)])
                x.extend(1e-3 * noise(701 * i, i))
                tags.append(tag(len(x) + 20, "corr_est"))
                x.extend(3**i * link(np.pad(bursts[-1], 10), channel))
            chain = Chain(x, trained(preamble), tags=tags)
            y = chain.run(333)
            self.assertEqual(len(chain.tags()), 4)
            for (at, _), burst in zip(chain.tags(), bursts):
                self.assertLess(error_db(y[at:at + len(burst)], burst), limit, count)

    def test_a_preamble_that_is_shorter_than_the_filter(self):
        for count in 11, 26:
            for seed in range(10):
                symbols = draw("qpsk", 3000, seed)
                block = fde.adaptive_equalizer(31, 2, constellation("qpsk"), symbols[:count])
                y = Chain(7 * transmit(symbols, phase=seed, seed=seed), block, tags=START).run()
                self.assertGreater(mer_db(y[:250], symbols[:250]), 11, (count, seed))
                self.assertGreater(mer_db(y[2000:2980], symbols[2000:2980]), 24, (count, seed))

    def test_short_preambles_keep_better_taps(self):
        symbols = draw("qpsk", 20000, 1)
        symbols.reshape(-1, 500)[:, :11] = symbols[:11]
        block = fde.adaptive_equalizer(31, 2, constellation("qpsk"), symbols[:11])
        y = Chain(transmit(symbols), block,
                  tags=[tag(at, "corr_est") for at in range(0, 40000, 1000)]).run()
        self.assertGreater(mer_db(y[8000:19980], symbols[8000:19980]), 27.5)

    def test_a_false_tag_does_not_disturb_a_burst(self):
        symbols = symbols_of(QAM, 6000)
        tags = START + [tag(5001, "corr_est")]
        y = Chain(link(symbols), trained(symbols, 256), tags=tags).run()
        self.assert_close(y, symbols, 0.05)

    def test_behind_corr_est(self):
        preamble = symbols_of(QPSK, 256)
        symbols = np.r_[np.zeros(400), preamble, symbols_of(QPSK, 3000, 2), np.zeros(900)]
        shape = np.convolve(np.kron(preamble, [1, 0]),
                            firdes.root_raised_cosine(1, 2, 1, 0.35, 33), "same")
        chain = Chain(link(symbols),
                      digital.corr_est_cc(shape, 2, 1, 0.5, digital.THRESHOLD_ABSOLUTE),
                      fde.adaptive_equalizer(31, 2, QPSK, preamble))
        y = chain.run()
        starts = [at for at, key in chain.tags() if key == "corr_est"]
        self.assertLess(min(error_db(y[at:at + 3256], symbols[400:3656]) for at in starts),
                        -25)

    def test_counts_and_tags_for_any_length(self):
        for length in [0, 1, 2, 3, 14, 15, 16, 100, 9001]:
            for sps in [1, 2, 5]:
                offsets = sorted({0, length // 3, length // 2, length - 1} if length else [])
                chain = Chain(noise(length, 1), fde.adaptive_equalizer(31, sps, QPSK),
                              tags=[tag(at, str(at)) for at in offsets])
                count = len(chain.run(7))
                self.assertEqual(count, -(-length // sps))
                self.assertEqual(chain.tags(), [(min(int(at / sps + 0.5), count - 1), str(at))
                                                for at in offsets])

    def test_a_stream_that_ends_in_training(self):
        symbols = symbols_of(QAM, 1024)
        for length in [10, 600]:
            y = Chain(link(symbols)[:2 * length], trained(symbols), tags=START).run()
            self.assertEqual(len(y), length)
        self.assertLess(error_db(y[:-10], symbols[:590]), -25)

    def test_a_pause_holds_back_only_the_look_ahead(self):
        with LiveChain(fde.adaptive_equalizer(31, 2, QPSK)) as chain:
            chain.feed(noise(1016, 1), 501)
            self.assertEqual(len(chain.output()), 501)
        self.assertEqual(len(chain.output()), 508)


class Recovery(Case):
    def test_cma_opens_the_eye_on_both_rails(self):
        for points in [QPSK, QAM]:
            symbols = symbols_of(points, 40000)
            for channel, level in zip([CHANNEL, *OTHERS], [1, 1e-3, 50, 1]):
                block = fde.adaptive_equalizer(31, 2, points, algorithm="cma")
                y = Chain(level * link(symbols, channel, offset=1e-4), block).run()
                self.assertLess(blind_error_db(y, symbols), -23, (channel, level))

    def test_cma_finds_the_true_phase_from_any_start(self):
        for kind in POINTS:
            symbols = draw(kind, 40000 if kind == "64qam" else 16000, 1)
            x = transmit(symbols)
            for degrees in range(0, 90, 6):
                block = fde.adaptive_equalizer(31, 2, constellation(kind), algorithm="cma")
                y = Chain(x * np.exp(1j * np.radians(degrees)), block).run()
                self.assertGreater(blind_mer_db(y, symbols, kind, len(y) - 3000), 25,
                                   (kind, degrees))

    def test_after_any_input_a_clean_signal_locks_within_20000_symbols(self):
        for seed in range(60):
            random, past = np.random.default_rng(seed), []
            for part in range(3):
                n = random.integers(100, 40000)
                kinds = [noise(n, seed), np.exp(1j * random.normal() * np.arange(n)), np.zeros(n),
                         np.convolve(noise(n, part), noise(9, seed)), noise(n, seed).real,
                         noise(n, seed)**5, transmit(draw("qpsk", n // 8, seed), rays=[(5, 1)])]
                past.extend(kinds[random.integers(len(kinds))] * 10**random.uniform(-2, 2))
            kind, past = ["bpsk", "qpsk", "8psk", "16qam"][seed % 4], past[:len(past) // 2 * 2]
            symbols = draw(kind, 22000, seed)
            block = fde.adaptive_equalizer(31, 2, constellation(kind),
                                           algorithm=random.choice(["lms", "cma"]))
            y = Chain(np.r_[past, transmit(symbols, phase=seed)], block).run()[len(past) // 2:]
            self.assertGreater(blind_mer_db(y, symbols, kind, 20000), 20, (seed, kind))

    def test_bpsk_after_noise_behind_the_stock_front_end(self):
        for seed in range(16):
            symbols = np.r_[np.zeros(20000), draw("bpsk", 24000, seed)]
            y = Chain(transmit(symbols, 4, 12, [(0, 1)], 0.35, seed=seed),
                      fir_filter_ccf(1, firdes.root_raised_cosine(1, 4, 1, 0.35, 45)),
                      analog.agc_cc(1e-3, 1, 1),
                      digital.symbol_sync_cc(digital.TED_GARDNER, 4, 0.01, 1, 1, 0.02, 2),
                      fde.adaptive_equalizer(15, 2, constellation("bpsk"),
                                             algorithm=["lms", "cma"][seed % 2])).run()
            self.assertGreater(blind_mer_db(y.real, symbols, "bpsk", 40000, reach=300), 13.5, seed)

    def test_a_signal_that_fades_to_nothing_leaves_finite_taps(self):
        x = link(symbols_of(QPSK, 100000))
        block = fde.adaptive_equalizer(31, 2, QPSK)
        chain = Chain(x * np.logspace(0, -36, len(x)), block)
        chain.listen(block)
        self.assertEqual(np.isfinite(chain.run()).sum(), 100000)
        self.assertTrue(np.isfinite(block.coefficients().direct).all())

    def test_after_each_mishap(self):
        symbols = symbols_of(QAM, 50000)
        x = link(symbols)
        mishaps = {"silence": np.zeros(9000), "noise": 0.01 * noise(9000, 1),
                   "nan": np.full(300, np.nan), "impulse": [1e9, np.inf, 1e30, 0],
                   "jamming": 30 * noise(20000, 2), "noise at its level": 0.6 * noise(9000, 3)}
        for name, mishap in mishaps.items():
            spoilt = np.r_[x[:8000], mishap, x[8000 + len(mishap):]]
            y = Chain(spoilt, trained(symbols), tags=START).run()
            self.assertTrue(np.isfinite(y).all(), name)
            self.assertLess(blind_error_db(y, symbols), -24, name)
            if name in ["silence", "noise", "nan", "impulse"]:  # the taps were held
                soon = 4000 + len(mishap) // 2 + 5700
                self.assertLess(blind_error_db(y[:soon], symbols[:soon]), -26, name)
        for rest in [0.05 * x, 20 * x, link(symbols, OTHERS[1])]:
            y = Chain(np.r_[x[:8000], rest[8000:]], trained(symbols), tags=START).run()
            self.assertLess(blind_error_db(y, symbols), -24)


class Controls(Case):
    def test_freeze_step_reset_and_messages(self):
        symbols = symbols_of(QPSK, 60000)
        x, block = link(symbols), fde.adaptive_equalizer(31, 2, QPSK, algorithm="cma")
        self.assertTrue(np.isnan(block.evm_db()))
        chain = LiveChain(block)
        store = chain.listen(block)
        with chain:
            chain.feed(x[:60000], 29990)
            self.assertLess(block.evm_db(), -25)
            block.set_frozen(True)
            taps = block.coefficients().direct
            chain.feed(x[60000:70000], 34990)
            block.set_step(0)
            block.set_frozen(False)
            chain.feed(x[70000:80000], 39990)
            np.testing.assert_array_equal(block.coefficients().direct, taps)
            block.reset()
            self.assertEqual(np.count_nonzero(block.coefficients().direct), 1)
        self.assertEqual((len(chain.output()), store.num_messages()), (40000, 2))
        np.testing.assert_array_equal(pmt.to_python(store.get_message(1))["direct"], taps)

    def test_bad_input_is_refused_by_name(self):
        make = fde.adaptive_equalizer
        self.assert_refused("feedback_taps.* 65", make, 31, 2, QPSK, feedback_taps=65)
        self.assert_refused("sps.* 0", make, 31, 0, QPSK)
        self.assert_refused("ntaps.* 0", make, 0, 2, QPSK)
        self.assert_refused("algorithm.*'rls'", make, 31, 2, QPSK, algorithm="rls")
        self.assert_refused("constellation", make, 31, 2, None)
        self.assert_refused("step.*-1", make(31, 2, QPSK).set_step, -1)
