#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends packets from GNU Radio's OFDM transmitter over poor channels, and prints the share that
fde.ofdm_rx and digital.ofdm_rx each get."""

import argparse
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import blocks, digital, fde, filter, gr
from numpy.typing import NDArray

Samples = NDArray[np.complex128]
FFT_LEN = 64


def through(source: Any, stages: list[Any], sink: Any) -> Any:
    graph = gr.top_block()
    graph.connect(source, *stages, sink)
    graph.run()
    return sink.data()


def noise(rng: np.random.Generator, *shape: int) -> Samples:
    return np.asarray((rng.normal(size=shape) + 1j * rng.normal(size=shape)) / 2 ** 0.5, complex)


@dataclass
class Link:
    snr_db: float = 30     # over the whole band, while a frame lasts
    bits: int = 2          # on each data carrier
    size: int = 100        # of a packet, in bytes
    gap: int = 300         # between frames, in samples
    carrier: float = 0.3   # in spacings
    ppm: float = 0
    echoes: int = 0        # so many that fade, with half as much power as the direct path
    doppler: float = 0     # the most, in spacings
    linewidth: float = 0   # of the phase noise, in spacings
    image: bool = False    # 1.5 dB, 8 degrees and 0.2 samples
    dc: float = 0          # over the signal's amplitude
    tone: float = 0        # likewise, at the band's edge

    def faded(self, frame: Samples, rng: np.random.Generator) -> Samples:
        """Each echo is a sum of scatterers, after Jakes."""
        y: Samples = np.r_[frame, np.zeros(self.echoes)]
        turns = np.arange(len(frame)) * self.doppler / FFT_LEN
        powers = np.exp(-3 * np.arange(self.echoes) / max(self.echoes, 1))
        for delay, power in enumerate(powers, 1):
            scatterers = np.exp(2j * np.pi * np.outer(turns, np.cos(2 * np.pi * rng.random(6))))
            gain = scatterers @ noise(rng, 6) * (power / powers.sum() / 12) ** 0.5
            y[delay:delay + len(frame)] += frame * gain
        return y

    def heard(self, data: list[int], rng: np.random.Generator) -> Samples:
        sent = np.array(through(
            blocks.vector_source_b(data),
            [blocks.stream_to_tagged_stream(1, 1, self.size, "packet_length"),
             digital.ofdm_tx(bps_payload=self.bits, scramble_bits=True)], blocks.vector_sink_c()))
        frames = np.split(sent / sent.std(), len(data) // self.size)
        x = np.concatenate([np.r_[np.zeros(self.gap), self.faded(each, rng)] for each in frames]
                           + [np.zeros(20_000)])  # or the stock receiver would lose the end
        if self.ppm:
            fine = np.fft.ifft(np.insert(np.fft.fft(x), len(x) // 2, np.zeros(3 * len(x)))) * 4
            x = np.array(through(blocks.vector_source_c(fine.tolist()),
                                 [filter.mmse_resampler_cc(0, 4 + 4e-6 * self.ppm)],
                                 blocks.vector_sink_c()))
        n = np.arange(len(x))
        walk = np.cumsum(rng.normal(size=len(x))) * (2 * np.pi * self.linewidth / FFT_LEN) ** 0.5
        x = x * np.exp(2j * np.pi * self.carrier / FFT_LEN * n + 1j * walk)
        x += noise(rng, len(x)) * 10 ** (-self.snr_db / 20) + self.tone * np.exp(2.9j * n)
        if self.image:
            x = fde.engine(fde.iq_impairment(1.5, 8, 0.2)).process(x).astype(complex)
        return np.asarray(x + self.dc, complex)

    def shares(self, count: int, seed: int) -> list[float]:
        """Ours and the stock receiver's, in percent."""
        rng = np.random.default_rng(seed)
        packets = [rng.bytes(self.size) for _ in range(count)]
        x = self.heard(list(b"".join(packets)), rng).tolist()
        outputs = [bytes(through(blocks.vector_source_c(x),
                                 [receiver(bps_payload=self.bits, scramble_bits=True)],
                                 blocks.vector_sink_b()))
                   for receiver in (fde.ofdm_rx, digital.ofdm_rx)]
        return [100 * sum(packet in output for packet in packets) / count for output in outputs]


LINKS = {
    "back to back, with no noise": Link(snr_db=200, gap=0),
    "weak: 11 dB": Link(snr_db=11),
    "8PSK with IQ imbalance": Link(bits=3, image=True),
    "8PSK with phase noise": Link(bits=3, snr_db=22, linewidth=0.003),
    "a DC spike as strong as the signal": Link(dc=1),
    "a tone beside the band, 6 dB down": Link(tone=0.5),
    "480 bytes, with a clock 150 ppm off": Link(size=480, snr_db=18, ppm=150),
    "echoes, at 22 dB": Link(snr_db=22, echoes=12),
    "echoes with a Doppler of 0.3% of a spacing": Link(echoes=6, doppler=0.003, size=480),
    "the same with 2%": Link(echoes=6, doppler=0.02),
    "the same with 5%, at 40 dB": Link(echoes=2, doppler=0.05, snr_db=40),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--packets", type=int, default=500, help="for each channel")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.packets < 1 or options.seed < 0:
        parser.error("--packets must be at least 1, and --seed at least 0")
    gr.logging().set_default_level(gr.log_levels.err)  # the stock receiver logs each bad header
    print(f"{'packets received, in percent':44}  fde stock")
    for name, link in LINKS.items():
        ours, stock = link.shares(options.packets, options.seed)
        print(f"{name:44} {ours:4.0f} {stock:5.0f}", flush=True)


if __name__ == "__main__":
    main()
