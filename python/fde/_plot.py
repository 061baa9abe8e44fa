# SPDX-License-Identifier: GPL-3.0-or-later
"""The program gr_fde_plot. It is not part of the API."""

import argparse
import io
import os
import sys
import warnings
from typing import Any

from . import _plot_options, fde_python as fde
from . import _plot_panels as panels
from ._plot_waterfall import waterfall


def open_file(path: str, options: argparse.Namespace) -> Any:
    """A recording or coefficients, whichever the file holds."""
    hints = options.decimal, options.columns
    is_samples = options.format or options.constellation or options.waterfall  # .npy may be either
    if path.lower().endswith((".json", ".txt", ".taps", ".coe") + (".npy",) * (not is_samples)):
        return fde.coefficients.load(path, *hints)
    try:
        return fde.recording_reader(path, options.format, *hints, options.raw, audio=True)
    except ValueError as as_recording:
        try:
            return fde.coefficients.load(path, *hints)
        except ValueError:
            raise as_recording from None


def picture_format(path: str) -> str:
    from matplotlib.backend_bases import FigureCanvasBase
    kind, known = os.path.splitext(path)[1][1:].lower(), FigureCanvasBase.get_supported_filetypes()
    if kind and kind not in known:
        raise ValueError(f"{path}: a picture's format must be one of {', '.join(sorted(known))}")
    return kind or "png"


def save(figure: Any, path: str) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=picture_format(path))
    fde._write_output(path, picture.getvalue())


def over_frequency(pyplot: Any, filters: list[tuple[str, fde.coefficients]],
                   readers: list[tuple[str, fde.recording_reader]],
                   options: argparse.Namespace) -> Any:
    rates = [r.info().sample_rate for _, r in readers] + [c.sample_rate for _, c in filters]
    rate = options.sample_rate or next(filter(None, rates), None)
    behind = filters[0][1] if filters else None
    branches = [branch for item in filters for branch in panels.branches_of(*item)]
    if filters and not branches:
        raise ValueError("all the taps are zero")
    count = bool(filters) + 1 if readers else 3
    figure, axes = pyplot.subplots(count, squeeze=False, layout="constrained",
                                   figsize=(9, 7.6 if count > 1 else 3.8))
    if filters:
        panels.levels(axes[0, 0], "Response", [branch.gain() for branch in branches], rate)
    if readers:
        curves = [curve for item in readers for curve in panels.spectra(*item, behind)]
        panels.levels(axes[-1, 0], "Spectrum", curves, rate)
        if all(r.info().is_audio for _, r in readers) and not filters:
            axes[-1, 0].set_xlim(left=0)
    else:
        panels.timing(axes[1, 0], branches, rate, options.phase)
        panels.impulse(axes[2, 0], branches)
    return figure


def plot(options: argparse.Namespace) -> None:
    if options.output:
        fde._check_output(options.output, options.files)
        picture_format(options.output)
    opened = [(os.path.basename(path), open_file(path, options)) for path in options.files]
    filters = [(name, c) for name, c in opened if isinstance(c, fde.coefficients)]
    readers = [(name, r) for name, r in opened if isinstance(r, fde.recording_reader)]
    if readers and len(filters) > 1:
        raise ValueError("a recording can be shown behind one coefficient file, not several")
    if options.output:  # a recording may have more files than were named
        fde._check_output(options.output, [f for _, r in readers for f in r.info().files])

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
            panels.symbols(place, *item)
    elif options.waterfall:
        if filters:
            raise ValueError(f"{filters[0][0]}: it holds taps, but --waterfall needs a recording")
        figure, axes = pyplot.subplots(len(readers), squeeze=False, layout="constrained",
                                       figsize=(9, 5 * len(readers)))
        for place, (name, reader) in zip(axes[:, 0], readers):
            waterfall(place, name, reader, options.sample_rate or reader.info().sample_rate)
    else:
        figure = over_frequency(pyplot, filters, readers, options)
    if options.output:
        save(figure, options.output)
    else:
        pyplot.show()


def main() -> int:
    def show(message: object, *_: Any, **__: Any) -> None:
        print(f"gr_fde_plot: warning: {message}", file=sys.stderr)

    warnings.showwarning = show
    fde._end_on_signals()
    try:
        plot(_plot_options.parser(fde.__version__).parse_args())
    except (ValueError, OSError, ImportError) as error:
        print(f"gr_fde_plot: {getattr(error, 'strerror', None) or error}", file=sys.stderr)
        return 1
    return 0
