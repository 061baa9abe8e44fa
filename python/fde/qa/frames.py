# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts with a sync word, and a receiver that finds it and gives variances."""

import numpy as np
from gnuradio import blocks
from scenes import POINTS, Run, draw, transmit
from support import noise


class Framed(Run):
    def __init__(self, x, word, kind="qpsk", sps=4, find_training=True, **settings):
        self.sink = blocks.vector_sink_f()
        super().__init__(x, kind, sps, training=word, find_training=find_training, **settings)
        self.variances = np.array(self.sink.data())
        self.words = [at for at, key in self.chain.tags() if key == "fde_training"]

    def connect(self):
        self.chain.graph.connect((self.block, 1), self.sink)

    def right(self, at, sent, kind="qpsk"):
        """The share of these symbols that come out right from a place on."""
        y = np.pad(self.y[at:at + len(sent)], (0, max(at + len(sent) - len(self.y), 0)))
        return np.mean(abs(POINTS[kind][abs(y[:, None] - POINTS[kind]).argmin(1)] - sent) < 1e-6)


def bursts(word, kind, esn0, size, count, sps=4, gaps=(200, 900), lead=(), levels=0, seed=1,
           carrier=0.2, **scene):
    """Each has a carrier, a clock, a timing and a level of its own. Also gives their data."""
    random, parts = np.random.default_rng(seed), []
    data = [draw(kind, size, 1000 * (seed + 1) + i) for i in range(count)]
    for sent in data:
        symbols = np.r_[np.zeros(random.integers(*gaps) + 3), lead, word, sent, np.zeros(3)]
        late = random.uniform(-0.5, 0.5)
        parts.append(10**(levels * random.random() / 20) * transmit(
            symbols, sps, 200, [(late, 1), (late + 1.2, 0.2j)], ppm=random.uniform(-2000, 2000),
            carrier=random.uniform(-carrier, carrier), phase=random.uniform(0, 7), **scene))
    x = np.concatenate(parts)
    return x + np.sqrt(sps) * 10**(-esn0 / 20) * noise(len(x), seed), data


def stream(word, kind, period, frames, seed=1):
    """Symbols in which the word recurs."""
    symbols = draw(kind, period * frames, seed).reshape(frames, period)
    symbols[:, :len(word)] = word
    return symbols.ravel()
