# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets with a CRC and GNU Radio's K=7 code, in bursts through fading and pulses of noise.

As a program, it prints how many of them arrive with the variances and without.
"""

import zlib

import numpy as np
from frames import Framed
from gnuradio import blocks, fde, fec, gr
from scenes import POINTS, constellation, draw, transmit
from support import noise

BITS, ROWS, POLYNOMIALS = 1024, 32, [109, 79]
WORD = draw("qpsk", 64, 7)
GRAY = np.array([0, 1, 3, 2])  # the point for each pair of bits, and the reverse


def through(source, coder, sink):
    graph = gr.top_block()
    graph.connect(source, coder, sink)
    graph.run()
    return np.array(sink.data(), np.uint8)


def encoded(packets):
    """Interleaved, so that a pulse hits bits that are far apart in the code."""
    bits = np.unpackbits(np.frombuffer(b"".join(packets), np.uint8))
    code = fec.cc_encoder_make(BITS, 7, 2, POLYNOMIALS, 0, fec.CC_TAILBITING, False)
    coded = through(blocks.vector_source_b(bits.tolist()), fec.extended_encoder(code, None, "11"),
                    blocks.vector_sink_b())
    return coded.reshape(len(packets), ROWS, -1).transpose(0, 2, 1).reshape(len(packets), -1)


def decoded(soft):
    soft = np.reshape(soft, (len(soft), -1, ROWS)).transpose(0, 2, 1).ravel()
    code = fec.cc_decoder.make(BITS, 7, 2, POLYNOMIALS, 0, -1, fec.CC_TAILBITING, False)
    bits = through(blocks.vector_source_f(np.pad(soft, (0, 2 * BITS)).tolist()),
                   fec.extended_decoder(code, None, None, "11"), blocks.vector_sink_b())
    return [row.tobytes() for row in np.packbits(bits.reshape(-1, BITS), axis=1)]


def signed(payload):
    return payload + zlib.crc32(payload).to_bytes(4, "little")


def on_the_air(packets, esn0, louder, share, seed):
    """Rice fading with a K of 4 and a Doppler spread of 0.0003 of the symbol rate. Pulses that
    are so many dB `louder` than the noise last 20 symbols, and cover a `share` of the time."""
    random, parts = np.random.default_rng(seed), []
    for bits in encoded(packets):
        symbols = np.r_[np.zeros(300), WORD, POINTS["qpsk"][GRAY[2 * bits[::2] + bits[1::2]]],
                        np.zeros(8)]
        parts.append(transmit(symbols, 2, 200, [(random.random(), 1)],
                              carrier=random.uniform(-0.1, 0.1), phase=random.uniform(0, 7)))
    x = np.concatenate(parts)
    t = np.arange(len(x)) / 2
    scatter = sum(np.exp(2j * np.pi * (3e-4 * np.cos(angle) * t + phase))
                  for angle, phase in random.uniform(0, 2 * np.pi, (8, 2))) / 8**0.5
    pulses = np.repeat(random.random(len(x) // 40 + 1) < share, 40)[:len(x)]
    return (x * (0.8**0.5 + 0.2**0.5 * scatter)
            + noise(len(x), seed) * 2**0.5 * 10**((louder * pulses - esn0) / 20))


def arrived(esn0, louder, share, count, seed=1):
    """The packets with a good CRC: with the variances, and with one variance for all symbols.
    That is the best of three, since the decoder clips its input."""
    random = np.random.default_rng(seed)
    packets = [signed(random.bytes(BITS // 8 - 4)) for _ in range(count)]
    run = Framed(on_the_air(packets, esn0, louder, share, seed), WORD, sps=2)
    points = constellation("qpsk", GRAY)

    def good(variances):
        soft = np.pad(fde.soft_bits(run.y, variances, points), (0, 4 * BITS)) / 8
        heard = decoded([soft[2 * (at + len(WORD)):][:2 * BITS] for at in run.words])
        return len({each for each in heard if signed(each[:-4]) == each} & set(packets))

    return good(run.variances), max(good(np.full(len(run.y), v)) for v in (0.03, 0.08, 0.3))


if __name__ == "__main__":
    print("Packets of 400 with the variances, and without, in weak pulses and in strong ones")
    for level in range(6, 25, 2):
        counts = *arrived(level, 15, 0.1, 400), *arrived(level, 20, 0.2, 400)
        print(f"Es/N0 of {level:2} dB:", *(f"{n:5}" for n in counts))
