# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a Companion block for each entry of twins.yml. Usage: make_twins.py TABLE FOLDER"""

import pathlib
import re
import sys
from typing import Any

import yaml  # type: ignore  # its stubs are a package apart

Entry = dict[str, Any]

HELPERS = "<%! from gnuradio.fde import _companion as grc %>\\\n"
INTERPOLATES = "str(type).startswith('interp')"
OWN_KEYS = "check", "help", "setter", "afterwards", "shapes_taps"  # which Companion does not know

# A block with no class has both factors, and its type says which one counts.
FACTORS = {"decim": {"hide": f"${{ 'all' if {INTERPOLATES} else 'none' }}",
                     "check": ["type.startswith('interp') or decim >= 1", "must be at least 1"]},
           "interp": {"hide": f"${{ 'none' if {INTERPOLATES} else 'all' }}",
                      "check": ["type.startswith('fir') or interp >= 1", "must be at least 1"]}}


class Twin:
    def __init__(self, stock_id: str, entry: Entry, known: dict[str, Entry]) -> None:
        self.id, self.entry, self.design = "fde_" + stock_id, entry, entry.get("design", "")
        self.has_class, self.has_type = "class" in entry, len(entry["types"]) > 1
        changes = entry.get("changes", {}) if self.has_class else FACTORS
        names = [*([] if self.has_class else FACTORS), *entry["parameters"], "max_wait"]
        self.parameters = {name: known[name] | changes.get(name, {}) for name in names}
        kind = "${type}" if self.has_type else entry["types"][0]
        self.class_name = f"{entry['class']}_{kind}" if self.has_class else kind

    def having(self, key: str) -> dict[str, Any]:
        return {name: each[key] for name, each in self.parameters.items() if each.get(key)}

    def type_parameter(self) -> Entry:
        types = self.entry["types"]

        def by_letter(place: int, is_complex: str, is_real: str) -> list[str]:
            return [is_complex if name[place] == "c" else is_real for name in types]

        def label(name: str) -> str:
            words = {"c": "Complex", "f": "Float"}
            taps = "Complex Taps" if name[-1] == "c" else "Real Taps"
            way = {"fir": ", Decimating", "interp": ", Interpolating"}.get(name.split("_")[0], "")
            return f"{words[name[-3]]}->{words[name[-2]]} ({taps}{way})"

        attributes = {"input": by_letter(-3, "complex", "float"),
                      "output": by_letter(-2, "complex", "float"),
                      "taps": by_letter(-1, "complex_vector", "real_vector"),
                      "cpp": by_letter(-1, "gr_complex", "float")}
        if not self.has_class:
            attributes["design"] = by_letter(-1, f"complex_{self.design}", self.design)
        return {"id": "type", "label": "Type" if self.has_class else "FIR Type", "dtype": "enum",
                "options": list(types), "option_labels": [label(name) for name in types],
                "option_attributes": attributes, "hide": "part"}

    def arguments(self) -> list[str]:
        """The parameters that go to the constructor, or to the design."""
        return [name for name in self.entry["parameters"]
                if name not in self.having("afterwards") | self.having("shapes_taps")]

    def calls(self, language: str) -> tuple[str, list[str], list[str]]:
        """The constructor's arguments, the calls that follow it, and the callbacks."""
        def helper(call: str) -> str:
            return f"${{grc.{language}(context).{call}}}"

        def value(name: str) -> str:
            vector = "vector('taps', type.cpp)" if self.has_type else "vector('taps')"
            call = {"taps": vector, "win": "window('win')"}.get(name)
            return helper(call) if call else f"${{{name}}}"

        afterwards, setters = ([f"{method}({value(name)})" for name, method
                                in self.having(key).items()] for key in ("afterwards", "setter"))
        arguments = [helper("resampler_taps(type.cpp)")
                     if name == "taps" and self.having("shapes_taps") else value(name)
                     for name in self.arguments()]
        if self.design:
            firdes = "gr::filter::firdes::" if language == "Cpp" else "firdes."
            if self.has_class:
                arguments[1:-1] = [f"{firdes}{self.design}({', '.join(arguments[1:-1])})"]
            else:
                arguments = [f"${{interp if {INTERPOLATES} else decim}}",
                             f"{firdes}${{type.design}}({', '.join(arguments)})"]
            setters.insert(0, f"set_taps({arguments[1]})")
        return ", ".join(arguments), afterwards, setters

    def python(self) -> Entry:
        arguments, afterwards, callbacks = self.calls("Python")
        # Other blocks' parameters may count on the stock block's imports.
        return {"imports": "from gnuradio import fde\nfrom gnuradio import filter\n"
                           "from gnuradio.filter import firdes"
                           + "\nfrom gnuradio.filter import pfb" * ("pfb" in self.id),
                "make": f"{HELPERS}fde.or_stock('{self.class_name}', {arguments})"
                        + "".join(f"\nself.${{id}}.{call}" for call in afterwards),
                "callbacks": [HELPERS + call for call in callbacks]}

    def cpp(self) -> Entry:
        arguments, afterwards, callbacks = self.calls("Cpp")
        classes = ["fir_filter", "interp_fir_filter"] if self.design else [self.entry["class"]]
        headers = [f"{folder}/{name}{'_blk' * (name == 'fir_filter')}.h"
                   for folder in ("fde", "filter") for name in classes]
        headers = [re.sub("(fft_filter|arb_resampler)", r"\1_${type}", each) for each in headers]
        tried = (f"'interp' if {INTERPOLATES} else 'decim', [1]" if self.design else ", ".join(
            "[1]" if name == "taps" and self.having("shapes_taps") else repr(name)
            for name in self.arguments()))
        name = "type" if self.design else f"'{self.entry['class']}_' + type"
        choice = f"<% home = grc.Cpp(context).home_of({name}, {tried}) %>"

        def if_it_exists(code: str) -> str:
            """The stock block does not wait."""
            if "set_max_wait" not in code:
                return code
            return f"{choice}\\\n% if home == 'fde':\n{code}\\\n% endif\n"

        full_name = f"{choice}${{home}}::{self.class_name}"
        return {"includes": [f"#include <gnuradio/{header}>"
                             for header in headers + ["filter/firdes.h"]],
                "declarations": f"{HELPERS}{full_name}::sptr ${{id}};",
                "make": f"{HELPERS}this->${{id}} = {full_name}::make({arguments});"
                        + "".join("\n" + if_it_exists(f"this->${{id}}->{call};")
                                  for call in afterwards),
                "callbacks": [HELPERS + if_it_exists(call) for call in callbacks],
                "link": ["gnuradio::gnuradio-fde", "gnuradio::gnuradio-filter"],
                "packages": ["gnuradio-fde"]}

    def documentation(self) -> str:
        port = self.entry.get("port")
        return "\n".join([
            f"A faster stand-in for the {self.entry['label']}, with the same parameters. "
            "The command gr_fde migrate puts it into a saved flowgraph.", "",
            f"Input: complex{' or float' * self.has_type} samples"
            + (f', and new frequencies on the port "{port}".' if port else "."),
            f"Output: {self.entry['output']}", "",
            *(f"{self.parameters[name]['label']}: {words}"
              for name, words in self.having("help").items())])

    def block(self) -> Entry:
        port, has_cpp = self.entry.get("port"), not self.entry.get("python_only")
        items = ["${ type.input }", "${ type.output }"] if self.has_type else ["complex"] * 2
        return {
            "id": self.id, "label": "FDE " + self.entry["label"],
            "category": "[FDE]/Filters", "flags": ["python"] + ["cpp"] * has_cpp,
            "parameters": [self.type_parameter()] * self.has_type + [
                {"id": name} | {key: each[key] for key in each if key not in OWN_KEYS}
                for name, each in self.parameters.items()],
            "inputs": [{"domain": "stream", "dtype": items[0]},
                       *([{"domain": "message", "id": port, "optional": True}] if port else [])],
            "outputs": [{"domain": "stream", "dtype": items[1]}],
            "asserts": [f"${{ fde._check('{self.parameters[name]['label']} {words}.', "
                        f"lambda: {holds}) }}"
                        for name, (holds, words) in self.having("check").items()],
            "templates": self.python(), **({"cpp_templates": self.cpp()} if has_cpp else {}),
            "documentation": self.documentation(), "file_format": 1}


def main(table_path: str, folder: str) -> None:
    table = yaml.safe_load(pathlib.Path(table_path).read_text())
    pathlib.Path(folder).mkdir(parents=True, exist_ok=True)
    for stock_id, entry in table["blocks"].items():
        twin = Twin(stock_id, entry, table["parameters"])
        pathlib.Path(folder, twin.id + ".block.yml").write_text(
            "# SPDX-License-Identifier: GPL-3.0-or-later\n"
            + yaml.safe_dump(twin.block(), sort_keys=False))


if __name__ == "__main__":
    main(*sys.argv[1:])
