# SPDX-License-Identifier: GPL-3.0-or-later
"""The one rule for both programs' outputs, and signals. All pipes and links are made here."""

import fcntl
import os
import signal
import stat
import struct
import subprocess
import termios

from programs import Program
from support import ROOT, noise, wait_until

# A command for each way of writing, and the extension of its output.
WRITERS = [("gr_fde apply in.cf32 {} -c c.json --output-format cf32", "cf32"),
           ("gr_fde apply in.cf32 {} -c c.json --output-format csv", "csv"),
           ("gr_fde cancel in.cf32 in.cf32 -o {} --lag 0 --output-format cf32", "cf32"),
           ("gr_fde cancel in.cf32 in.cf32 -o o.cf32 --lag 0 --save-filters {}", "json"),
           ("gr_fde estimate in.cf32 -o {}", "json"),
           ("gr_fde design iq -o {}", "json"),
           ("gr_fde migrate in.grc {}", "grc"),
           ("gr_fde order --twiddles {}", "hex"),
           ("gr_fde receive in.cf32 {} --sample-rate 8 --symbol-rate 2 --frequency 0 "
            "--constellation qpsk", "cf32"),
           ("gr_fde_plot c.json -o {}", "png")]


def default_signals():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Outputs(Program):
    def setUp(self):
        super().setUp()
        self.x[:20000].tofile(self.folder / "in.cf32")
        (self.folder / "in.grc").write_bytes((ROOT / "examples" / "fm_receiver.grc").read_bytes())

    def start(self, command, **options):
        return subprocess.Popen(command.split(), cwd=self.folder, preexec_fn=default_signals,
                                **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options)

    def finish(self, program, status=0):
        said = program.communicate(timeout=100)[1].decode()
        self.assertEqual(program.returncode, status, said)
        return said

    def test_links_and_pipes_stay_and_an_open_file_is_added_to(self):
        (self.folder / "deeper").mkdir()
        for command, extension in WRITERS:
            plain, link, pipe, own, later = (self.folder / f"{name}.{extension}" for name in
                                             ("plain", "link", "pipe", "own", "deeper/later"))
            with self.subTest(command):
                self.finish(self.start(command.format(plain.name)))
                expected = plain.read_bytes()

                link.symlink_to("deeper/hop")
                (self.folder / "deeper" / "hop").symlink_to(later.name)
                self.finish(self.start(command.format(link.name)))
                self.assertEqual((link.is_symlink(), later.read_bytes()), (True, expected))

                os.mkfifo(pipe)
                program = self.start(command.format(pipe.name))
                self.assertEqual(pipe.read_bytes(), expected)
                self.finish(program)
                self.assertTrue(stat.S_ISFIFO(pipe.stat().st_mode))

                own.symlink_to("/proc/self/fd/1")  # as /dev/stdout is
                plain.write_text("older")
                with open(plain, "ab") as appended:
                    self.finish(self.start(command.format(own.name), stdout=appended))
                self.assertEqual(plain.read_bytes(), b"older" + expected)
            for path in link, pipe, own, later, self.folder / "deeper" / "hop":
                path.unlink(missing_ok=True)

    def test_an_output_that_cannot_be_written_is_refused_before_the_work(self):
        """The input never ends, so a program that had begun to work would wait."""
        (self.folder / "o.cf32").write_text("older")
        (self.folder / "folder.cf32").mkdir()
        (self.folder / "loop.cf32").symlink_to("loop.cf32")
        before = set(self.folder.iterdir())
        for command in ("gr_fde apply - {} -c c.json", "gr_fde estimate - -o {}",
                        "gr_fde receive - {} --sample-rate 8", "gr_fde cancel - in.cf32 -o {}",
                        "gr_fde cancel - in.cf32 -o o.cf32 --save-filters {}",
                        "gr_fde_plot - -o {}"):
            for name, cause in [("absent/o.cf32", "No such file"), ("folder.cf32", "directory"),
                                ("loop.cf32", "symbolic links")]:
                with self.subTest(command, name=name):
                    program = self.start(command.format(name) + " --format cf32",
                                         stdin=subprocess.PIPE)
                    os.write(program.stdin.fileno(), self.x[:100].tobytes())
                    program.wait(100)
                    self.assertRegex(self.finish(program, 1), f"{name}: .*{cause}")
        for command, cause in [("gr_fde order --trace o.cf32 --twiddles absent/t", "No such file"),
                               ("gr_fde order --input in.cf32 --twiddles in.cf32", "the input"),
                               ("gr_fde_plot c.json -o o.cf32", "format must be one of")]:
            self.assertIn(cause, self.finish(self.start(command), 1))
        self.assertEqual(set(self.folder.iterdir()), before)
        self.assertEqual((self.folder / "o.cf32").read_text(), "older")

    def test_two_outputs_cannot_be_one_and_wav_cannot_be_a_stream(self):
        (self.folder / "link").symlink_to("o.sigmf-data")
        os.mkfifo(self.folder / "pipe.wav")
        for words, cause, status in [
                ("cancel in.cf32 in.cf32 -o o.sigmf-meta --save-filters link", "same file", 2),
                ("order --trace t --twiddles ./t", "same file", 2),
                ("apply in.cf32 pipe.wav -c c.json --sample-rate 8", "WAV cannot go to a pipe", 1)]:
            self.assertIn(cause, self.finish(self.start("gr_fde " + words), status))

    def test_one_signal_ends_a_program_whose_pipe_is_full(self):
        noise(10**6, 1).tofile(self.folder / "in.cf32")
        for command in ("gr_fde apply in.cf32 - -c c.json", "gr_fde_plot in.cf32 -o -",
                        "gr_fde cancel in.cf32 in.cf32 --lag 0 -o -",
                        "gr_fde order --size 4096 --twiddles - --bits 32",
                        "gr_fde design dispersion --sample-rate 1e11 --length-km 900 -o -"):
            for number in signal.SIGINT, signal.SIGTERM:
                reader, writer = os.pipe()
                size = fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
                with self.subTest(command, number=number), open(reader), open(writer, "w"):
                    program = self.start(command, stdout=writer)
                    wait_until(lambda: fcntl.ioctl(reader, termios.FIONREAD, bytes(4))
                               == struct.pack("i", size))
                    program.send_signal(number)
                    self.assertEqual(self.finish(program, -number), "")

    def test_a_signal_leaves_no_temporary_file(self):
        os.mkfifo(self.folder / "unread")
        before = set(self.folder.iterdir())
        program = self.start("gr_fde cancel in.cf32 in.cf32 -o o.sigmf-meta --save-filters unread")
        wait_until(lambda: len(set(self.folder.iterdir()) - before) == 2)
        program.terminate()
        self.finish(program, -signal.SIGTERM)
        self.assertEqual(set(self.folder.iterdir()), before)
