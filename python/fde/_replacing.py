# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets the classes of gnuradio.filter, and digital.ofdm_rx, make our stand-ins.

The classes stay where they are, and get another metaclass, which decides what calling one
makes. So it does not matter how, when or under what name a program has got hold of them.
"""

import collections
import contextlib
import functools
import inspect
import math
import threading
from typing import Any, Iterator, Optional

from . import fde_python

# By the name of the stock class, since the replacing began.
replaced: collections.Counter[str] = collections.Counter()
left: collections.Counter[str] = collections.Counter()

_is_on = False
_max_wait: Optional[float] = None
_this_thread = threading.local()


def make_ours(name: str, given: tuple[Any, ...], named: dict[str, Any]) -> Any:
    """Raises TypeError or ValueError if it cannot do all that the stock block would."""
    if name != "ofdm_rx":
        return getattr(fde_python, name)(*given, **named)
    from gnuradio import digital
    call = inspect.signature(digital.ofdm_rx.__init__).bind(None, *given, **named)
    if call.arguments.get("debug_log"):
        raise ValueError("debug_log asks for files that only the stock block writes")
    return fde_python.ofdm_rx(*given, **named)


def _stand_in(name: str, given: tuple[Any, ...], named: dict[str, Any]) -> Any:
    """None if there is none, or it refuses these arguments."""
    if not hasattr(fde_python, name):
        return None
    try:
        block = make_ours(name, given, named)
    except (TypeError, ValueError):
        return None
    if _max_wait is not None:
        block.set_max_wait(_max_wait)
    return block


@functools.cache
def _take_over_classes() -> None:
    from gnuradio import gr
    from gnuradio.filter import filter_python
    stock = [each for each in vars(filter_python).values()
             if isinstance(each, type) and issubclass(each, gr.gr_python.basic_block)]
    pybind11_type: Any = type(stock[0])

    class replaceable(pybind11_type):
        def __call__(cls, *given: Any, **named: Any) -> Any:
            wanted = getattr(_this_thread, "stand_ins", None)
            # A program's own subclass has methods that ours would lack.
            is_replaceable = cls in stock and (_is_on or wanted is not None)
            block = _stand_in(cls.__name__, given, named) if is_replaceable else None
            if block is None:
                block = super().__call__(*given, **named)
                left[next(base for base in cls.__mro__ if base in stock).__name__] += 1
                return block
            replaced[cls.__name__] += 1
            if wanted is not None:
                wanted.append(block)
            return block

        def __instancecheck__(cls, instance: Any) -> bool:
            ours = getattr(fde_python, cls.__name__, ()) if cls in stock and _is_on else ()
            return isinstance(instance, ours) or bool(super().__instancecheck__(instance))

    for each in stock:
        each.__class__ = replaceable


@functools.cache
def _take_over_ofdm_rx() -> None:
    """It is a plain Python class, so its __new__ can decide."""
    from gnuradio import digital
    stock = digital.ofdm_rx

    def make(cls: type, *given: Any, **named: Any) -> Any:
        block = _stand_in("ofdm_rx", given, named) if cls is stock else None
        (left if block is None else replaced)["ofdm_rx"] += 1
        if block is None:
            return object.__new__(cls)
        # Programs read the stock block's settings from its attributes.
        twin = object.__new__(stock)
        stock.__init__(twin, *given, **named)
        vars(block).update({key: value for key, value in vars(twin).items()
                            if not hasattr(value, "to_basic_block")})
        return block

    stock.__new__ = make


def replace_stock_filters(max_wait: Optional[float] = None) -> None:
    """From now on, gnuradio.filter makes our stand-in wherever there is one, and so does
    digital.ofdm_rx.

    That holds for the whole process, however a class was imported, and so also inside
    hierarchical blocks that are written in Python. Where a stand-in refuses the arguments, the
    stock block is made. Calling this again does no harm.

    `max_wait` is given to the stand-ins that are made from now on, in seconds.
    """
    global _is_on, _max_wait
    if max_wait is not None:
        if not 0 <= max_wait < math.inf:
            raise ValueError("max_wait must be a finite number of seconds, at least 0, "
                             f"not {max_wait}")
        _max_wait = max_wait
    _take_over_classes()
    _take_over_ofdm_rx()
    _is_on = True


@contextlib.contextmanager
def for_now() -> Iterator[list[Any]]:
    """Replaces the filters that this thread makes meanwhile, and gives the list of them."""
    _take_over_classes()
    _this_thread.stand_ins = []
    try:
        yield _this_thread.stand_ins
    finally:
        del _this_thread.stand_ins
