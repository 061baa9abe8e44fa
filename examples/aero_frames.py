#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""From soft bits to checked frames, for Inmarsat Aero at 10.5 kbit/s.

    gr_fde receive aero.ogg symbols.sigmf-meta --sync FC0333CCFCC0C30F --soft-bits bits.f32
    aero_frames.py symbols.sigmf-meta bits.f32
"""

import argparse
import binascii
import json
import pathlib

import numpy as np
from gnuradio import blocks, fec, gr
from numpy.typing import NDArray

OPENING = 64 + 16 + 178  # bits in a frame before its data: the sync word, a header and padding
ROWS, COLUMNS = 64, 78  # of the interleaver
DATA_BITS = ROWS * COLUMNS // 2
UNIT_BYTES = 12


def decoded(soft: NDArray[np.float32]) -> NDArray[np.uint8]:
    """Through GNU Radio's decoder for the K=7 code, which clips its input at 2.7."""
    code = fec.cc_decoder.make(DATA_BITS, 7, 2, [109, 79], 0, -1, fec.CC_STREAMING, False)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_f(np.pad(soft / 8, (0, 2 * DATA_BITS)).tolist()),
                  fec.extended_decoder(code, None, None, "11"), sink)
    graph.run()
    return np.array(sink.data()[:len(soft) // 2], np.uint8)


def scrambler() -> NDArray[np.uint8]:
    bits = [1, 0, 0, 1, 1, 0, 1, 0, 1, 0, 0, 1, 0, 1, 1]
    for _ in range(DATA_BITS):
        bits.append(bits[-1] ^ bits[-15])
    return np.array(bits[15:], np.uint8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("symbols", type=pathlib.Path)
    parser.add_argument("soft_bits", type=pathlib.Path)
    given = parser.parse_args()

    soft = np.fromfile(given.soft_bits, np.float32)
    starts = [2 * each["core:sample_start"] + OPENING
              for each in json.loads(given.symbols.read_text())["annotations"]
              if each["core:label"] == "sync word"]
    frames = np.array([soft[at:at + 2 * DATA_BITS] for at in starts
                       if at + 2 * DATA_BITS <= len(soft)]).reshape(-1, ROWS, COLUMNS)
    in_order = frames[:, np.arange(ROWS) * 27 % ROWS].transpose(0, 2, 1).ravel()
    bits = decoded(in_order).reshape(-1, DATA_BITS) ^ scrambler()
    units = np.packbits(bits).reshape(-1, UNIT_BYTES)
    good = sum(binascii.crc_hqx(unit.tobytes(), 0xFFFF) == 0x1D0F for unit in units)
    print(f"{len(frames)} frames hold {len(units)} signal units; {good} have a good CRC")


if __name__ == "__main__":
    main()
