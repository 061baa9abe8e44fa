# SPDX-License-Identifier: GPL-3.0-or-later
"""Code that the Companion blocks' templates share. It is not part of the API.

A template's argument is its parameter's text, and calling it gives the value.
"""

import ast
import json
import re
from typing import Any

from ._asserts import follows_a_parameter, modern_window
from ._or_stock import or_stock, resampler_taps

RESAMPLER_DESIGN = "rrate", "nfilts", "atten"


class Python:
    """Expressions for the parameters of one block."""

    module = "fde."
    static = "fde.coefficients."
    empty = "[]"

    def __init__(self, parameters: Any) -> None:
        self.parameters = parameters

    def vector(self, name: str, kind: str = "") -> str:
        text = str(self.parameters[name]).strip() or "[]"
        is_tuple = isinstance(ast.parse(text, mode="eval").body, ast.Tuple)
        return f"({text})" if is_tuple else text  # people leave out the brackets

    def window(self, name: str) -> str:
        return modern_window(self.parameters[name]._param.get_value())

    def resampler_taps(self, kind: str) -> str:
        rest = ", ".join(str(self.parameters[name]) for name in RESAMPLER_DESIGN)
        return f"fde._resampler_taps('{self.parameters['type']}', {self.vector('taps')}, {rest})"

    def path(self) -> str:
        return str(self.parameters["path"])

    def file(self) -> str:
        return f"{self.static}load({self.path()})"

    def coefficients(self, name: str) -> str:
        """Companion's callbacks would not know the variable a in a.then(b), but do in (a)."""
        text = re.sub(r"(?<![\w.])(\w+)(?=\.(then|with_delay)\()", r"(\1)",
                      str(self.parameters[name]))
        return text.replace("fde.", self.module)

    def bins(self) -> str:
        return ", ".join(self.vector(name) for name in ("v_bins", "w_bins", "h_bins"))

    def filter(self) -> str:
        given = self.parameters
        if given["mode"] == "taps":
            taps = ", ".join(self.vector(name) for name in "vwh")
            return f"{self.module}coefficients({taps}, {given['delay']})"
        if given["mode"] == "bins":
            delay = "" if given["bins_delay"]() < 0 else f", {given['bins_delay']}"
            return f"{self.static}from_bins({self.bins()}{delay})"
        c = self.file() if given["mode"] == "file" else self.coefficients("coefficients")
        return c if given["tag_delay"]() < 0 else f"({c}).with_delay({given['tag_delay']})"

    def block_filter(self) -> str:
        size, prefix = self.parameters["fft_size"], self.parameters["cp_length"]
        if self.parameters["mode"] == "bins":
            return f"{self.bins()}, {prefix}, {size}"
        return f"{self.coefficients('coefficients')}, {size}, {prefix}"

    def block_setter(self) -> str:
        if self.parameters["mode"] == "bins":
            return f"set_bins({self.bins()})"
        return f"set_coefficients({self.coefficients('coefficients')})"

    def ofdm_tables(self) -> str:
        """Arguments for those that are filled in. A new block has () in all, which cannot run."""
        names = "occupied_carriers", "pilot_carriers", "pilot_symbols", "sync_word1", "sync_word2"
        texts = {name: str(self.parameters[name]).strip() for name in names}
        blank = ("", "()") if texts["occupied_carriers"] == "()" else ("",)
        return "".join(f"{name}={text}, " for name, text in texts.items() if text not in blank)

    def order(self) -> str:
        given = self.parameters
        if given["order_from"] == "reference":
            return f"{self.module}reference_order()"
        if given["order_from"] == "low_toggle":
            return f"{self.module}low_toggle_order({given['fft_size']}, {given['bits']})"
        return self.vector("order") if given["order_from"] == "custom" else self.empty


class Cpp(Python):
    """The same in C++, where Companion itself would paste Python's text."""

    module = "fde::"
    static = "fde::coefficients::"
    empty = "{}"

    def path(self) -> str:
        return self.string("path")

    def window(self, name: str) -> str:
        text = super().window(name).replace("window.WIN_", "gr::fft::window::WIN_")
        return f"static_cast<gr::fft::window::win_type>({text})"

    def resampler_taps(self, kind: str) -> str:
        """Their design is in Python, so it is done now."""
        if len(self.parameters["taps"]()) > 0:
            return self.vector("taps", kind)
        taps = resampler_taps(str(self.parameters["type"]), [],
                              *(self.parameters[name]() for name in RESAMPLER_DESIGN))
        return f"std::vector<{kind}>{{{', '.join(repr(float(tap)) + 'f' for tap in taps)}}}"

    def home_of(self, name: str, *arguments: Any) -> str:
        """The namespace of a twin's class: ours, unless only the stock block takes its values.

        An argument that is a string names a parameter.
        """
        ids = [each for each in arguments if isinstance(each, str)]
        if follows_a_parameter(self.parameters["type"]._param.parent_block, ids):
            return "fde"
        block = or_stock(str(name), *(self.parameters[each]() if each in ids else each
                                      for each in arguments))
        return "fde" if block.name().startswith("fde_") else "gr::filter"

    def string(self, name: str) -> str:
        return json.dumps(self.parameters[name](), ensure_ascii=False)

    def constellation(self) -> str:
        """By its points and map, since Python's ways of making one have no C++ twins."""
        given = self.parameters["constellation"]()
        points = ", ".join(_literal(z, "gr_complex") for z in given.points())
        labels = ", ".join(map(str, given.pre_diff_code() if given.apply_pre_diff_code() else []))
        return (f"digital::constellation_calcdist::make({{{points}}}, {{{labels}}}, 1, 1, "
                "digital::constellation::NO_NORMALIZATION)")

    def vector(self, name: str, kind: str = "") -> str:
        """Variables and arithmetic on them stay live; anything else becomes its value."""
        kind = kind or {"order": "int", "frequencies": "double"}.get(name, "gr_complex")
        tree = ast.parse(super().vector(name), mode="eval").body
        if isinstance(tree, ast.Name):
            return f"std::vector<{kind}>({tree.id}.begin(), {tree.id}.end())"
        try:
            if not isinstance(tree, (ast.List, ast.Tuple)):
                raise NotImplementedError
            items = [_arithmetic(item, kind) for item in tree.elts]
        except NotImplementedError:
            items = [_literal(value, kind) for value in self.parameters[name]()]
        return f"std::vector<{kind}>{{{', '.join(items)}}}"


def _literal(value: complex, kind: str) -> str:
    value = complex(value)
    return f"{kind}({value.real!r}" + (f", {value.imag!r})" if value.imag else ")")


def _arithmetic(node: ast.AST, kind: str) -> str:
    signs = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.USub: "-"}
    if isinstance(node, ast.Constant):
        return _literal(node.value, kind)
    if isinstance(node, ast.Name):
        return f"{kind}({node.id})"
    if isinstance(node, ast.UnaryOp) and type(node.op) in signs:
        return f"(-{_arithmetic(node.operand, kind)})"
    if isinstance(node, ast.BinOp) and type(node.op) in signs:
        left, right = _arithmetic(node.left, kind), _arithmetic(node.right, kind)
        return f"({left} {signs[type(node.op)]} {right})"
    raise NotImplementedError


def declare_coefficients(block_id: Any) -> str:
    """The include line for a design block, which this also gives its C++ type.

    Companion knows only built-in types for variables. It renders the includes after it has
    chosen one, and before it writes the declaration.
    """
    block_id._param.parent_block.vtype = "gr::fde::coefficients"
    return "#include <gnuradio/fde/design.h>"
