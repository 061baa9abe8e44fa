#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""A stereo FM receiver of stock blocks alone, which says how much CPU it takes.

It tunes to a simulated station at a radio's pace, in pieces of 1024 samples or as many as its
argument says. Run it as it is, and then with our filters:

    python3 stock_receiver.py
    gr_fde run stock_receiver.py
"""

import resource
import sys
import time

import numpy as np
from gnuradio import analog, blocks, filter, gr

RATE, STATION, SECONDS = 2.4e6, 300e3, 0.8


def broadcast() -> list[complex]:
    """One tone in both ears, and the stereo pilot. It can be repeated without a seam."""
    angle = 2 * np.pi * np.arange(24_000) / RATE
    phase = STATION * angle + 30 * np.sin(1e3 * angle) + 0.4 * np.sin(19e3 * angle)
    return list(np.exp(1j * phase))


def main(piece: str = "1024") -> None:
    graph, pace, left = gr.top_block(), blocks.throttle(8, RATE), blocks.vector_sink_f()
    pace.set_max_noutput_items(int(piece))
    taps = filter.firdes.low_pass(1, RATE, 100e3, 30e3)
    stereo = analog.wfm_rcv_pll(480_000, 10, 75e-6)
    graph.connect(blocks.vector_source_c(broadcast(), True), blocks.head(8, int(RATE * SECONDS)),
                  pace, filter.freq_xlating_fir_filter_ccf(5, taps, STATION, RATE), stereo, left)
    graph.connect((stereo, 1), blocks.null_sink(4))

    def spent() -> list[float]:
        return [100 * time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_nvcsw]

    before = spent()
    graph.run()
    percent, wake_ups = np.subtract(spent(), before) / SECONDS
    print(f"{percent:.1f} percent of a core\n{wake_ups:.0f} wake-ups a second\n"
          f"{np.std(left.data()[24_000:28_800]):.4f} is the tone's level")


if __name__ == "__main__":
    main(*sys.argv[1:])
