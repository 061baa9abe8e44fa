# SPDX-License-Identifier: GPL-3.0-or-later
"""Says what is wrong with a call, where pybind11 would list its forms and print the taps."""

import functools
import numbers
import os
import re
import reprlib
import warnings
from types import BuiltinFunctionType, ModuleType
from typing import Any, Callable, NamedTuple, Optional

import numpy as np


class Parameter(NamedTuple):
    name: str
    kind: str  # as pybind11 writes it
    has_default: bool


def forms_of(function: Any) -> list[list[Parameter]]:
    """The parameters of each overload, from the signatures in its docstring."""
    signatures = re.findall(r"^(?:\d+\. )?\w+\((?!\*)(.*)\) -> ", function.__doc__, re.M)
    return [[Parameter(name, kind, bool(default)) for name, kind, default
             in re.findall(r"(\w+): (.+?)( = .+?)?(?=, \w+: |$)", signature)]
            for signature in signatures]


def are_numbers(value: Any, kind: type) -> bool:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            np.asarray(value, kind)
        return True
    except (TypeError, ValueError):
        return False


def wanted_instead(value: Any, kind: str) -> Optional[str]:
    """What a parameter of this kind takes, in words, if `value` is not that."""
    outer, _, inner = kind.removesuffix("]").partition("[")
    outer = outer.rpartition(".")[2].lower()
    if outer == "optional":
        return None if value is None else wanted_instead(value, inner)
    if outer == "ndarray":
        is_complex = "complex" in inner
        return (None if are_numbers(value, complex if is_complex else float)
                else f"a list or an array of {'' if is_complex else 'real '}numbers")
    if outer == "list":
        if isinstance(value, (str, dict, set)) or not hasattr(value, "__len__"):
            return "a list or an array"
        item = next(filter(None, (wanted_instead(item, inner) for item in value)), None)
        return item and f"a list in which each item is {item}"
    if outer == "int" and isinstance(value, numbers.Integral):
        return None if abs(int(value)) < 2**31 else "a whole number of ordinary size"
    types, words = {"int": ((), "a whole number"), "float": (numbers.Real, "a real number"),
                    "complex": (numbers.Complex, "a number"), "str": ((str, bytes), "a string"),
                    "bool": ((numbers.Number, np.bool_), "True or False"),
                    "pathlike": ((str, bytes, os.PathLike), "a path")}.get(outer, (None, ""))
    if types is not None:
        return None if isinstance(value, types) else words  # type: ignore[arg-type]
    name = re.split(r"[.:]", kind)[-1]
    is_one = any(base.__name__ == name for base in type(value).__mro__)
    return None if is_one else f"fde.{name}" if "fde" in kind else f"a {name} object"


def described(value: Any) -> str:
    if isinstance(value, (list, tuple)) or isinstance(value, np.ndarray) and value.ndim:
        return f"this {type(value).__name__} of {len(value)} items"
    return reprlib.repr(value)


def faults(form: list[Parameter], given: tuple[Any, ...], named: dict[str, Any]) -> list[str]:
    names = [parameter.name for parameter in form]
    listed = ", ".join(name for name in names if name != "self") or "none"
    values = dict(zip(names, given))
    found = [f"{name} is given twice" for name in named if name in values]
    found += [f"there is no argument '{name}'; there are: {listed}"
              for name in named if name not in names]
    if len(given) > len(names):
        found.append(f"there are too many arguments; it takes: {listed}")
    values.update(named)
    for name, kind, has_default in form:
        if name not in values:
            found += [] if has_default else [f"the argument {name} is missing"]
        elif wanted := wanted_instead(values[name], kind):
            found.append(f"{name} must be {wanted}, not {described(values[name])}")
    return found


def explaining(function: Any, title: str) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*given: Any, **named: Any) -> Any:
        try:
            return function(*given, **named)
        except TypeError as error:
            if "incompatible" not in str(error)[:100]:
                raise
        # Overloads differ in their first argument, after self. Where the first form does not
        # take that, the last and most general one was meant.
        forms = forms_of(function) or [[]]
        is_first = not faults(forms[0][:2], given[:2], {})
        found = faults(forms[0 if is_first else -1], given, named)
        raise TypeError(f"{title}: " + (found[0] if found else "an argument has the wrong type "
                                        f"or is out of range; see help({title})"))
    return call


def stock_habit(given: tuple[Any, ...], named: dict[str, Any]) -> Optional[str]:
    """What was probably meant by an equalizer that is given a stock filter's arguments."""
    if "w" in named or "h" in named or not given or type(given[0]).__name__ == "coefficients":
        return None
    if len(given) == 1:
        return ("fde.equalizer(taps) takes the taps as v, and filters only the I rail. For an "
                "ordinary filter write fde.equalizer(h=taps); for the I rail alone, v=taps.")
    scalars = [isinstance(value, numbers.Integral) for value in given]
    if scalars in ([True, False], [True, False, True]):
        return (f"fde.equalizer({given[0]}, taps) takes {given[0]} as v and the taps as w. For "
                f"an ordinary filter write fde.equalizer(h=taps, decimation={given[0]}), or "
                f"fde.fft_filter_ccc({given[0]}, taps).")
    return None


def warning_of_habits(construct: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(construct)
    def call(self: Any, *given: Any, **named: Any) -> None:
        construct(self, *given, **named)
        if advice := stock_habit(given, named):
            warnings.warn(advice, stacklevel=2)
    return call


def explain_mistakes(module: ModuleType) -> None:
    """Wraps every public function, constructor and method of the extension module."""
    for name, item in list(vars(module).items()):
        if isinstance(item, BuiltinFunctionType):
            wrapped = explaining(item, f"fde.{name}")
            wrapped.__module__, wrapped.__qualname__ = module.__name__, name
            setattr(module, name, wrapped)
        if not isinstance(item, type):
            continue
        for key, member in list(vars(item).items()):
            if hasattr(member, "__func__") and (key == "__init__" or key[0] != "_"):
                wrapped = explaining(member.__func__, f"fde.{name}.{key}".removesuffix(".__init__"))
                if key == "__init__" and name == "equalizer":
                    wrapped = warning_of_habits(wrapped)
                setattr(item, key, staticmethod(wrapped) if isinstance(member, staticmethod)
                        else wrapped)
