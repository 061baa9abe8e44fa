# SPDX-License-Identifier: GPL-3.0-or-later
"""The waterfall of gr_fde_plot. It is not part of the API."""

from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from . import fde_python as fde
from ._plot_panels import FRAME, pieces

MOST_ROWS = 1024  # about what a screen shows
MIRRORED = 1e-3  # audio's two sides differ by less than this share of the power
MOST_RANGE_DB = 80  # more would leave few colours for the signals


def rows_of(reader: fde.recording_reader) -> tuple[NDArray[Any], int]:
    """Mean spectra in FFT order, and the samples in each. Rows merge, so that memory is bounded."""
    window = np.kaiser(FRAME, 8).astype(np.float32)
    sums: NDArray[np.float64] = np.zeros((MOST_ROWS, FRAME))
    frames_a_row, frames = 1, 0
    for piece in pieces(reader, 256 * FRAME):
        piece = np.pad(np.where(np.isfinite(piece), piece, 0), (0, -len(piece) % FRAME))
        for power in np.abs(np.fft.fft(piece.reshape(-1, FRAME) * window / window.sum()))**2:
            if frames == MOST_ROWS * frames_a_row:
                sums = np.pad(sums[::2] + sums[1::2], ((0, MOST_ROWS // 2), (0, 0)))
                frames_a_row *= 2
            sums[frames // frames_a_row] += power
            frames += 1
    counts = np.bincount(np.arange(frames) // frames_a_row)
    return sums[:len(counts)] / counts[:, None], frames_a_row * FRAME


def waterfall(axes: Any, name: str, reader: fde.recording_reader, rate: Optional[float]) -> None:
    rows, samples_a_row = rows_of(reader)
    if not rows.any():
        raise ValueError(f"{name}: all its samples are zero")
    levels = 10 * np.log10(np.fft.fftshift(rows, axes=1) + 1e-30)
    unit, half_bin = rate or 1, 0.5 / FRAME
    picture = axes.imshow(
        levels, aspect="auto", vmin=max(np.percentile(levels, 10), levels.max() - MOST_RANGE_DB),
        extent=((-0.5 - half_bin) * unit, (0.5 - half_bin) * unit,
                len(rows) * samples_a_row / unit, 0))
    spectrum = rows.sum(axis=0)[1:]
    if np.abs(spectrum - spectrum[::-1]).sum() < MIRRORED * spectrum.sum():
        axes.set_xlim(left=0)
    axes.set(title=name, xlabel="Hz" if rate else "frequency / sample rate",
             ylabel="seconds" if rate else "samples")
    axes.figure.colorbar(picture, ax=axes, label="dB")
