# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion blocks' asserts. It is not part of the API."""

import inspect
import re
from typing import Any, Callable, Iterable


def block_under_test() -> Any:
    """Companion does not hand an assert its block. None outside of Companion."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "_run_asserts":
        frame = frame.f_back
    return frame and frame.f_locals["self"]


def follows_a_parameter(block: Any, ids: Iterable[str]) -> bool:
    """Whether one of these settings comes from a Parameter block, perhaps through variables.

    Its value in Companion is then often a placeholder, and the real one comes at the start.
    """
    def words_in(settings: Iterable[Any]) -> set[str]:
        return {word for each in settings for word in re.findall(r"\w+", str(each.value))}

    graph = block.parent_flowgraph
    words = words_in(block.params[each] for each in ids if each in block.params)
    variables = {each.name: each for each in graph.get_variables()}
    while used := words & variables.keys():
        words |= words_in(setting for name in used
                          for setting in variables.pop(name).params.values()
                          if setting.key not in ("comment", "label"))
    return any(each.name in words for each in graph.get_parameters())


def check(sentence: str, holds: Callable[[], Any]) -> bool:
    """A block's assert, which shows `sentence` where Companion would show its code."""
    try:
        if holds():
            return True
    except (ValueError, OSError) as cause:
        sentence += f" {getattr(cause, 'strerror', None) or cause}"
    except Exception:  # a parameter has no value, and says so itself
        pass
    block = block_under_test()
    if block and not follows_a_parameter(block, holds.__code__.co_names):
        block.add_error_message(sentence)
    return block is not None


def modern_window(text: str) -> str:
    """Up to GNU Radio 3.8, the windows' names were in firdes."""
    return re.sub(r"[\w.]+\.(?=WIN_)", "window.", text)


def is_window(text: str) -> bool:
    """A twin takes its window as text, since Companion could not evaluate an old name."""
    return int(block_under_test().parent_flowgraph.evaluate(modern_window(text))) >= -1
