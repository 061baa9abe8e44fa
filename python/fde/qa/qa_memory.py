# SPDX-License-Identifier: GPL-3.0-or-later
"""Filters whose limits multiply, in a process whose memory is capped."""

import re

from support import Case, printed_by

CAPPED = """
import ctypes, resource
class Heap(ctypes.Structure):
    _fields_ = [("counts", ctypes.c_size_t * 10)]
def heap_megabytes():
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = Heap
    counts = mallinfo2().counts
    return (counts[4] + counts[7]) / 1e6  # hblkhd and uordblks
def under(cap, make):
    mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + cap * 10**6, -1))
    before = heap_megabytes()
    try:
        made = make()
    except ValueError as refusal:
        made = print(refusal)
    resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    print("took", heap_megabytes() - before)
    return made
"""


def figures(pattern, said):
    return [float(each) for each in re.findall(pattern, said)]


class Memory(Case):
    def setUp(self):
        self.skip_if_sanitized()

    def test_the_figure_in_a_refusal_is_what_it_would_have_taken(self):
        for make in ("fde.engine(c)", "fde.engine(c, 300)", "fde.engine(c, 0, 50)",
                     "fde.engine(c, 0, 2, 1, 3)", "fde.engine(c, 4096, 1, 1, 500)",
                     "fde.tuner(c.direct[:30000], 50, np.zeros(100), 1, nthreads=8)",
                     "fde.tuner(c.direct[:30000], 1, np.zeros(40), 1)"):
            said = printed_by(f"{CAPPED}c = fde.coefficients(h=noise(10**6, 1))\n"
                              f"under(60 + 70 * {'nthreads' in make}, lambda: {make})\n"
                              f"under(4000, lambda: {make})")
            with self.subTest(make, said=said):
                (figure,) = figures(r"would take (\d+) MB of memory; the limit is \d+ MB", said)
                refused, made = figures("took (.*)", said)
                self.assertLess(refused, 1)
                self.assertTrue(0.85 < figure / made < 1.5, figure / made)

    def test_many_threads_are_fewer_where_memory_is_short(self):
        said = printed_by(f"{CAPPED}x, taps = noise(3 * 10**6, 1), noise(10**6, 2)\n"
                          "c = fde.coefficients(h=taps)\n"
                          "e = under(1500, lambda: fde.engine(c, 0, 1, 64))\n"
                          "print('error', error_db(e.process(x), convolve(x, taps)))")
        self.assertLess(figures("took (.*)", said)[0], 750)
        self.assertLess(figures("error (.*)", said)[0], -120)

    def test_a_refused_change_leaves_the_filter_running(self):
        said = printed_by(f"{CAPPED}block = fde.tuner([2], 1, np.zeros(1024), 1)\n"
                          "under(1000, lambda: block.set_taps(np.ones(400000)))\n"
                          "chain = Chain([1, 2], block)\n"
                          "for port in range(1, 1024):\n"
                          "    chain.graph.connect((block, port), blocks.null_sink(8))\n"
                          "print(chain.run().real)")
        self.assertRegex(said, r"400000 taps on 1024 channels would take \d{5} MB")
        self.assertIn("[2. 4.]", said)
