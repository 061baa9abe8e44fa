# SPDX-License-Identifier: GPL-3.0-or-later
"""A real-time frequency-domain equalizer for GNU Radio."""

from . import _arguments, _pickling, fde_python

_arguments.explain_mistakes(fde_python)  # before its functions are copied from it
_pickling.register()

from ._companion import check as _check  # noqa: E402, F401
from .fde_python import *  # noqa: E402, F401, F403
from .fde_python import __version__  # noqa: E402, F401
