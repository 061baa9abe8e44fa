# SPDX-License-Identifier: GPL-3.0-or-later
import re
import wave

import numpy as np
from qa_programs import Program
from scenes import POINTS, blind_mer_db, draw, transmit
from support import data_file


class Receive(Program):
    def figures(self, words, *paths):
        said = self.says(f"receive {words}", *paths)
        return {name: float(value) for name, value in re.findall(r"([\w ]+): +(-?[\d.]+)", said)}

    def test_each_constellation_at_a_frequency(self):
        for kind in POINTS:
            symbols, sps = draw(kind, 6000, 1), 100 if kind == "qpsk" else 5
            x = transmit(symbols, sps, ppm=700, carrier=1.03, rays=[(0, 1)])
            x.astype(np.complex64).tofile(self.folder / "in.cf32")
            seen = self.figures(f"in.cf32 out.cf32 --symbol-rate 1e3 --sample-rate {sps}e3 "
                                f"--constellation {kind.upper()} --frequency 1000")
            self.assertEqual(seen["symbols"], len(self.read("out.cf32")))
            self.assertGreater(blind_mer_db(self.read("out.cf32"), symbols, kind, 10),
                               22 if kind == "16apsk" else 28.5, kind)
            self.assertGreater(seen["locked"], 99)
            self.assertAlmostEqual(seen["MER"], 29, delta=1.5)
            self.assertAlmostEqual(seen["carrier offset"], 30.7, delta=0.3)
            self.assertAlmostEqual(seen["clock offset"], 700, delta=20)

    def test_audio_and_its_picture(self):
        symbols = draw("bpsk", 5000, 1)
        with wave.open(str(self.folder / "in.wav"), "wb") as file:
            file.setparams((1, 2, 44100, 0, "NONE", ""))
            file.writeframes(np.int16(3000 * transmit(symbols, 36.75, 25, carrier=1.5).real))
        self.figures("in.wav out.wav --symbol-rate 1200 --constellation bpsk")
        self.assertGreater(blind_mer_db(self.read("out.wav"), symbols, "bpsk"), 20)
        self.run_program("--constellation out.wav -o out.png", program="gr_fde_plot")
        self.assertEqual((self.folder / "out.png").read_bytes()[1:4], b"PNG")

    def test_the_satellites(self):
        for name, baud, kind, locked, mer in [
                ("meteor_small", 72000, "qpsk", 99, 21), ("ao73", 1200, "bpsk", 99, 8),
                ("picsat_9k6", 9600, "bpsk", 85, 11), ("pwsat2", 1200, "bpsk", 45, 15)]:
            seen = self.figures(f"--symbol-rate {baud} --constellation {kind}",
                                data_file(f"{name}.wav"), "out.cf32")
            self.assertGreater(seen["locked"], locked, name)
            self.assertGreater(seen["MER"], mer, name)

    def test_mistakes_and_no_signal(self):
        words = "receive in.cf32 out.cf32 --symbol-rate 1e3 --constellation"
        self.assert_fails(f"{words} qpsk", "give --sample-rate")
        self.assert_fails(f"{words} qpsk --sample-rate 1500", "1.5 samples per symbol")
        self.assert_fails(f"{words} fsk --sample-rate 4e3", "16apsk.*'fsk'", 2)
        self.assert_fails(f"{words} qpsk --sample-rate 4e3 --frequency 3e3", "--frequency")
        done = self.run_program(f"{words} qpsk --sample-rate 4e3")
        self.assertIn(b"no signal was found", done.stderr)
        self.assertEqual(len(self.read("out.cf32")), 37501)
