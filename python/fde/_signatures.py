# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters of the extension module's functions, as its type stubs declare them."""

import ast
import functools
import pathlib
from typing import NamedTuple


class Parameter(NamedTuple):
    name: str
    kind: str  # its annotation; empty for self
    has_default: bool


Form = list[Parameter]


@functools.cache
def declarations() -> list[ast.stmt]:
    return ast.parse(pathlib.Path(__file__).with_name("fde_python.pyi").read_text()).body


def form_of(function: ast.FunctionDef, tap: str) -> Form:
    given = function.args.args
    required = len(given) - len(function.args.defaults)
    return [Parameter(argument.arg, ast.unparse(argument.annotation).replace("_Tap", tap)
                      if argument.annotation else "", place >= required)
            for place, argument in enumerate(given)]


def forms_of(name: str, owner: str = "", tap: str = "_Tap") -> list[Form]:
    """A form for each overload of a function, or of a method of the class `owner`.

    `tap` is the type that a stand-in's generic base class was given."""
    classes = [node for node in declarations()
               if isinstance(node, ast.ClassDef) and node.name == owner]
    body = [node for found in classes for node in found.body] if owner else declarations()
    forms = [form_of(node, tap) for node in body
             if isinstance(node, ast.FunctionDef) and node.name == name]
    for base in (base for found in classes for base in found.bases):
        parent, _, given = ast.unparse(base).removesuffix("]").partition("[")
        forms = forms or forms_of(name, parent, given.replace("_Tap", tap))
    return forms
