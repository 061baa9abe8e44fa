# SPDX-License-Identifier: GPL-3.0-or-later
"""A stand-in where it can do the job, and the stock block where it cannot."""

import importlib
import warnings
from typing import Any

from . import _replacing


def resampler_taps(kind: str, taps: Any, rate: float, filters: int, attenuation: float) -> Any:
    """`taps`, or if there are none, those that the stock arbitrary resampler would design."""
    from gnuradio.filter import pfb
    if taps is not None and len(taps) > 0:
        return taps
    return getattr(pfb, "arb_resampler_" + kind).create_taps(rate, filters, attenuation)


def around_stand_ins(stock: Any, arguments: tuple[Any, ...]) -> Any:
    """A stock hierarchical block, with our filters inside and their set_max_wait()."""
    with _replacing.for_now() as filters:
        block = stock(*arguments)

    def set_max_wait(seconds: float) -> None:
        for each in filters:
            each.set_max_wait(seconds)

    block.set_max_wait = set_max_wait
    block.max_wait = lambda: max((each.max_wait() for each in filters), default=0.0)
    return block


def or_stock(name: str, *arguments: Any, **named: Any) -> Any:
    """Makes the stand-in `name`, such as "rational_resampler_ccf", from these arguments.

    If it refuses them and the stock block takes them, this warns and gives the stock block,
    with a set_max_wait() that does nothing.
    """
    module = "digital" if name == "ofdm_rx" else "filter"
    stock = getattr(importlib.import_module("gnuradio." + module), name)
    if name == "freq_xlating_fft_filter_ccc":
        return around_stand_ins(stock, arguments)
    try:
        return _replacing.make_ours(name, arguments, named)
    except (TypeError, ValueError) as error:
        refusal = error
    waiting = {"set_max_wait": lambda self, seconds: None, "max_wait": lambda self: 0.0}
    try:
        block = type(name, (stock,), waiting)(*arguments, **named)
    except Exception:  # ours names the cause more clearly
        raise refusal from None
    warnings.warn(f"the stock {module}.{name} runs in place of fde.{name}: {refusal}", stacklevel=2)
    return block
