# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion twins of the stock filters, and gr_fde migrate."""

import copy
import pathlib
import re
import sys

import numpy as np
import yaml
from companion import Generating, example
from gnuradio import gr
from gnuradio.grc.core.platform import Platform
from support import ROOT, noise

TWINS = yaml.safe_load((ROOT / "grc" / "twins.yml").read_text())["blocks"]
STOCK_EXAMPLES = pathlib.Path(gr.prefix(), "share", "gnuradio", "examples")

# Every setting that follows the variable `edge` has a callback.
SETTINGS = {"decim": "2", "interp": "3", "taps": "[edge / 1e4, 1, 0.5, 0.25, 2]", "fbw": "0",
            "samp_delay": "2", "center_freq": "edge", "samp_rate": "32000", "gain": "2",
            "cutoff_freq": "edge", "low_cutoff_freq": "1000", "high_cutoff_freq": "edge",
            "width": "900", "win": "window.WIN_KAISER", "beta": "5", "sym_rate": "edge",
            "ntaps": "45"}

# Changes `edge` before it runs a flowgraph.
RETUNED = "import bank; graph = bank.bank(); graph.set_edge(6000); graph.run()"

# Generates each flowgraph that it is given, and prints those that fail.
COMPILE = """
import sys
from gnuradio import gr
from gnuradio.grc.core.platform import Platform
platform = Platform(version=gr.version(), version_parts=(gr.major_version(), gr.api_version(),
                    gr.minor_version()), prefs=gr.prefs())
platform.build_library()
for path in sys.argv[1:]:
    if not platform.load_and_generate_flow_graph(path, ".")[1]:
        print("\\nfailed:", path)
"""


def bank(prefix):
    """Noise through filters side by side, each to a file of its own."""
    graph = example("packets")
    graph["options"]["parameters"] |= {"id": "bank", "run_options": "run"}
    rows = [("edge", "variable", {"value": "4000.0"})]
    rows += [(kind[0], "blocks_file_source", {"type": kind, "file": '"in.raw"', "repeat": "False"})
             for kind in ("complex", "float")]
    graph["connections"] = []
    for stock_id, twin in TWINS.items():
        for kind in twin["types"]:
            name = f"{stock_id}_{kind}"
            rows += [(name, prefix + stock_id, SETTINGS | {"type": kind}),
                     ("to_" + name, "blocks_file_sink",
                      {"type": "complex" if kind[-2] == "c" else "float", "file": name + ".out"})]
            graph["connections"] += [[kind[-3], "0", name, "0"], [name, "0", "to_" + name, "0"]]
    graph["blocks"] = [{"name": name, "id": kind, "parameters": parameters,
                        "states": graph["options"]["states"]} for name, kind, parameters in rows]
    return graph


class Twins(Generating):
    def outputs(self, *command):
        noise(3000, 1).tofile(self.folder / "in.raw")
        self.call(*command)
        found = {path.stem: np.fromfile(path, np.float32) for path in self.folder.glob("*.out")}
        for path in self.folder.glob("*.out"):
            path.unlink()
        return found

    def assert_same(self, ours, stock):
        self.assertEqual(ours.keys(), stock.keys())
        self.assertGreaterEqual(len(ours), len(TWINS))
        for name in ours:
            with self.subTest(name):
                self.assertGreaterEqual(len(ours[name]), len(stock[name]))
                self.assert_close(ours[name][:2000], stock[name][:2000],
                                  2e-3 if "xlating" in name else 2e-6)

    def test_parameters_are_those_of_stock(self):
        platform = Platform(version=gr.version(), prefs=gr.prefs())
        platform.build_library()
        for stock_id in TWINS:
            ours, stock = ({each["id"]: each for each in platform.blocks[name].parameters_data}
                           for name in ("fde_" + stock_id, stock_id))
            self.assertEqual(ours.keys(), stock.keys() | {"max_wait"})
            self.assertEqual(ours.pop("type")["options"],
                             [kind for kind in stock["type"]["options"] if "s" not in kind[-3:]])
            for name in ours.keys() - {"max_wait"}:
                self.assertIn(stock[name].get("default"), [ours[name].get("default"), None], name)

    def test_every_type_gives_stock_s_output_after_its_callbacks(self):
        found = []
        for prefix in "fde_", "":
            self.generate(bank(prefix))
            found.append(self.outputs(sys.executable, "-c", RETUNED))
        self.assert_same(*found)

    def test_cpp_gives_the_same_and_has_the_callbacks(self):
        self.generate(bank(""))
        stock = self.outputs(sys.executable, "bank.py")
        self.generate(bank("fde_"), "cpp")
        self.call("cmake", "-S", "bank", "-B", "build")
        self.call("cmake", "--build", "build")
        self.assert_same(self.outputs("build/bank"), stock)
        self.assertEqual((self.folder / "bank" / "bank.cpp").read_text().count("->set_taps("),
                         len(stock))

    def test_a_resampler_may_be_left_blank_and_asserts_speak_plainly(self):
        graph = bank("fde_")
        blocks = {block["name"]: block["parameters"] for block in graph["blocks"]}
        blocks["rational_resampler_xxx_fff"] |= {"taps": ""}
        self.generate(graph)
        self.assertEqual(len(self.outputs(sys.executable, "bank.py")["rational_resampler_xxx_fff"]),
                         9000)
        blocks["rational_resampler_xxx_fff"] |= {"fbw": "0.5"}
        blocks["low_pass_filter_interp_fir_filter_fff"] |= {"width": "0", "decim": "0"}
        said = self.generate(graph, status=1)
        self.assertIn("Fractional BW must be below 0.5.", said)
        self.assertIn("Transition Width must be above 0.", said)
        self.assertNotIn("Decimation", said)  # which an interpolating type hides


class Migrate(Generating):
    def migrate(self, before):
        (self.folder / "in.grc").write_bytes(before)
        said = self.call("gr_fde", "migrate", "in.grc", "out.grc")
        return (self.folder / "out.grc").read_bytes(), said

    def test_only_the_ids_change_however_the_file_was_saved(self):
        def saved(prefix, **style):
            graph = bank(prefix)
            graph["options"]["parameters"]["comment"] = "Größe\n  id: low_pass_filter\n"
            return yaml.dump(copy.deepcopy(graph), allow_unicode=True, width=10**6, **style)

        for style in {}, {"default_flow_style": True}, {"default_style": '"', "indent": 5}:
            for encode in (str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")):
                after, said = self.migrate(encode(saved("", **style)))
                self.assertEqual(after, encode(saved("fde_", **style)))
                self.assertIn("\n47 blocks changed\n", said)
        self.assertIn("changed low_pass_filter_fir_filter_ccf (low_pass_filter) to fde_low", said)
        again, said = self.migrate(after)
        self.assertEqual((again, said.count("one of ours already")), (after, 47))

    def test_it_says_what_it_left_and_why(self):
        before = b"""blocks:
- {name: a, id: fir_filter_xxx, parameters: {type: scc}}
- {name: b, id: pfb_arb_resampler_xxx}
- {name: c, id: variable_low_pass_filter_taps}
- {name: fir_filter_xxx, id: fir_filter_xxx}
"""
        after, said = self.migrate(before)
        self.assertEqual(after, before.replace(b"id: fir_filter_xxx}", b"id: fde_fir_filter_xxx}"))
        self.assertEqual(said.splitlines()[1:], [
            "left a (fir_filter_xxx): its twin lacks the type scc",
            "left b (pfb_arb_resampler_xxx): it has no twin", "1 block changed"])

    def test_bad_input(self):
        for content, words in [(b"<?xml version='1.0'?>\n<flow_graph>", "XML .* and save it"),
                               (b"blocks: [\n  a: b: c", "in line 2"), (b"", "no list of blocks"),
                               (b"import os\n", "no list of blocks"), (b"\0\1", "UTF-8"),
                               (None, "No such file")]:
            (self.folder / "in.grc").unlink(missing_ok=True)
            if content is not None:
                (self.folder / "in.grc").write_bytes(content)
            self.assertRegex(self.call("gr_fde", "migrate", "in.grc", "out.grc", status=1),
                             "in.grc: .*" + words)
            self.assertFalse((self.folder / "out.grc").exists())
        (self.folder / "in.grc").write_text("blocks: [{id: fir_filter_xxx}]")
        self.call("gr_fde", "migrate", "in.grc", "./in.grc", status=1)
        self.assertNotIn("fde_", (self.folder / "in.grc").read_text())

    def test_gnu_radio_s_examples_still_compile(self):
        pairs = []
        for path in sorted(STOCK_EXAMPLES.rglob("*.grc")):
            if re.search(rf"^ +id: ({'|'.join(TWINS)})$", path.read_text(), re.M):
                pairs.append((str(path), f"{len(pairs)}.grc"))
                self.call("gr_fde", "migrate", *pairs[-1])
        if not pairs:
            self.skipTest("GNU Radio's examples are not installed")
        failed = [set(re.findall("^failed: (.*)", self.call(sys.executable, "-c", COMPILE, *paths),
                                 re.M)) for paths in zip(*pairs)]
        self.assertLess(len(failed[0]), len(pairs) / 2)
        self.assertLessEqual(failed[1], {ours for stock, ours in pairs if stock in failed[0]})
