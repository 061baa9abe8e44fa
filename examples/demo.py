#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Impairs a 16-QAM signal, finds the correction from the capture, and shows the result."""

import argparse
from typing import Any

import numpy as np
from gnuradio import blocks, fde, gr
from gnuradio.filter import firdes
from matplotlib.figure import Figure
from numpy.typing import NDArray

Samples = NDArray[Any]

SPS = 8
CARRIER = 0.2  # of the sample rate; away from 0 Hz, so that the image shows
PULSE = firdes.root_raised_cosine(SPS, SPS, 1, 0.35, 24 * SPS + 1)


def shifted(x: Samples, frequency: float) -> Samples:
    return np.asarray(x * np.exp(2j * np.pi * frequency * np.arange(len(x))))


def filtered(x: Samples, c: fde.coefficients) -> Samples:
    """Runs a flowgraph with the equalizer, and takes the filter's delay out."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_c(np.pad(x, (0, c.delay)).tolist())
    equalizer = fde.equalizer(c)
    graph.connect(source, equalizer, sink)
    graph.run()
    return np.array(sink.data())[c.delay:]


def demodulated(x: Samples, frequency: float) -> Samples:
    return np.convolve(shifted(x, -frequency), PULSE, "same")[::SPS] / SPS


def ratio_db(a: Samples, b: Samples) -> float:
    return float(20 * np.log10(np.linalg.norm(a) / np.linalg.norm(b)))


def show(axes: Any, name: str, x: Samples, symbols: Samples) -> None:
    """Measures the second half, from which nothing was learnt."""
    late = slice(len(symbols) // 2, -50)
    y = demodulated(x, CARRIER)[late]
    image = ratio_db(demodulated(x, -CARRIER)[late], y)
    y *= np.vdot(y, symbols[late]) / np.vdot(y, y)
    evm = ratio_db(y - symbols[late], symbols[late])
    print(f"{name:6}  image {image:6.1f} dB   EVM {evm:6.1f} dB")

    window = np.blackman(512)
    frames = np.fft.fft(x.reshape(-1, 512) * window / window.sum())
    spectrum = np.fft.fftshift(10 * np.log10(np.mean(np.abs(frames)**2, axis=0)))
    axes[0].plot(np.arange(-256, 256) / 512, spectrum, linewidth=1)
    axes[0].set(title=f"{name}: image {image:.0f} dB", ylim=(-90, -5), ylabel="dB",
                xlabel="frequency / sample rate")
    axes[1].plot(y.real[:3000], y.imag[:3000], ".", markersize=2)
    axes[1].set(title=f"EVM {evm:.0f} dB", xlim=(-1.5, 1.5), ylim=(-1.5, 1.5), aspect=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", nargs="?", default="demo.png")
    picture = parser.parse_args().picture

    random = np.random.default_rng(1)
    symbols = random.choice([-3, -1, 1, 3], (32768, 2)) @ [1, 1j] / np.sqrt(10)
    sent = shifted(np.convolve(np.kron(symbols, np.arange(SPS) == 0), PULSE, "same"), CARRIER)
    echo = fde.coefficients(h=[1] + [0] * 10 + [0.3 - 0.2j])
    received = filtered(sent, echo.then(fde.iq_impairment(gain_db=1, phase_deg=6, skew=0.2)))
    received += random.normal(0, 1e-3, (len(sent), 2)) @ [1, 1j]

    # The imbalance is found blind, and the echo from a stretch of known signal.
    half = len(sent) // 2
    iq = fde.estimate_iq(received[:half])
    channel = fde.estimate_trained(filtered(received[:half], iq), sent[:half], 101,
                                   widely_linear=False)
    equalized = filtered(received, iq.then(channel))

    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots(2, 2, width_ratios=[2.2, 1])
    show(axes[0], "before", received, symbols)
    show(axes[1], "after", equalized, symbols)
    figure.savefig(picture)
    print(f"saved {picture}")


if __name__ == "__main__":
    main()
