# SPDX-License-Identifier: GPL-3.0-or-later
"""replace_stock_filters(), gr_fde run and their Companion block, each in a process of its own."""

import os
import signal
import subprocess
import sys

import numpy as np
import yaml
from companion import Generating, example
from gnuradio import fde, filter
from support import Case, noise, printed_by

# Stock hierarchical blocks in a row, each with filters inside.
RECEIVER = """
import sys
from gnuradio import analog, blocks, digital, filter, gr
from gnuradio.filter import firdes, pfb
graph = gr.top_block()
graph.connect(blocks.vector_source_b([k * k % 251 for k in range(3000)]), digital.gmsk_mod(8),
              pfb.arb_resampler_ccf(1.25),
              filter.freq_xlating_fft_filter_ccc(2, firdes.low_pass(1, 1, 0.2, 0.05), 0.01, 1),
              analog.wfm_rcv(240000, 5), blocks.file_sink(4, sys.argv[1]))
graph.run()
"""

# Says what a script can know of how it was started.
ITSELF = """
import atexit, os, pickle, signal, sys
class Own: pass
atexit.register(lambda: print(sys.argv, len(pickle.dumps(Own()))))
print(__name__, __file__, sys.path, os.getcwd(), sorted(os.environ.items()), input(),
      [signal.getsignal(number) for number in range(1, 32)], sys.flags)
import beside
sys.exit(7)
"""


class Replacing(Case):
    def test_every_way_to_reach_a_class_gives_ours_and_the_rest_stays_stock(self):
        printed_by("""if True:
            from gnuradio import filter
            from gnuradio.filter import fir_filter_ccf as early, pfb
            table = {"kept": filter.fft_filter_fff}
            class own(early): pass
            def is_ours(block): return block.name().startswith("fde_")
            before = early(1, [1])
            assert is_ours(fde.or_stock("freq_xlating_fft_filter_ccc", 1, [1], 0, 1)._filter)
            assert not is_ours(before) and not is_ours(early(1, [1]))

            fde.replace_stock_filters(0.5), fde.replace_stock_filters()
            for block in [early(1, [1]), table["kept"](decimation=2, taps=[1]),
                          pfb.arb_resampler_fff(0.9).pfb, filter.rational_resampler_ccc(2, 3)]:
                assert is_ours(block) and block.max_wait() == 0.5, block
            assert isinstance(early(1, [1]), early) and isinstance(before, early)
            assert not isinstance(early(1, [1]), (own, filter.fir_filter_fff))
            for block in [own(1, [1]), filter.fir_filter_scc(1, [1]), filter.hilbert_fc(9),
                          filter.pfb_arb_resampler_ccf(1e-5, [1]),
                          fde.or_stock("fft_filter_ccc", 1, [1], 0)]:
                assert not is_ours(block), block
            Case().assertRaisesRegex(TypeError, "filter_python", early, "no", "taps")
            Case().assert_refused("max_wait", fde.replace_stock_filters, -1)""")

    def test_a_stand_in_has_every_method_of_its_twin(self):
        names = [name for name in dir(fde.fde_python) if name[0] != "_" and hasattr(filter, name)]
        self.assertEqual(len(names), 22)
        for name in names:
            self.assertEqual(set(dir(getattr(filter, name))) - set(dir(getattr(fde, name))), set())


class Run(Generating):
    def started(self, *command, **options):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True,
                              timeout=120, **options)
        return done.returncode, done.stdout, done.stderr

    def test_a_receiver_gives_the_same_sound_and_the_filters_are_counted(self):
        (self.folder / "rx.py").write_text(RECEIVER)
        self.call(sys.executable, "rx.py", "stock")
        self.assertEqual(self.started("gr_fde", "run", "rx.py", "ours"),
                         (0, "", "gr_fde: 4 filters replaced; left: 1 iir_filter_ffd\n"))
        ours, stock = (np.fromfile(self.folder / name, "f4") for name in ("ours", "stock"))
        self.assertEqual(len(ours), 24000)
        self.assertGreater(len(stock), 23000)
        self.assert_close(ours[100:len(stock)], stock[100:], 1e-3)

    def test_a_script_cannot_tell_from_how_it_was_started(self):
        (self.folder / "bin").mkdir()
        (self.folder / "bin" / "beside.py").touch()
        (self.folder / "bin" / "tool").write_text("#!/usr/bin/python3" + ITSELF)
        (self.folder / "bin" / "tool").chmod(0o755)
        variables = os.environ | {"PATH": f"{os.environ['PATH']}:{self.folder / 'bin'}"}
        arguments = "--quiet", "--help", "two words", "", "--max-wait"
        for given, found in ("bin/tool", "bin/tool"), ("tool", self.folder / "bin" / "tool"):
            ours, plain = (self.started(*command, *arguments, input="typed\n", env=variables)
                           for command in [("gr_fde", "run", "--quiet", "--", given),
                                           (os.path.realpath("/proc/self/exe"), found)])
            self.assertEqual((ours[0], ours), (7, plain))

    def test_the_wait_and_a_script_that_fails(self):
        (self.folder / "a.py").write_text("from gnuradio import filter\n"
                                          "raise OSError(filter.fir_filter_fff(1, [1]).max_wait())")
        status, _, said = self.started("gr_fde", "run", "--max-wait", "0.25", "a.py")
        self.assertEqual(status, 1)
        self.assertRegex(said, "OSError: 0.25\ngr_fde: 1 filter replaced; left: none\n$")

    def test_signals_reach_the_script(self):
        (self.folder / "a.py").write_text("print(flush=True); input()")
        for number in signal.SIGINT, signal.SIGTERM:
            with subprocess.Popen(["gr_fde", "run", "a.py"], cwd=self.folder, stdin=subprocess.PIPE,
                                  stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                  preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as run:
                run.stdout.readline()
                run.send_signal(number)
                self.assertEqual(run.wait(60), -number)

    def test_bad_input(self):
        (self.folder / "a.sh").write_text("#!/bin/sh\necho\n")
        (self.folder / "a.grc").write_text("blocks: []\n")
        for words, status, cause in [
                ("no_such", 1, "no_such: No such file or directory, here or on the PATH"),
                ("gr_fde", 1, "not a Python script"), ("a.sh", 1, "not a Python script"),
                ("a.grc", 1, "Companion flowgraph"), (".", 1, "Is a directory"),
                ("--quiet", 2, "SCRIPT is missing"), ("--loud a.py", 2, "--loud"),
                ("--max-wait -1 a.py", 2, "at least 0"), ("--max-wait", 2, "--max-wait")]:
            said = self.call("gr_fde", "run", *words.split(), status=status)
            self.assertIn(cause, said)
            self.assertNotIn("replaced;", said)

    def test_migrate_points_to_the_block_and_that_replaces_what_is_inside(self):
        graph = example("packets")
        graph["options"]["parameters"] |= {"id": "one", "run_options": "run"}
        rows = [("a", "blocks_file_source", {"file": '"in.raw"', "repeat": "False"}),
                ("fm", "analog_wfm_rcv", {"quad_rate": "240000", "audio_decimation": "5"}),
                ("b", "blocks_null_sink", {"type": "float"}),
                ("span", "variable", {"value": "0.125"}),
                ("z", "fde_replace_stock_filters", {"max_wait": "span"})]
        graph["connections"] = [["a", "0", "fm", "0"], ["fm", "0", "b", "0"]]
        said = []
        for count in 4, 5:
            graph["blocks"] = [{"name": name, "id": kind, "parameters": parameters,
                                "states": dict(graph["options"]["states"])}
                               for name, kind, parameters in rows[:count]]
            (self.folder / "old.grc").write_text(yaml.dump(graph))
            said.append(self.call("gr_fde", "migrate", "old.grc", "new.grc"))
        self.assertRegex(said[0], r"left fm \(analog_wfm_rcv\).*\n.*FDE Replace Stock Filters")
        self.assertNotIn("analog_wfm_rcv", said[1])
        noise(3000, 1).tofile(self.folder / "in.raw")
        self.generate(graph)
        self.assertEqual(self.call(sys.executable, "-c", "import one; graph = one.one()\n"
                                   "graph.run(); print(graph.fm.audio_filter.max_wait())"),
                         "0.125\n")
