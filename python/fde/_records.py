# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets the classes that only hold findings show them, as a notebook expects."""

from typing import Any

from . import fde_python as fde


def shown(record: Any) -> str:
    fields = [name for name, member in vars(type(record)).items() if isinstance(member, property)]
    values = ", ".join(f"{name}={getattr(record, name)!r}" for name in fields)
    return f"{type(record).__name__}({values})"


def register() -> None:
    for record in (fde.found_signal, fde.iq_imbalance, fde.modulation, fde.ofdm_format,
                   fde.ofdm_frame, fde.reception, fde.reference_match, fde.signal_facts):
        setattr(record, "__repr__", shown)
