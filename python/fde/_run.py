# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python half of gr_fde run, which has checked the options."""

import atexit
import builtins
import contextlib
import importlib.machinery
import os
import shutil
import sys
import types

from . import _replacing


def find(script: str) -> str:
    if os.path.exists(script) and not os.path.isdir(script):
        return script
    return shutil.which(script) or script


def read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as error:
        on_path = isinstance(error, FileNotFoundError) and os.sep not in path
        sys.exit(f"gr_fde: {path}: {error.strerror}" + ", here or on the PATH" * on_path)
    # Some installers start Python from a shell, in the second line.
    is_foreign = source.startswith(b"#!") and b"python" not in b"".join(source.splitlines()[:2])
    if b"\0" in source or is_foreign:
        sys.exit(f"gr_fde: {path}: it is not a Python script, and the filters of other programs "
                 "cannot be replaced")
    if path.endswith(".grc"):
        sys.exit(f"gr_fde: {path}: it is a Companion flowgraph. Run the Python script that "
                 "Companion or grcc makes of it.")
    return source


def summary() -> str:
    receivers = _replacing.replaced["ofdm_rx"]
    count = sum(_replacing.replaced.values()) - receivers
    more = f" and {receivers} OFDM receiver{'s' * (receivers != 1)}" if receivers else ""
    kinds = ", ".join(f"{number} {name}" for name, number in sorted(_replacing.left.items()))
    return f"gr_fde: {count} filter{'s' * (count != 1)}{more} replaced; left: {kinds or 'none'}"


def report(process: int) -> None:
    if os.getpid() == process:  # and not one that the script has forked
        with contextlib.suppress(OSError):
            os.write(2, f"{summary()}\n".encode())


def main(quiet: str, max_wait: str, script: str, *arguments: str) -> None:
    """Unlike runpy, this leaves the script as __main__ for its threads and exit handlers."""
    path = find(script)
    source = read(path)
    _replacing.replace_stock_filters(float(max_wait) if max_wait else None)
    if not quiet:
        atexit.register(report, os.getpid())
    sys.argv[:] = [path, *arguments]
    if not getattr(sys.flags, "safe_path", False):
        sys.path.insert(0, os.path.dirname(os.path.realpath(path)))
    file = os.path.join(os.getcwd(), path)
    module = sys.modules["__main__"] = types.ModuleType("__main__")
    vars(module).update(__file__=file, __cached__=None, __builtins__=builtins,
                        __loader__=importlib.machinery.SourceFileLoader("__main__", file))
    exec(compile(source, file, "exec"), vars(module))
