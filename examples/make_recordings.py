#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the recordings that the manual's walk-throughs use."""

import argparse
import pathlib
import wave
from typing import Any, Callable

import numpy as np
from gnuradio import fde
from gnuradio.filter import firdes
from numpy.typing import NDArray

Samples = NDArray[Any]

RATE = 2.4e6
MISMATCH = fde.iq_impairment(gain_db=0.8, phase_deg=4, skew=0.05)


def noise(count: int, level: float, seed: int) -> Samples:
    return np.random.default_rng(seed).normal(0, level / 2**0.5, 2 * count).view(complex)


def stations(count: int, places: list[tuple[float, float, float]]) -> Samples:
    """Bands of noise, each given by its centre and width in Hz and its level."""
    f = np.fft.fftfreq(count, 1 / RATE)
    shape = np.zeros(count)
    for centre, width, level in places:
        near = abs(f - centre) < width
        shape[near] += level * 2**-(2 * (f[near] - centre) / width)**8
    return np.fft.ifft(noise(count, count**0.5, 1) * shape)


def save_8_bits(x: Samples, path: pathlib.Path) -> None:
    x.astype(np.complex64).view(np.float32).round().clip(-128, 127).astype(np.int8).tofile(path)


def poor_radio(path: pathlib.Path) -> None:
    """Three stations through an 8-bit radio whose I and Q do not match."""
    x = stations(1 << 20, [(-700e3, 150e3, 120), (250e3, 200e3, 70), (950e3, 60e3, 100)])
    save_8_bits(fde.engine(MISMATCH).process(x + noise(len(x), 1, 2)), path)


def uneven_noise(path: pathlib.Path) -> None:
    """That radio with no antenna: a drooping, rippled passband, a spike and three spurs."""
    n = np.arange(1 << 20)
    x = noise(len(n), 20, 11) + sum(level * np.exp(2j * np.pi * hz / RATE * n)
                                    for hz, level in [(-480e3, 6), (310e3, 10), (800e3, 4)])
    passband = fde.coefficients(h=np.convolve([0.16, 0.7, 0.16], [1, 0.06j, 0, 0, 0, 0.08]))
    save_8_bits(fde.engine(passband.then(MISMATCH)).process(x) + (5 - 3j), path)


def busy_band(path: pathlib.Path) -> None:
    """Sixteen narrow stations, 100 kHz apart."""
    x = stations(1 << 22, [(100e3 * k - 750e3, 20e3, 0.2 + k % 5 / 5) for k in range(16)])
    (x + noise(len(x), 0.01, 2)).astype(np.complex64).tofile(path)


def satellite_pass(path: pathlib.Path) -> None:
    """QPSK at 2400 baud, as a receiver's audio: drifting, with an echo and a fast clock."""
    symbols = 1j**np.random.default_rng(3).integers(4, size=24000)
    pulse = firdes.root_raised_cosine(20, 20, 1, 0.35, 321)
    x = np.convolve(np.kron(symbols, np.arange(20) == 0), pulse, "same")
    x += 0.25j * np.roll(x, 25)
    x = np.interp(np.arange(0, len(x) - 1, 1.0015), np.arange(len(x)), x)
    carrier = np.cumsum(np.linspace(6100, 5900, len(x))) / 48000
    audio = (x * np.exp(2j * np.pi * carrier) + noise(len(x), 0.6, 2)).real
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 48000, 0, "NONE", ""))
        file.writeframes((6000 * audio).astype("<i2").tobytes())


def poor_transmitter() -> fde.coefficients:
    """An IQ modulator whose rails do not match, and a cable with an echo."""
    modulator = fde.iq_impairment(gain_db=0.6, phase_deg=-4, skew=0.03)
    return modulator.then(fde.coefficients(h=[1, 0.1, 0, 0, 0.2j]))


def test_noise() -> Samples:
    return noise(1 << 17, 0.2, 4).astype(np.complex64)


def loopback(path: pathlib.Path) -> None:
    """The test noise through that transmitter and an attenuator, some time into a recording."""
    x = 0.1 * fde.engine(poor_transmitter()).process(np.pad(test_noise(), (1234, 0)))
    (x + noise(len(x), 1e-4, 5)).astype(np.complex64).tofile(path)


def message(path: pathlib.Path) -> None:
    """QPSK symbols."""
    (0.5 * 1j**np.random.default_rng(6).integers(4, size=20000)).astype(np.complex64).tofile(path)


def inverter_noise() -> Samples:
    """A solar inverter: hash over the whole band, which swells with each half of the mains."""
    x = noise(1 << 20, 1, 7)
    x *= 1 + 0.3 * np.sin(2 * np.pi * 100 * np.arange(len(x)) / RATE)
    return x


def sky(level: float) -> Samples:
    """Two strong stations, and a weak one at 300 kHz."""
    return level * stations(1 << 20, [(-650e3, 40e3, 300), (300e3, 30e3, 5), (800e3, 25e3, 150)])


def save_16_bits(x: Samples, path: pathlib.Path) -> None:
    (40 * x).view(float).round().astype(np.int16).tofile(path)


def aerial(path: pathlib.Path) -> None:
    """The stations, and the inverter by several paths."""
    hash_ = np.convolve(inverter_noise(), [12, 7j, 0, -5, 0, 0, 3 + 2j])[:-6]
    save_16_bits((sky(1) + hash_ + noise(len(hash_), 1, 8))[3217:], path)


def noise_antenna(path: pathlib.Path) -> None:
    """Close to the inverter, on a recorder that started earlier."""
    hash_ = 100 * inverter_noise()
    save_16_bits(sky(0.3) + hash_ + noise(len(hash_), 1, 9), path)


def tune(t: Samples, semitones: list[int], beat: float) -> Samples:
    """Plucked notes, counted from 440 Hz."""
    pitch = 440 * 2**(np.take(semitones, (t / beat).astype(int), mode="wrap") / 12)
    since = t % beat
    loudness = np.exp(-2 * since / beat) * np.minimum(200 * np.minimum(since, beat - since), 1)
    overtones = sum(np.sin(2 * np.pi * k * pitch * since) / k**2 for k in (1, 2, 3))
    return np.asarray(loudness * overtones)


def fm_station(path: pathlib.Path) -> None:
    """Four seconds of stereo at 384 kS/s, with echoes from a tower block and a passing lorry."""
    rate = 384000
    t = np.arange(4 * rate) / rate
    left, right = tune(t, [3, 7, 10, 15, 14, 10, 5, 7], 0.25), tune(t, [-9, -2, -7, -14], 0.5)
    pilot = 2 * np.pi * 19e3 * t
    stereo = 0.4 * (left + right + (left - right) * np.sin(2 * pilot)) + 0.09 * np.sin(pilot)
    x = np.exp(2j * np.pi * 75e3 / rate * np.cumsum(stereo))
    x += 0.45j * np.roll(x, 6) + 0.2 * np.exp(2j * np.pi * t) * np.roll(x, 13)
    save_16_bits(200 * (x + noise(len(x), 0.01, 10)), path)


def cable(path: pathlib.Path) -> None:
    """A network analyzer's sweep of a cable, whose loss grows with the root of the frequency."""
    ghz = np.linspace(1, 3, 201)
    through, reflected = [-4 * ghz**0.5, (180 - 360 * 5 * ghz) % 360 - 180], [0 * ghz - 30, 0 * ghz]
    np.savetxt(path, np.transpose([ghz, *reflected, *through, *through, *reflected]), "%.3f",
               header="GHz S DB R 50")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=pathlib.Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    makers: dict[str, Callable[[pathlib.Path], None]] = {
        "capture.cs8": poor_radio, "band.cf32": busy_band, "pass.wav": satellite_pass,
        "sent.cf32": test_noise().tofile, "loopback.cf32": loopback, "message.cf32": message,
        "poor_tx.json": poor_transmitter().save, "aerial.cs16": aerial,
        "noise.cs16": noise_antenna, "station.cs16": fm_station, "hiss.cs8": uneven_noise,
        "cable.s2p": cable}
    for name, make in makers.items():
        if not (folder / name).exists():  # it may be your own
            make(folder / name)


if __name__ == "__main__":
    main()
