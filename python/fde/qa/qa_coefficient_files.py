# SPDX-License-Identifier: GPL-3.0-or-later
import json
import locale
import pathlib
import warnings

import numpy as np
from gnuradio import fde
from support import Case, data_file, noise

REAL, COMPLEX = [0.5, -0.0125, 2], [0.5 + 1j, -0.0125j, 2]


class Files(Case):
    def file(self, content, name="taps.txt"):
        path = self.scratch() / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def assert_taps(self, content, expected, **hints):
        with self.subTest(content=content):
            c = fde.coefficients.load(self.file(content), **hints)
            np.testing.assert_array_equal(c.direct, np.complex64(expected))
            self.assertEqual((np.count_nonzero(c.conjugate), c.delay), (0, 0))

    def assert_rejected(self, content, pattern, load=fde.coefficients.load):
        with self.subTest(content=content[:80]):
            self.assert_refused("taps.txt: .*" + pattern, load, self.file(content))


class Ours(Files):
    def test_a_round_trip_keeps_every_bit(self):
        bits = np.random.default_rng(1).integers(0, 1 << 32, 40000, np.uint32)
        bits[:2] = [0x80000000, 1]
        values = bits.view(np.float32)
        taps = values[np.isfinite(values)][:32000].view(np.complex64)
        first, second = self.scratch() / "a.json", self.scratch() / "b.json"
        fde.coefficients.from_pair(taps[:8000], taps[8000:], 77).save(first, 1e6 / 3, 'µ "x"\n')
        c = fde.coefficients.load(first)
        self.assertEqual(c.direct.tobytes() + c.conjugate.tobytes(), taps.tobytes())
        self.assertEqual((c.delay, c.sample_rate, c.note), (77, 1e6 / 3, 'µ "x"\n'))
        c.save(str(second))
        self.assertEqual(first.read_bytes(), second.read_bytes())

    def test_version_1_opens_for_good(self):
        c = fde.coefficients.load(pathlib.Path(__file__).with_name("version_1.json"))
        np.testing.assert_array_equal(c.direct, np.complex64([0.1j, 1, -0.25 + 0.5j]))
        np.testing.assert_array_equal(c.conjugate, np.complex64([0, 0.03 - 0.04j, 1e-20]))
        self.assertEqual((c.delay, c.sample_rate, c.note), (1, 2.4e6, "Never edit this file."))

    def test_damage_is_refused_by_its_cause(self):
        good = {"format": "gr-fde coefficients", "version": 1, "delay": 0,
                "direct": [[1, 0]], "conjugate": [[0, 0]]}
        self.assert_taps(json.dumps(good, indent=1).encode("utf-16"), [1])
        for change, cause in [({"version": 2}, "version 2.*newer"), ({"format": "x"}, "format"),
                              ({"delay": 1.5}, "delay"), ({"delay": 2**31}, "delay"),
                              ({"direct": [1]}, r"direct\[0\]"), ({"direct": None}, "direct"),
                              ({"conjugate": [[0, 0]] * 2}, "one length"),
                              ({"direct": [[1e39, 0]]}, "not finite"), ({"note": 5}, "note")]:
            self.assert_rejected(json.dumps(good | change), cause)
        self.assert_rejected(json.dumps(good)[:-9], "truncated")
        self.assert_rejected(json.dumps(good)[:-1] + ', "delay": 4}', "'delay' comes twice")
        self.assert_rejected('{"a":' * 100000, "nested too deeply")
        self.assert_rejected("[" * 100000, "nested too deeply")
        self.assert_rejected("", "empty")

    def test_the_system_s_failures_are_os_errors(self):
        with self.assertRaisesRegex(FileNotFoundError, "absent"):
            fde.coefficients.load(self.scratch() / "absent")
        with self.assertRaisesRegex(FileNotFoundError, "absent"):
            fde.coefficients().save(self.scratch() / "absent" / "c.json")

    def test_an_oversized_file_is_refused_unread(self):
        path = self.file("1\n")
        with path.open("ab") as file:
            file.truncate(1 << 32)
        self.assert_refused("too large", fde.coefficients.load, path)
        self.assert_rejected("1\n" * 4194305, "too many taps")


class Text(Files):
    def test_real_taps_as_people_save_them(self):
        for content in [
                "0.5\n-0.0125\n2\n", "0.5\r\n-1.25e-2\r\n+2", "0.5\r\u22120.0125\r2\r",
                "0.5, -0.0125, 2", "0.5\t-0.0125\t2\t", "0.5 -.0125  2.", "0,5;-0,0125;2",
                "0,5\n-0,0125\n2", '"0,5"\n"-0,0125"\n"2,0"', "0.5,\n-0.0125,\n2,\n",
                "# low-pass\n\n0.5 % first\n-0.0125\n\n2 // last", "3 taps\ntap\n.5\n-.0125\n2",
                "[0.5, -0.0125, 2]", "(0.5, -0.0125, 2.0)", "[ 0.5 -0.0125\n  2. ]",
                "h = [0.5; -0.0125; 2];", "taps = np.array([0.5,\n -0.0125, 2], dtype=float)",
                "float h[] = {0.5, -0.0125, 2};", "{\n0.5,\n-0.0125,\n2,\n}",
                "Filter [v2];;\n0,5;;\n-0,0125;;\n2;;\n;;"]:
            self.assert_taps(content, REAL)

    def test_complex_taps_as_people_save_them(self):
        for content in [
                "0.5+1j\n-0.0125j\n2", "(0.5+1j)\n(-0-0.0125j)\n(2+0j)", "0.5+1i, -1.25e-2i, 2",
                "(0.5+1j) (0+-0.0125j) (2+0j)", "0.5 + 1i   0 - 0.0125i   2 + 0i",
                "[0.5+1.j     0. -0.0125j 2. +0.j    ]", "[(0.5+1j), -0.0125j, (2+0j)]",
                "0.5,1\n0,-0.0125\n2,0", "0.5 1\n0 -0.0125\n2 0", "0,5;1\n0;-0,0125\n2;0",
                "0,5\t1\n0\t-0,0125\n2\t0", "[[0.5, 1], [0, -0.0125],\n [2, 0]]",
                "0,5+1j\n-0,0125j\n2", "(0.5,1)\n(0,-0.0125)\n(2,0)",
                "My taps\nsep=;\nn;Imag;Real\n0;1;0,5\n1;-0,0125;0\n2;0;2",
                "restype;fir\nntaps;3\ntaps;(0,5+1j);-0,0125j;(2+0j)"]:
            self.assert_taps(content, COMPLEX)

    def test_any_encoding(self):
        for encoding in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]:
            self.assert_taps("Größe in µV\r\n0.5\r\n-0.0125\r\n2".encode(encoding), REAL)
        self.assert_taps(("# 📻\r\n" * 30000 + "0.5\r\n\u22120.0125\r\n2").encode("utf-16"), REAL)

    def test_two_readings_need_a_hint(self):
        for content, flag, readings in [
                ("1,5\n2,25", "decimal", {"comma": [1.5, 2.25], "point": [1 + 5j, 2 + 25j]}),
                ("0.5 0.25", "columns", {"all": [0.5, 0.25], "1,2": [0.5 + 0.25j]}),
                ("0 .5\n1 .7\n2 .1", "columns", {"2": [.5, .7, .1],
                                                 "1,2": [.5j, 1 + .7j, 2 + .1j]}),
                ("1 2 3\n4 5 6", "columns", {"all": range(1, 7), "3,1": [3 + 1j, 6 + 4j]}),
                ("[1,5; 2,5]", "decimal", {"comma": [1.5, 2.5]})]:
            self.assert_rejected(content, "--" + flag)
            for hint, taps in readings.items():
                self.assert_taps(content, taps, **{flag: hint})

    def test_damage_is_refused_with_its_line(self):
        for content, cause in [
                ("1\n2x\n3", "line 2: '2x' is not a number"), ("0.5x\n1", "line 1"),
                ("about 0.5,1\n1.5,2\n3,1", "line 1"), ("1\n(0.5)", "line 2"),
                ("O.5\n1", "line 1"), ("nan\n1", "line 1.*finite"), ("1\n1e99", "finite"),
                ("1\n#N/A\n2", "line 2"), ("1.5,2\n3.5\n4,1", "line 2.*1 field"),
                ("'\n1.5,2", "line 1"), ("1\n''\n2", "line 2"), ("';\n';", "line 1"),
                ("1.5,,2", "missing"), ("1.234,5;2;3", "not a number"),
                ("1,5;2.5;3", "decimal mark"), ("1\n2\nend of data", "line 3"),
                ("[1, 2, ..., 9]", "not a number"), ("[1, 2,", "truncated"),
                ("[1, 2]\n[3, 4, 5]", "line 2"), ("[[1, 2, 3]]", "inner list"), ("[]", "no "),
                ("1 -2j 3", "not a number"), ("only words", "no rows"), (b"\1\0\0\2", "binary"),
                ("1\n".encode("utf-16")[:-1], "truncated"), ("restype,iir\nb,1", "IIR"),
                ("restype,fir\nntaps,3\ntaps,1,2", "truncated"), ("restype,fir", "truncated")]:
            self.assert_rejected(content, f"({cause})")

    def test_a_german_locale_changes_nothing(self):
        self.addCleanup(locale.setlocale, locale.LC_ALL, locale.setlocale(locale.LC_ALL))
        try:
            locale.setlocale(locale.LC_ALL, "de_DE.UTF-8")
        except locale.Error:
            self.skipTest("the locale de_DE.UTF-8 is not installed")
        path = self.scratch() / "c.json"
        fde.coefficients.load(self.file("0.5\n-0.0125\n2")).save(path, 1234.5)
        self.assertEqual(json.loads(path.read_text())["sample_rate"], 1234.5)
        self.assert_taps(path.read_bytes(), REAL)

    def test_a_real_filter_design(self):
        path = data_file("filter_design_bandpass.csv")
        row = next(line for line in path.read_text().split() if line.startswith("taps,"))
        taps = [complex(tap) for tap in row.split(",")[1:]]
        self.assertEqual(len(taps), 59)
        self.assert_taps(path.read_bytes(), taps)


class OtherPrograms(Files):
    def test_xilinx_coe(self):
        for head, values in [
                ("; a comment with 3 numbers\nRadix = 10;\nCoefData =", " 7,\n-2, 100;"),
                ("radix=16; coefficient_width=9;\ncoefdata=\n", "7,1FE,\n064; the end"),
                ("radix=16;\ncoefdata=", "07 fe 64;"),
                ("radix=2;\ncoefdata=", "00000111,\r\n11111110,\r\n01100100;"),
                ("memory_initialization_radix=10;\nmemory_initialization_vector=", "7,-2,100;")]:
            self.assert_taps(head + values, [7, -2, 100])
        self.assert_taps("radix=10;\ncoefdata=0.5,-0.0125,2;", REAL)
        for content, cause in [("radix=16;\ncoefdata=7,1fe,64;", "coefficient_width"),
                               ("radix=16;\ncoefficient_width=8;\ncoefdata=1fe;", "does not fit"),
                               ("radix=8;\ncoefdata=7;", "radix"), ("coefdata=10,11;", "no radix"),
                               ("radix=10;\ncoefdata=1,2,", "truncated"),
                               ("radix=10;\ncoefdata=1,a;", "tap 2"),
                               ("radix=10;\ncoefdata=1,2; 3", "after the end"),
                               ("radix=10;\nnumber_of_taps=3;\ncoefdata=1,2;", "promises 3")]:
            self.assert_rejected(content, cause)

    def test_source_code(self):
        for content in ["/* 3 taps,\n 1 2 */\nconst float h[3] = {\n 0.5f, -1.25e-2F, // 7\n 2\n};",
                        "#include <stdint.h>\ndouble h[] =\n{ 0.5, /* 9, */ -0.0125, 2L };",
                        "% order 2\nb = [0.5 ...\n -0.0125 2];", "b = [0.5 -0.0125 2]';"]:
            self.assert_taps(content, REAL)
        self.assert_taps("h = [1i 2 3]';", [-1j, 2, 3])
        self.assert_taps("h = [1i 2 3].';", [1j, 2, 3])
        for content, cause in [("short h[] = {0x7fff, 1};", "radix"), ("int h[] = {010};", "radix"),
                               ("h = [1 2 3\n4 5 6];", "matrix"), ("7fff\n0012", "line 1"),
                               ("int a[] = {1, 2};\nint b[] = {3};", "after the end")]:
            self.assert_rejected(content, cause)

    def test_column_names(self):
        def rows(pattern):
            return "".join(pattern.format(n, z.real, z.imag) for n, z in enumerate(COMPLEX))

        for content in ["Q,I\n" + rows("{2},{1}\n"), "# imag real\n" + rows("{2} {1}\n"),
                        "Phase correction\n" + rows("{1},{2}\n"), "# Q I\n" + rows("{2},{1}\n"),
                        "re,im\n-,-\n" + rows("{1},{2}\n"),
                        ",0,1\n" + rows("{0},{1},{2}\n"), ",re,im\n" + rows("{0},{1},{2}\n")]:
            self.assert_taps(content, COMPLEX)
        self.assert_taps(",0\n0,5\n1,25\n2,3\n", [5, 25, 3])
        for names in ["frequency,magnitude", "Mag (dB),Phase", "# freq mag"]:
            self.assert_rejected(f"{names}\n0.5,1.5\n0.7,2.5\n", "column")
        self.assert_taps("frequency,magnitude\n0.5,1.5\n0.7,2.5\n", [1.5, 2.5], columns="2")

    def test_an_ad936x_file_holds_two_filters(self):
        content = "# generated\nTX 3 GAIN 0 INT 2\nRX 3 GAIN -6 DEC 2\nBWTX 9\n1,4\n2,5\n3,6\n"
        self.assert_rejected(content, "AD936x.*--columns")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self.assert_taps(content, [4, 5, 6], columns="2")

    def test_numbers_on_a_skipped_line_are_mentioned(self):
        with self.assertWarnsRegex(UserWarning, "line 1.*scale"):
            self.assert_taps("scale 32768\n0.5\n-0.0125\n2\n", REAL)


class Numpy(Files):
    def saved(self, array):
        path = self.scratch() / "taps.npy"
        np.save(path, array)
        return path.read_bytes()

    def test_each_type(self):
        for kind in ["<c8", ">c16", "<f4", ">f8", "i1", "<i2", ">i4", "<i8", "u1", "<u2"]:
            taps = 20 * noise(9, 1)
            taps = (taps if "c" in kind else abs(taps) if "u" in kind else taps.real)
            self.assert_taps(self.saved(taps.astype(kind)), taps.astype(kind))

    def test_a_row_or_a_column(self):
        for shape in [(1, 3), (3, 1)]:
            self.assert_taps(self.saved(np.reshape(COMPLEX, shape)), COMPLEX)
        self.assert_taps(self.saved(np.uint64([1, 2**63])), [1, 2**63])

    def test_damage_is_refused(self):
        self.assert_rejected(self.saved(np.eye(2)), "one dimension")
        self.assert_rejected(self.saved(np.ones(3, np.float16)), "type is '<f2'")
        self.assert_rejected(self.saved(np.ones(3))[:-1], "truncated")
        self.assert_rejected(self.saved(np.ones(3)).replace(b"(3,), }      ", b"(9999999,), }"),
                             "too many")


class Touchstone(Files):
    def test_real_files_give_s21(self):
        for name, unit in [("MSL_stepped_140.s2p", 1e9), ("190ghz_tx_measured.S2P", 1)]:
            rows = np.loadtxt(data_file(name), comments=["!", "#"])
            frequencies, response = fde.load_touchstone(data_file(name))
            self.assert_close(frequencies, rows[:, 0] * unit, 1e-15)
            self.assert_close(response, rows[:, 3] * np.exp(1j * np.radians(rows[:, 4]))
                              if unit == 1 else rows[:, 3] + 1j * rows[:, 4])

    def test_each_form(self):
        version_2 = ("[Version] 2.0\n# GHz RI\n[Number of Ports] 2\n[Two-Port Data Order] {}\n"
                     "[Number of Frequencies] 2\n[Reference] 50\n50\n[Network Data]\n{}"
                     "[Noise Data]\n1 2 3 4 5\n[End]")
        for content in [
                "1 9 9 0.1 90 9 9 9 9\n2.5 9 9 1 180 9 9 9 9 ! last\n1 1 1 1 1\n3 1 1 1 1",
                "! x\r\n#r 75 db mhz s\r\n# hz\r\n"
                "1000 9 9 -20 90 9 9 9 9\r\n2500 9 9 0 180 9 9 9 9",
                "# KHZ RI\n1e6\t9\t9\t0\t0,1\t9\t9\t9\t9\n2,5e6 9 9 -1 0 9 9 9 9".encode("utf-16"),
                "# GHz S RI R 50 75\n2.5 9 9 -1 0\n  9 9 9 9\n1 9 9 0 .1\n  9 9 9 9",
                version_2.format("12_21", "1 9 9 9 9\n0 .1 9 9\n2.5 9 9 9 9 -1 0 9 9\n"),
                version_2.format("21_12", "1 9 9 0 .1 9 9 9 9\n2.5 9 9 -1 0 9 9 9 9\n")]:
            frequencies, response = fde.load_touchstone(self.file(content))
            self.assert_close(frequencies, [1e9, 2.5e9])
            self.assert_close(response, [0.1j, -1])

    def test_damage_is_refused(self):
        row = " 1 0 1 0 1 0 1 0\n"
        for content, cause in [
                ("! nothing", "no network data"), ("1" + row + "2 1 0 1", "line 2.*truncated"),
                ("1 1 0", "3 numbers"), ("# Z\n1" + row, "only S"), ("# THz\n1" + row, "'thz'"),
                ("1" + row + "# MHz", "after the data"),
                ("Title\n1" + row, "line 1"), ("[Number of Ports] 4", "two-port"),
                ("[Version] 2.0\n[Network Data]\n1" + row, "Data Order"),
                ("[Two-Port Data Order] 12_21\n[Number of Frequencies] 2\n[Network Data]\n1"
                 + row, "truncated")]:
            self.assert_rejected(content, cause, fde.load_touchstone)
