# SPDX-License-Identifier: GPL-3.0-or-later
"""The helper threads that all filters share. Each test has a process of its own."""

import os

from support import Case, printed_by

STATUS = """
def status(key):
    return int(open("/proc/self/status").read().split(key + ":")[1].split()[0])
taps, x = noise(256, 1), noise(600000, 2)
c = fde.coefficients(h=taps)
"""


class Pool(Case):
    def test_a_hundred_filters_share_their_threads_and_give_them_back(self):
        said = printed_by(STATUS + """
import gc
fde.fft_filter_ccc(1, taps.tolist()), fde.engine(c).process(x)
threads, memory = status("Threads"), status("VmRSS")
made = [fde.fft_filter_ccc(1, taps.tolist(), 2) for _ in range(100)]
made += [fde.engine(c, nthreads=2) for _ in range(100)]
for each in made[100:]:
    each.process(x)
print(status("Threads") - threads, status("VmRSS") - memory)
del made, each
gc.collect()
wait_until(lambda: status("Threads") == threads)""")
        threads, kilobytes = map(int, said.split()[-2:])
        self.assertTrue(1 <= threads <= max(os.cpu_count() - 1, 1), threads)
        self.skip_if_sanitized()
        self.assertLess(kilobytes, 100000)

    def test_filters_in_one_flowgraph_share_them_exactly(self):
        printed_by(STATUS + """
graph, source = gr.top_block(), blocks.vector_source_c(x.tolist())
sinks = [blocks.vector_sink_c() for _ in range(4)]
for k, sink in enumerate(sinks):
    graph.connect(source, fde.equalizer(c, block_size=300000, nthreads=2 + k), sink)
graph.run()
for sink in sinks:
    Case().assert_close(sink.data(), convolve(x, taps))""")

    def test_an_engine_works_in_the_child_of_a_fork(self):
        said = printed_by(STATUS + """
import multiprocessing
engine = fde.engine(c, nthreads=2)
engine.process(x)

def in_child():
    engine.reset()
    Case().assert_close(engine.process(x), convolve(x, taps))
    Case().assert_close(fde.engine(c, nthreads=3).process(x), convolve(x, taps))
    print("helped", status("Threads") > 1, flush=True)

child = multiprocessing.get_context("fork").Process(target=in_child)
child.start()
child.join(60)
child.kill()
assert child.exitcode == 0
in_child()""")
        self.assertEqual(said.count("helped True"), 2, said)
