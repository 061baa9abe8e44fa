# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes small recordings byte by byte, and reads them back."""

import json
import struct

import numpy as np
from gnuradio import fde
from support import Case

CODES = np.array([0, 1, -1, 127, -128, 5, 64, -3])
X = (CODES / 128).view(complex)


def read(path, *options, **hints):
    reader = fde.recording_reader(path, *options, **hints)
    return np.concatenate([reader.read(3), reader.read(1 << 21)])


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def wav_format(bits, coding=1, channels=2, extensible=False):
    size = channels * bits // 8
    body = struct.pack("<HHIIHH", 0xfffe if extensible else coding, channels, 48000,
                       48000 * size, size, bits)
    return chunk(b"fmt ", body + extensible * struct.pack("<HHIH14x", 22, bits, 3, coding))


def wav(*chunks):
    return chunk(b"RIFF", b"WAVE" + b"".join(chunks))


class RecordingCase(Case):
    def file(self, name, content):
        path = self.scratch() / name
        path.write_bytes(content.encode() if isinstance(content, str) else bytes(content))
        return path

    def sigmf(self, data, captures=(), **fields):
        meta = {"global": {f"core:{key}": value for key, value in fields.items()},
                "captures": captures}
        path = self.file("a.b.sigmf-meta", json.dumps(meta))
        path.with_name(fields.get("dataset", "a.b.sigmf-data")).write_bytes(data)
        return path
