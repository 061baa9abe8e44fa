# SPDX-License-Identifier: GPL-3.0-or-later
"""A real-time frequency-domain equalizer for GNU Radio."""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import _arguments, _pickling, _records, fde_python

_arguments.explain_mistakes(fde_python)  # before its functions are copied from it
_pickling.register()
_records.register()

from ._asserts import check as _check, is_window as _is_window  # noqa: E402, F401
from ._or_stock import or_stock, resampler_taps as _resampler_taps  # noqa: E402, F401
from ._replacing import replace_stock_filters  # noqa: E402, F401
from .fde_python import *  # noqa: E402, F401, F403
from .fde_python import __version__  # noqa: E402, F401

if _TYPE_CHECKING:
    from ._monitor import monitor  # noqa: F401
else:
    def __getattr__(name: str) -> type:
        """Qt is loaded only for those who ask for the monitor."""
        if name != "monitor":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import _monitor
        return _monitor.monitor
