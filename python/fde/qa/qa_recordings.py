# SPDX-License-Identifier: GPL-3.0-or-later
import json
import struct

import numpy as np
from gnuradio import fde
from recordings import CODES, X, RecordingCase, chunk, read, wav, wav_format
from support import data_file, recording


class Recordings(RecordingCase):
    def test_raw_types(self):
        for names, values in [("cf32 FC32 cfile Complex", np.float32(CODES / 128)),
                              ("cf64", CODES / 128), ("cs16 sc16 CI16", np.int16(CODES * 256)),
                              ("cs8 sc8 ci8", np.int8(CODES))]:
            for name in names.split():
                self.assert_close(read(self.file("x." + name, values.tobytes())), X, 0)
                self.assert_close(read(self.file("x.bin", values.tobytes()), name), X, 0)
        self.assert_close(read(self.file("x.cu8", [0, 255])), [(-1 + 1j) * 127.5 / 128], 0)

    def test_raw_faults(self):
        reader = fde.recording_reader(self.file("x.cs16", bytes(7)))
        self.assertRegex(reader.info().warnings[0], "3 stray bytes")
        self.assertEqual(len(reader.read(9)), 1)
        self.assert_refused("x.iq.*--format", read, self.file("x.iq", bytes(8)))
        self.assert_refused("empty", read, self.file("x.cf32", b""))
        self.assert_refused("'cs12'", read, self.file("x.cf32", bytes(8)), "cs12")

    def test_sigmf_types(self):
        for kind in ["f32", "f64", "i32", "i16", "u32", "u16", "i8", "u8"]:
            bits = int(kind[1:])
            scale = 1 if kind[0] == "f" else 2.0**(bits - 1)
            zero = scale - 0.5 if kind[0] == "u" else 0
            values = CODES / 128 * scale + np.ceil(zero)
            for suffix, order in [("_le", "<"), ("_be", ">")] if bits > 8 else [("", "|")]:
                path = self.sigmf(values.astype(f"{order}{kind[0]}{bits // 8}").tobytes(),
                                  datatype=f"c{kind}{suffix}")
                for name in path, path.with_suffix(".sigmf-data"):
                    self.assert_close(read(name), ((values - zero) / scale).view(complex))

    def test_sigmf_with_headers_in_a_foreign_file(self):
        data = np.int8(CODES).tobytes()
        captures = [{"core:sample_start": 0, "core:header_bytes": 3},
                    {"core:sample_start": 1, "core:header_bytes": 1}]
        path = self.sigmf(b"abc" + data[:2] + b"d" + data[2:] + b"ef", captures,
                          datatype="ci8", dataset="other.dat", trailing_bytes=2)
        self.assert_close(read(path), X, 0)

    def test_sigmf_keys_count_only_where_they_belong(self):
        path = self.sigmf(np.int8(CODES).tobytes(), datatype="ci8")
        meta = json.loads(path.read_text()) | {"annotations": [{"core:header_bytes": 2}]}
        path.write_text(json.dumps(meta))
        self.assert_close(read(path), X, 0)
        path.write_text(json.dumps(meta | {"captures": [{"core:global_index": -1.5}]}))
        self.assert_refused("core:global_index", read, path)

    def test_sigmf_faults(self):
        for fields, cause in [({"datatype": "rf32_le"}, "real"), ({"datatype": "ci24"}, "type"),
                              ({"num_channels": 2}, "num_channels is 2"),
                              ({"trailing_bytes": 99}, "truncated"),
                              ({"sample_rate": "fast"}, "sample_rate")]:
            self.assert_refused(cause, read, self.sigmf(bytes(8), **{"datatype": "ci8"} | fields))
        self.assert_refused("archive", read, self.file("x.sigmf", b"x"))

    def test_wav_forms(self):
        short = np.int16(CODES * 256).tobytes()
        three = np.int32(CODES << 24).view(np.uint8).reshape(-1, 4)[:, 1:].tobytes()
        sizes = chunk(b"ds64", struct.pack("<QQQI", 0, 16, 4, 0))
        long_header = (b"RF64\xff\xff\xff\xffWAVE" + sizes + wav_format(16)
                       + b"data\xff\xff\xff\xff")
        for content in [
                wav(wav_format(8), chunk(b"data", np.uint8(CODES + 128).tobytes())),
                wav(wav_format(16), chunk(b"auxi", b"odd"), chunk(b"data", short[:4]),
                    chunk(b"kiwi", bytes(10)), chunk(b"data", short[4:]), chunk(b"LIST", b"x")),
                wav(wav_format(24, extensible=True), chunk(b"data", three)),
                wav(wav_format(32), chunk(b"data", np.int32(CODES << 24).tobytes())),
                wav(wav_format(32, 3, extensible=True),
                    chunk(b"data", np.complex64(X).tobytes())),
                long_header + short + chunk(b"LIST", b"xy")]:
            path = self.file("x.WAV", content)
            self.assert_close(read(path), X, 0)
            self.assertEqual(fde.recording_reader(path).info().sample_rate, 48000)

    def test_wav_faults(self):
        data = chunk(b"data", bytes(16))
        for content, cause in [(b"", "empty"), (wav(wav_format(16), data)[:30], "truncated"),
                               (wav(wav_format(16, channels=1), data), "1 channels"),
                               (wav(wav_format(8, 7), data), "coding"),
                               (wav(data), "format"), (b"x" * 50, "not a WAV")]:
            self.assert_refused("x.wav: .*" + cause, read, self.file("x.wav", content))

    def test_csv_as_instruments_save_it(self):
        def rows(pattern):
            return "".join(pattern.format(n, x.real, x.imag) for n, x in enumerate(X))

        for content in ["I,Q\n" + rows("{1},{2}\n"), rows("{1} {2}\r\n"),
                        "Model,X1\nRate,1e6\n\nTime (s),Q (V),I (V)\n" + rows("{0},{2},{1}\n"),
                        ("Zeit;I;Q\n" + rows("12:00:0{0};{1};{2}\n").replace(".", ","))
                        .encode("utf-16"), "i_data\tq_data\nV\tV\n" + rows("{1:e}\t{2:e}\n")]:
            self.assert_close(read(self.file("x.csv", content)), X)
        three = self.file("x.csv", rows("{0},{1},{2}\n"))
        self.assert_refused("--columns", read, three)
        self.assert_close(read(three, columns="2,3"), X)
        self.assert_refused("I and Q", read, self.file("x.csv", "1\n2\n"))
        self.assert_refused("line 2002", read, self.file("x.csv", "I,Q\n" + "1,2\n" * 2000 + "1"))

    def test_real_files(self):
        for name in ["urh_pwm.cs8", "urh_esaver.cs8", "lte_hackrf_1852.5M_19.2Msps.cs8",
                     "lte_rtlsdr_1815M_1.92Msps.cu8"]:
            self.assert_close(read(data_file(name)), recording(name), 0)
        for end in ["tx", "rx"]:
            path = data_file(f"opendpd_DPA200_{end}.csv")
            self.assert_close(read(path), np.loadtxt(path, delimiter=",", skiprows=1) @ [1, 1j])
        self.assert_close(read(data_file("dmr_call_48k.sigmf-meta")),
                          np.fromfile(data_file("dmr_call_48k.sigmf-data"), np.complex64), 0)

    def test_every_chunk_of_a_kiwisdr_file(self):
        path = data_file("kiwi_77.5k_HB9RYZ_iq.wav")
        # After the header, each chunk of 2048 bytes follows 26 bytes of other things.
        frames = np.fromfile(path, np.int16, offset=36).reshape(691, -1)[:, 13:]
        self.assert_close(read(path), (frames.ravel() / 32768).view(complex), 0)
        self.assertEqual(fde.recording_reader(path).info().length, 353792)
