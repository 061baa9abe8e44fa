# SPDX-License-Identifier: GPL-3.0-or-later
"""The program gr_fde_plot. It is not part of the API."""

import argparse
import os
import sys
import tempfile
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from . import fde_python as fde

FRAME = 1024
EXAMPLES = """examples:
  gr_fde_plot radio.json                           the direct and image responses
  gr_fde_plot radio.json capture.cs8 -o check.png  and the spectrum before and after
  gr_fde_plot capture.cs8 clean.cf32               two recordings
  gr_fde_plot --constellation symbols.cf32         what gr_fde receive wrote
"""


@dataclass
class Curve:
    label: str
    power: NDArray[Any]  # in FFT order


def responses(name: str, c: fde.coefficients) -> list[Curve]:
    size = max(4096, 4 * len(c.direct))
    return [Curve(f"{name}: {branch}", np.abs(np.fft.fft(taps, size))**2)
            for branch, taps in [("direct", c.direct), ("image", c.conjugate)] if taps.any()]


def spectra(name: str, reader: fde.recording_reader,
            c: Optional[fde.coefficients]) -> list[Curve]:
    """Mean power a bin, scaled so that a tone of amplitude 1 shows 0 dB."""
    engine = fde.engine(c) if c else None
    window = np.kaiser(FRAME, 12)
    sums, counts = np.zeros((2, FRAME)), np.zeros(2)
    while len(piece := reader.read(256 * FRAME)):
        if len(piece) < FRAME and not counts.any():
            piece = np.concatenate([piece, np.zeros(FRAME - len(piece), np.complex64)])
        for i, x in enumerate([piece, engine.process(piece)] if engine else [piece]):
            frames = x[:len(x) // FRAME * FRAME].reshape(-1, FRAME)
            frames = frames[np.isfinite(frames).all(axis=1)]
            sums[i] += np.sum(np.abs(np.fft.fft(frames * window / window.sum()))**2, axis=0)
            counts[i] += len(frames)
    for warning in reader.info().warnings:
        print(f"gr_fde_plot: warning: {warning}", file=sys.stderr)
    labels = [f"{name}: before", f"{name}: after"] if engine else [name]
    return [Curve(label, sums[i] / max(counts[i], 1)) for i, label in enumerate(labels)]


def open_file(path: str, options: argparse.Namespace) -> Any:
    """A recording or coefficients, whichever the file holds."""
    hints = options.decimal, options.columns
    if path.lower().endswith((".json", ".npy", ".txt", ".taps")):
        return fde.coefficients.load(path, *hints)
    try:
        return fde.recording_reader(path, options.format, *hints)
    except ValueError as as_recording:
        try:
            return fde.coefficients.load(path, *hints)
        except ValueError:
            raise as_recording from None


def draw(axes: Any, title: str, curves: list[Curve], rate: Optional[float]) -> None:
    levels = [10 * np.log10(np.fft.fftshift(curve.power) + 1e-30) for curve in curves]
    for curve, level in zip(curves, levels):
        frequencies = np.linspace(-0.5, 0.5, len(level), endpoint=False) * (rate or 1)
        axes.plot(frequencies, level, label=curve.label, linewidth=1)
    top = max(level.max() for level in levels)
    axes.set_ylim(max(min(level.min() for level in levels), top - 130) - 3, top + 3)
    axes.set(title=title, ylabel="dB", xlabel="Hz" if rate else "frequency / sample rate")
    axes.grid(alpha=0.3)
    axes.legend()


def draw_symbols(axes: Any, name: str, reader: fde.recording_reader) -> None:
    """How often each place is hit, so that points stand out from the noise between bursts."""
    counts, edges, total = np.zeros((200, 200)), None, 0
    while len(piece := reader.read(1 << 20)):
        piece = piece[np.isfinite(piece)]
        if edges is None and piece.any():
            edges = np.linspace(-2, 2, 201) * np.sqrt(np.mean(abs(piece.astype(complex))**2))
        if edges is not None:
            counts += np.histogram2d(piece.imag, piece.real, [edges, edges])[0]
        total += len(piece)
    if edges is None:
        raise ValueError(f"{name}: all its samples are zero")
    axes.pcolormesh(edges, edges, np.sqrt(counts), cmap="Blues")
    axes.set(title=f"{name}: {total} symbols", xlabel="I", ylabel="Q", aspect="equal")


def save(figure: Any, path: str) -> None:
    """The file appears whole or not at all."""
    target = os.path.realpath(path)
    if not os.path.isdir(os.path.dirname(target)):
        raise ValueError(f"{path}: there is no such folder")
    with tempfile.TemporaryDirectory(dir=os.path.dirname(target), prefix=".gr_fde-") as folder:
        temporary = os.path.join(folder, "picture")
        figure.savefig(temporary, format=os.path.splitext(path)[1][1:].lower() or "png")
        os.replace(temporary, target)


def over_frequency(pyplot: Any, filters: list[tuple[str, fde.coefficients]],
                   readers: list[tuple[str, fde.recording_reader]],
                   options: argparse.Namespace) -> Any:
    rates = [r.info().sample_rate for _, r in readers] + [c.sample_rate for _, c in filters]
    rate = options.sample_rate or next(filter(None, rates), None)
    behind = filters[0][1] if filters else None
    panels = [("Response", [curve for item in filters for curve in responses(*item)]),
              ("Spectrum", [curve for item in readers for curve in spectra(*item, behind)])]
    panels = [panel for panel in panels if panel[1]]
    if not panels:
        raise ValueError("all the taps are zero")
    figure, axes = pyplot.subplots(len(panels), squeeze=False, layout="constrained",
                                   figsize=(9, 3.8 * len(panels)))
    for place, (title, curves) in zip(axes[:, 0], panels):
        draw(place, title, curves, rate)
    return figure


def plot(options: argparse.Namespace) -> None:
    opened = [(os.path.basename(path), open_file(path, options)) for path in options.files]
    filters = [(name, c) for name, c in opened if isinstance(c, fde.coefficients)]
    readers = [(name, r) for name, r in opened if isinstance(r, fde.recording_reader)]
    if readers and len(filters) > 1:
        raise ValueError("a recording can be shown behind one coefficient file, not several")
    if options.output and os.path.exists(options.output):
        for path in options.files + [f for _, r in readers for f in r.info().files]:
            if path != "-" and os.path.samefile(path, options.output):
                raise ValueError(f"{options.output}: refusing to overwrite the input {path}")

    import matplotlib
    if options.output:
        matplotlib.use("Agg")
    from matplotlib import pyplot
    if not options.output and pyplot.get_backend().lower() == "agg":
        raise ValueError("there is no display for a window; save a picture with -o FILE")

    if options.constellation:
        if filters:
            raise ValueError(f"{filters[0][0]}: it holds taps, but --constellation needs symbols")
        figure, axes = pyplot.subplots(1, len(readers), squeeze=False, layout="constrained",
                                       figsize=(5 * len(readers), 5))
        for place, item in zip(axes[0], readers):
            draw_symbols(place, *item)
    else:
        figure = over_frequency(pyplot, filters, readers, options)
    if options.output:
        save(figure, options.output)
    else:
        pyplot.show()


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="gr_fde_plot", description="Plots coefficient files and recordings.",
        epilog=EXAMPLES, formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False)
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="coefficient files, tap files or recordings")
    add("-o", "--output", metavar="PNG", help="save a picture, rather than open a window")
    add("--constellation", action="store_true", help="draw recordings as points in the I/Q plane")
    add("--format", default="", help="the recordings' format, if the extension does not tell")
    add("--sample-rate", type=float, metavar="HZ", help="for the frequency axis")
    add("--decimal", default="", help="'point' or 'comma', if a text file leaves it open")
    add("--columns", default="", help="a text file's columns, as in '2,3'")
    add("--version", action="version", version=f"gr_fde_plot {fde.__version__}")
    try:
        plot(parser.parse_args())
    except (ValueError, OSError, ImportError) as error:
        print(f"gr_fde_plot: {getattr(error, 'strerror', None) or error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
