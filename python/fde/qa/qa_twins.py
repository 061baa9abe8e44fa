# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion twins of the stock filters, and gr_fde migrate."""

import copy
import pathlib
import re
import sys

import numpy as np
import yaml
from companion import Generating, example
from gnuradio import fde, fft, filter, gr
from gnuradio.grc.core.platform import Platform
from support import ROOT, convolve, noise

TWINS = yaml.safe_load((ROOT / "grc" / "twins.yml").read_text())["blocks"]
STOCK_EXAMPLES = pathlib.Path(gr.prefix(), "share", "gnuradio", "examples")

# Every setting that follows the variable `edge` has a callback.
SETTINGS = {"decim": "2", "interp": "3", "taps": "[edge / 1e4, 1, 0.5, 0.25, 2]", "fbw": "0",
            "samp_delay": "2", "center_freq": "edge", "samp_rate": "32000", "gain": "2",
            "cutoff_freq": "edge", "low_cutoff_freq": "1000", "high_cutoff_freq": "edge",
            "width": "900", "win": "window.WIN_KAISER", "beta": "5", "sym_rate": "edge",
            "ntaps": "45", "rrate": "edge / 7501.3", "nfilts": "2"}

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


def bank(prefix, for_cpp=False):
    """Noise through filters side by side, each to a file of its own."""
    graph = example("packets")
    graph["options"]["parameters"] |= {"id": "bank", "run_options": "run"}
    rows = [("edge", "variable", {"value": "4000.0"})]
    rows += [(kind[0], "blocks_file_source", {"type": kind, "file": '"in.raw"', "repeat": "False"})
             for kind in ("complex", "float")]
    graph["connections"] = []
    for stock_id, twin in TWINS.items():
        for kind in twin["types"] * (not (for_cpp and twin.get("python_only"))):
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
                                  2e-3 if re.search("xlating|_arb_", name) else 2e-6)

    def test_parameters_are_those_of_stock(self):
        platform = Platform(version=gr.version(), prefs=gr.prefs())
        platform.build_library()
        for stock_id in TWINS:
            ours, stock = ({each["id"]: each for each in platform.blocks[name].parameters_data}
                           for name in ("fde_" + stock_id, stock_id))
            self.assertEqual(ours.keys(), stock.keys() | {"max_wait"})
            if "type" in stock:
                self.assertEqual(ours.pop("type")["options"], [
                    kind for kind in stock["type"]["options"] if "s" not in kind[-3:]])
            for name in ours.keys() - {"max_wait"}:
                self.assertIn(stock[name].get("default"), [ours[name].get("default"), None], name)

    def test_every_type_gives_stock_s_output_after_its_callbacks(self):
        found = []
        for prefix in "fde_", "":
            self.generate(bank(prefix))
            found.append(self.outputs(sys.executable, "-c", RETUNED))
        self.assert_same(*found)

    def test_cpp_gives_the_same_and_has_the_callbacks(self):
        graphs = [bank(prefix, for_cpp=True) for prefix in ("", "fde_")]
        for block in (block for graph in graphs for block in graph["blocks"]):
            if block["name"] in ("pfb_arb_resampler_xxx_ccc", "pfb_arb_resampler_xxx_fff"):
                block["parameters"] |= {"taps": "", "nfilts": "32"}
        self.generate(graphs[0])
        stock = self.outputs(sys.executable, "bank.py")
        self.generate(graphs[1], "cpp")
        self.call("cmake", "-S", "bank", "-B", "build")
        self.call("cmake", "--build", "build")
        self.assert_same(self.outputs("build/bank"), stock)
        self.assertEqual((self.folder / "bank" / "bank.cpp").read_text().count("->set_taps("),
                         len(stock) - 2)

    def test_a_resampler_may_be_left_blank_and_asserts_speak_plainly(self):
        graph = bank("fde_")
        blocks = {block["name"]: block["parameters"] for block in graph["blocks"]}
        blocks["rational_resampler_xxx_fff"] |= {"taps": ""}
        blocks["pfb_arb_resampler_xxx_fff"] |= {"taps": "", "rrate": "2.5", "nfilts": "32"}
        self.generate(graph)
        found = self.outputs(sys.executable, "bank.py")
        self.assertEqual(len(found["rational_resampler_xxx_fff"]), 9000)
        self.assertEqual(len(found["pfb_arb_resampler_xxx_fff"]), 15000)
        blocks["rational_resampler_xxx_fff"] |= {"fbw": "0.5"}
        blocks["low_pass_filter_interp_fir_filter_fff"] |= {"width": "0", "decim": "0"}
        said = self.generate(graph, status=1)
        self.assertIn("Fractional BW must be below 0.5.", said)
        self.assertIn("Transition Width must be above 0.", said)
        self.assertNotIn("Decimation", said)  # which an interpolating type hides


class WhatRanInStock(Generating):
    """Each flowgraph has one filter, and is migrated."""

    def graph(self, stock_id, settings, *more, kind="no_gui"):
        graph = example("packets")
        graph["options"]["parameters"] |= {"id": "one", "run_options": "run", "category": "[Mine]",
                                           "generate_options": kind}
        ends = ([("pad_source", {}), ("pad_sink", {})] if kind == "hb" else
                [("blocks_file_source", {"file": '"in.raw"', "repeat": "False"}),
                 ("blocks_file_sink", {"file": '"one.cf32"'})])
        rows = [("a", *ends[0]), ("f", stock_id, settings), ("b", *ends[1]), *more]
        graph["blocks"] = [{"name": name, "id": kind, "parameters": parameters,
                            "states": dict(graph["options"]["states"])}
                           for name, kind, parameters in rows]
        graph["connections"] = [["a", "0", "f", "0"], ["f", "0", "b", "0"]]
        noise(3000, 1).tofile(self.folder / "in.raw")
        (self.folder / "old.grc").write_text(yaml.dump(graph))
        self.assertIn("1 block changed", self.call("gr_fde", "migrate", "old.grc", "new.grc"))
        return yaml.safe_load((self.folder / "new.grc").read_text())

    def test_placeholders_pass_and_the_real_values_are_used(self):
        settings = {"type": "ccf", "decim": "twice", "taps": "taps", "samp_rate": "factor"}
        more = [("factor", "parameter", {"type": "intx", "value": "0"}),
                ("taps", "parameter", {"type": "", "value": "[]"}),
                ("twice", "variable", {"value": "2 * factor"})]
        for kind in "hb", "no_gui":
            self.generate(self.graph("freq_xlating_fir_filter_xxx", settings, *more, kind=kind))
        self.call(sys.executable, "-c", "import one; one.one(factor=2, taps=[3]).run()")
        self.assert_close(np.fromfile(self.folder / "one.cf32", "c8"), 3 * noise(3000, 1)[::4])
        graph = self.graph("freq_xlating_fir_filter_xxx", settings | {"decim": "0"}, *more)
        self.assertIn("Decimation must be at least 1.", self.generate(graph, status=1))

    def test_a_window_may_have_its_old_name_or_be_a_variable(self):
        settings = {"samp_rate": "8", "cutoff_freq": "1", "width": "1"}
        taps = filter.firdes.low_pass(1, 8, 1, 1, fft.window.WIN_BLACKMAN)
        for name in "firdes.WIN_BLACKMAN", "shape":
            graph = self.graph("low_pass_filter", settings | {"win": name},
                               ("shape", "variable", {"value": "window.WIN_BLACKMAN"}))
            self.assert_close(self.output_of(graph, "python"), convolve(noise(3000, 1), taps))
        graph = self.graph("low_pass_filter", settings | {"win": "window.WIN_NO_SUCH"})
        self.assertIn("Window must name a window.", self.generate(graph, status=1))

    def test_past_our_limits_the_stock_block_runs_and_says_so(self):
        settings = {"type": "ccf", "interp": "96000", "decim": "250001", "taps": "[1.0] * 9"}
        self.generate(self.graph("rational_resampler_xxx", settings))
        self.assertRegex(self.call(sys.executable, "one.py"),
                         "the stock filter.rational_resampler_ccf runs in place .* 65536")
        self.assertAlmostEqual(len(np.fromfile(self.folder / "one.cf32", "c8")), 1152, delta=2)

        graph = self.graph("fft_filter_xxx", {"taps": "[2.0]", "nthreads": "0"})
        self.assertIn("the stock filter.fft_filter_ccc runs", self.generate(graph, "cpp"))
        self.assert_close(self.output_of(graph, "cpp"), 2 * noise(3000, 1))
        self.assert_refused("decimation must be", fde.or_stock, "fir_filter_ccf", 0, [1])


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
                self.assertIn("\n57 blocks changed\n", said)
        self.assertIn("changed low_pass_filter_fir_filter_ccf (low_pass_filter) to fde_low", said)
        again, said = self.migrate(after)
        self.assertEqual((again, said.count("one of ours already")), (after, 57))

    def test_it_says_what_it_left_and_why(self):
        before = b"""blocks:
- {name: a, id: fir_filter_xxx, parameters: {type: scc}}
- {name: b, id: pfb_decimator_ccf}
- {name: c, id: variable_low_pass_filter_taps}
- {name: fir_filter_xxx, id: fir_filter_xxx}
"""
        after, said = self.migrate(before)
        self.assertEqual(after, before.replace(b"id: fir_filter_xxx}", b"id: fde_fir_filter_xxx}"))
        self.assertEqual(said.splitlines()[1:], [
            "left a (fir_filter_xxx): its twin lacks the type scc",
            "left b (pfb_decimator_ccf): it has no twin", "1 block changed"])

    def test_an_id_that_is_shared_or_not_plain_is_left_alone(self):
        before = b"""blocks:
- {name: a, id: &fir_filter_xxx fir_filter_xxx, parameters: &shorts {type: scc}}
- {name: b, id: *fir_filter_xxx}
- {name: c, id: &plain fft_filter_xxx, parameters: {comment: *plain}}
- &whole {name: d, id: fir_filter_xxx}
- {<<: *whole, name: e, parameters: *shorts}
- {name: f, id: fir_filter_xxx, parameters: {<<: *shorts}}
- {name: g, id: "fir_filter_\\x78xx", parameters: {comment: fir_filter_xxx}}
- {name: h, id: !!str low_pass_filter, states: &same {}}
- {name: i, id: high_pass_filter, states: *same}
"""
        after, said = self.migrate(before)
        self.assertEqual(after,
                         before.replace(b"low_p", b"fde_low_p").replace(b"high", b"fde_high"))
        self.assertEqual(re.findall(r"left (.) .*(anchor|plainly)", said),
                         [(name, "anchor") for name in "bcdf"] + [("g", "plainly")])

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
