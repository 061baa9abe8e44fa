# SPDX-License-Identifier: GPL-3.0-or-later
"""Pickles coefficients as their file, which keeps every bit and opens in later releases."""

import copyreg
import pathlib
import tempfile
from typing import Any

from .fde_python import coefficients


def reduce(c: coefficients) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        c.save(path := pathlib.Path(folder, "pickled.json"))
        return restore, (path.read_bytes(),)


def restore(content: bytes) -> coefficients:
    """Pickles name this function, so it must not move."""
    with tempfile.TemporaryDirectory() as folder:
        (path := pathlib.Path(folder, "pickled.json")).write_bytes(content)
        return coefficients.load(path)


def register() -> None:
    copyreg.pickle(coefficients, reduce)
