# SPDX-License-Identifier: GPL-3.0-or-later
"""A stand-in where it can do the job, and the stock block where it cannot."""

import warnings
from typing import Any

from . import fde_python


def or_stock(name: str, *arguments: Any) -> Any:
    """Makes the stand-in `name`, such as "rational_resampler_ccf", from these arguments.

    If it refuses them and the stock block takes them, this warns and gives the stock block,
    with a set_max_wait() that does nothing.
    """
    from gnuradio import filter
    stock = getattr(filter, name)
    try:
        return getattr(fde_python, name)(*arguments)
    except (TypeError, ValueError) as error:
        refusal = error
    waiting = {"set_max_wait": lambda self, seconds: None, "max_wait": lambda self: 0.0}
    try:
        block = type(name, (stock,), waiting)(*arguments)
    except Exception:  # ours names the cause more clearly
        raise refusal from None
    warnings.warn(f"the stock filter.{name} runs in place of fde.{name}: {refusal}", stacklevel=2)
    return block
