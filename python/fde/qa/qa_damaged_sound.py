# SPDX-License-Identifier: GPL-3.0-or-later
"""Ogg and FLAC files that are cut, joined, tagged or damaged, and their kin."""

import struct
import warnings

import numpy as np
from gnuradio import blocks, fde, gr
from programs import Program
from support import noise

LENGTH = 240000
KINDS = {"vorbis": (blocks.FORMAT_OGG, blocks.FORMAT_VORBIS),
         "opus": (blocks.FORMAT_OGG, blocks.FORMAT_OPUS),
         "flac": (blocks.FORMAT_FLAC, blocks.FORMAT_PCM_16)}
ID3 = b"ID3\4\0\0" + bytes([0, 0, 16, 0]) + bytes(2048)


def pages_of(data):
    while data:
        size = 27 + data[26] + sum(data[27:27 + data[26]])
        yield data[:size]
        data = data[size:]


def moved(page, samples):
    """With its granule position off by so much, and its checksum right."""
    position = struct.pack("<q", struct.unpack_from("<q", page, 6)[0] + samples)
    page, crc = page[:6] + position + page[14:22] + bytes(4) + page[26:], 0
    for byte in page:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ 0x104c11db7 * (crc >> 31)
    return page[:22] + struct.pack("<I", crc) + page[26:]


class DamagedSound(Program):
    def encoded(self, kind, seed=1, rate=48000):
        path = self.folder / "made"
        graph, sink = gr.top_block(), blocks.wavfile_sink(str(path), 1, rate, *KINDS[kind])
        graph.connect(blocks.vector_source_f((0.1 * noise(LENGTH, seed).real).tolist()), sink)
        graph.run()
        sink.close()
        return path.read_bytes()

    def decoded(self, data):
        """The samples, and all that Python was warned of."""
        (self.folder / "sound").write_bytes(data)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            x = fde.recording_reader(self.folder / "sound", audio=True).read()
        return x, "\n".join(str(each.message) for each in caught)

    def test_a_whole_file_is_read_in_silence_with_or_without_tags(self):
        for kind in KINDS:
            data = self.encoded(kind)
            whole, said = self.decoded(data)
            self.assertEqual((len(whole), said), (LENGTH, ""), kind)
            for tagged in ID3 + data, data + b"TAG" + bytes(125):
                x, said = self.decoded(tagged)
                self.assertEqual((x.tobytes(), said), (whole.tobytes(), ""), kind)

    def test_a_cut_file_gives_what_is_there_and_a_warning(self):
        for kind in KINDS:
            data = self.encoded(kind)
            whole = self.decoded(data)[0]
            ends = [len(data) // 2, len(data) - 10]
            ends += [] if kind == "flac" else [len(data) - len(list(pages_of(data))[-1])]
            for end in ends:
                x, said = self.decoded(data[:end])
                self.assertIn("cut off", said, (kind, end))
                self.assertGreater(len(x), LENGTH * end / len(data) - 60000)
                np.testing.assert_array_equal(x, whole[:len(x)])

    def test_what_follows_the_damage_is_read_too(self):
        for kind in KINDS:
            data = self.encoded(kind)
            whole, at = self.decoded(data)[0], len(data) // 2
            for damaged in data[:at] + bytes(9) + data[at + 9:], data[:at] + data[at + 3000:]:
                x, said = self.decoded(damaged)
                self.assertIn("damaged", said, kind)
                self.assertTrue(LENGTH - 100000 < len(x) < LENGTH)
                self.assertGreater(max(np.corrcoef(x.real[-9000 - i:len(x) - i],
                                                   whole.real[-20000:-11000])[0, 1]
                                       for i in range(9000, 13000)), 0.99, kind)

    def test_a_chain_is_read_whole_as_far_as_its_rate_is_one(self):
        a, b = self.encoded("vorbis"), self.encoded("opus", 2)
        slow = self.encoded("vorbis", 3, 8000)
        expected = np.concatenate([self.decoded(each)[0] for each in (a, b, a, a)])
        x, said = self.decoded(a + b + a + slow + a)
        np.testing.assert_array_equal(x, expected)
        self.assertRegex(said, "chain of 5 recordings.* but for 1 whose rate")
        self.assertRegex(self.says("info sound"), f"samples: +{4 * LENGTH}")
        self.assertIn("has more after its end", self.decoded(2 * self.encoded("flac"))[1])

    def test_opus_is_read_on_past_a_page_whose_position_is_off(self):
        pages = list(pages_of(self.encoded("opus")))
        for off in -100, 100:
            x, said = self.decoded(b"".join(pages[:3] + [moved(pages[3], off)] + pages[4:]))
            self.assertGreaterEqual(len(x), LENGTH - 1000)
            self.assertIn("opusdec", said)

    def test_other_sound_files_and_xml_headers_are_refused_by_name(self):
        header = b'<?xml version="1.0"?>\n<SDR><Sample/></SDR>\n'.ljust(2048, b"\0")
        for name, start, cause in [("a.cs8", ID3 + b"\xff\xfb", "MP3.*ffmpeg"),
                                   ("a.mp3", b"\xff\xfb\x90", "MP3.*ffmpeg"),
                                   ("a.cs8", b"\xff\xfb\x90" + bytes(33) + b"Xing", "MP3"),
                                   ("a.m4a", b"\0\0\0 ftypM4A ", "M4A.*ffmpeg"),
                                   ("a.uff", header, "XML header.*tail -c"),
                                   ("a.cu8", b"\xef\xbb\xbf" + header, "XML header")]:
            (self.folder / name).write_bytes(start + self.x[:500].tobytes())
            self.assert_fails("info " + name, cause)
        (self.folder / "b.cs8").write_bytes(b"\xff\xfb" + self.x[:500].tobytes())
        self.assertEqual(len(self.read("b.cs8")), 2001)

    def test_satdump_s_names(self):
        for name, facts in [("2024-01-01_00-00-00_2400000SPS_137900000Hz.cs16", (2.4e6, 137.9e6)),
                            ("2022-05-01_10-00-00_6000000SPS_1701300000Hz.s16", (6e6, 1701.3e6)),
                            ("qpsk_4sps_1000Hz.cs16", (None, None))]:
            (self.folder / name).write_bytes(self.x[:500].tobytes())
            info = fde.recording_reader(self.folder / name).info()
            self.assertEqual((info.format, info.sample_rate, info.frequency), ("raw cs16", *facts))
