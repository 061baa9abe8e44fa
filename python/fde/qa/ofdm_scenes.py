# SPDX-License-Identifier: GPL-3.0-or-later
"""An OFDM transmitter in NumPy, and the air between it and a receiver."""

from dataclasses import dataclass, field

import numpy as np
from gnuradio import fde
from scipy import signal


def qam(order):
    side = round(order ** 0.5)
    levels = np.arange(1 - side, side, 2)
    points = np.add.outer(levels, 1j * levels).ravel() if order > 2 else np.array([-1, 1 + 0j])
    return points / points.std()


def gaussian(rng, size):
    return (rng.normal(size=size) + 1j * rng.normal(size=size)) / 2 ** 0.5


class Format:
    """`pilots` is "fixed", "scattered" or None. `preamble` has a letter for each symbol: "h" has
    two equal halves, "f" fills every carrier, and "n" is noise with no prefix."""

    def __init__(self, size=64, prefix=16, used=52, pilots="fixed", preamble="hf", orders=(4,)):
        rng = np.random.default_rng(size)
        self.size, self.prefix, self.period = size, prefix, size + prefix
        self.used = np.r_[-used // 2:0, 1:used // 2 + 1]
        firsts = {"fixed": [5], "scattered": [0, 3, 6, 9], None: []}[pilots]
        self.pilots = [self.used[first::12] for first in firsts] or [self.used[:0]]
        self.data = [np.setdiff1d(self.used, row) for row in self.pilots]
        self.values = [rng.choice([-1, 1], len(row)) for row in 3 * self.pilots]
        self.constellations = [qam(order) for order in orders]
        signs = {"h": 2 ** 0.5 * (self.used % 2 == 0), "f": 1}
        self.preamble = np.concatenate([
            gaussian(rng, self.period) * used ** 0.5 if kind == "n"
            else self.symbol(self.used, signs[kind] * rng.choice(qam(4), used))
            for kind in preamble])

    def symbol(self, carriers, values):
        bins = np.zeros(self.size, complex)
        bins[carriers] = values
        x = np.fft.ifft(bins) * self.size
        return np.r_[x[self.size - self.prefix:], x]

    def frame(self, rng, count):
        """Its samples and its data. The symbols take the constellations in turn."""
        parts, data = [self.preamble], []
        for i in range(count):
            row, points = i % len(self.data), self.constellations[i % len(self.constellations)]
            data.append(rng.choice(points, len(self.data[row])))
            parts.append(self.symbol(np.r_[self.data[row], self.pilots[row]],
                                     np.r_[data[-1], self.values[i % len(self.values)]]))
        return np.concatenate(parts), np.concatenate(data)

    def carriers(self, count):
        return np.concatenate([self.data[i % len(self.data)] for i in range(count)])

    def ours(self, **more):
        return fde.ofdm_format(self.size, self.prefix, self.data, self.pilots, self.values,
                               self.preamble, self.constellations, **more)


def with_clock(x, ppm):
    """As a receiver hears it whose transmitter is so much too fast."""
    x = np.r_[x, np.zeros(4096 - len(x) % 4096)]
    fine = signal.resample(x, 32 * len(x))
    return np.interp(np.arange(len(x)) * 32 * (1 + ppm * 1e-6), np.arange(len(fine)), fine)


@dataclass
class Scene:
    format: Format = field(default_factory=Format)
    snr: float = 25     # dB, on a carrier
    frames: int = 10
    symbols: int = 12
    gap: int = 5        # the longest, in symbols
    carrier: float = 0  # in spacings
    ppm: float = 0
    paths: int = 1      # of equal mean power. The first is the strongest, and the last is latest.
    delay: int = 0      # of the last
    image: tuple = ()   # gain_db, phase_deg and skew
    dc: complex = 0     # over the signal's amplitude
    level: float = 1
    seed: int = 1

    def channel(self, rng):
        taps = np.zeros(self.delay + 1, complex)
        taps[rng.integers(0, self.delay + 1, self.paths - 1)] = gaussian(rng, self.paths - 1)
        taps[-1] = gaussian(rng, 1)[0]
        taps[0] = 1.3 * abs(taps).max() * np.exp(2j * np.pi * rng.random())
        return taps / np.linalg.norm(taps)

    def air(self):
        """The samples, and each frame's start, data, and variances with a perfect receiver."""
        f, rng = self.format, np.random.default_rng(self.seed)
        lengths = len(f.preamble) + self.symbols * f.period + rng.integers(
            0, self.gap * f.period + 1, self.frames)
        starts = np.cumsum(np.r_[rng.integers(0, f.period), lengths])
        x, sent = np.zeros(starts[-1] + self.delay, complex), []
        for start in starts[:-1]:
            (samples, data), taps = f.frame(rng, self.symbols), self.channel(rng)
            x[start:start + len(samples) + self.delay] += signal.fftconvolve(samples, taps)
            gains = abs(np.fft.fft(taps, f.size))[f.carriers(self.symbols)] ** 2
            sent.append((start / (1 + self.ppm * 1e-6), data, 10 ** (-self.snr / 10) / gains))
        x = with_clock(x, self.ppm) if self.ppm else x
        x *= np.exp(2j * np.pi * self.carrier / f.size * np.arange(len(x)))
        x += gaussian(rng, len(x)) * (f.size / 10 ** (self.snr / 10)) ** 0.5
        if self.image:
            radio = fde.iq_impairment(*self.image)
            x = fde.engine(radio).process(np.r_[x, np.zeros(radio.delay)])[radio.delay:]
        return (self.level * (x + self.dc * len(f.used) ** 0.5)).astype(np.complex64), sent

    def judge(self):
        """How many frames are missed or false, the errors in dB over a perfect receiver's, and
        the errors in dB over the variances that are claimed."""
        x, sent = self.air()
        frames = fde.receive_ofdm(x, self.format.ours())
        losses, claims = [], []
        for start, data, least in sent:
            for frame in frames:
                if abs(frame.start - start) <= self.delay + 2 and len(frame.symbols) >= len(data):
                    errors = abs(frame.symbols[:len(data)] - data) ** 2
                    # Where the channel's estimate comes near 0, the error has no mean.
                    losses.append(np.mean(np.minimum(errors / least, 30)))
                    claims.append(np.mean(errors / frame.variances[:len(data)]))
        wrong = len(sent) + len(frames) - 2 * len(losses)
        return wrong, *(10 * np.log10(np.mean(each or np.nan)) for each in (losses, claims))


def drawn(seed):
    """Any format on any air that the manual promises."""
    rng = np.random.default_rng(seed)
    size = int(rng.choice([32, 48, 64, 100, 128, 256, 509, 1024, 1536, 2048]))
    prefix = size // int(rng.choice([4, 8, 16] if size > 64 else [4]))
    orders = [(2,), (4,), (16,), (64,), (2, 4, 16, 64), (4, 256)][rng.integers(6)]
    f = Format(size, prefix, 2 * round(size * rng.uniform(0.15, 0.39)),
               rng.choice(["fixed", "scattered", None]),
               rng.choice(["hf", "ff", "hff", "nn"] + ["f", "n"] * (size >= 128)), orders)
    paths = int(rng.choice([1, 2, 5, 50]))
    return Scene(f, snr=rng.uniform(8, 20) + 10 * np.log10(max(orders) / 2), frames=4,
                 symbols=int(rng.integers(1, 12)), gap=int(rng.choice([0, 1, 6])),
                 carrier=rng.uniform(-3, 3), ppm=rng.choice([0, rng.uniform(-200, 200)]),
                 paths=paths, delay=int(rng.integers(1, prefix + 1)) * (paths > 1),
                 image=[(), tuple(rng.uniform(-1, 1, 3) * [1.5, 8, 0.25])][rng.integers(2)],
                 dc=rng.choice([0, 0.1, 3]) * np.exp(6j * rng.random()),
                 level=10 ** rng.uniform(-8, 6), seed=seed)
