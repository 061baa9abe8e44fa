#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Asks llvm-mca how fast a CPU could issue each loop of the AVX2 kernels, as they were compiled.

usage: kernel_bound.py LIBRARY [LLVM_MCA [CPU]]

The model of Zen 3 in LLVM 14 issues one fused multiply-add a cycle, where the CPU and
the model in LLVM 19 issue two.
"""

import re
import subprocess
import sys

# For each function, its loops in the order of their addresses. Each takes four rows of 8 samples.
PASSES = {r"load_lanes\(": ["first pass"],
          r"run_blocks<3, true, 8ul>": ["inner pass", "inverse inner pass"],
          r"run_groups<3, true, 8ul, false>": ["middle"],
          r"run_groups<3, true, 8ul, true>": ["middle, with a pass of radix 2"],
          r"store_lanes<8ul>\(": ["last pass"]}
SAMPLES_A_TURN = 32

# The window that the planner takes for so many taps, in long calls.
WINDOWS = {64: 512, 256: 2048, 1024: 8192, 4096: 32768, 16384: 65536}

# The direct filter's loop takes one tap, for so many samples.
DIRECT, DIRECT_SAMPLES, DIRECT_TAPS = r"neighbours\(", 24, 16


def innermost_loops(listing: str, function: str) -> list[list[str]]:
    """Those that have fused multiply-adds, without their jumps."""
    found = re.search(rf"^\w+ <[^\n]*N_AVX2::[^\n]*::{function}[^\n]*:\n(.*?)\n\n", listing,
                      re.M | re.S)
    if not found:
        sys.exit(f"the library has no function {function}")
    lines = re.findall(r"^ *(\w+):\t([^#<\n]*)", found[1], re.M)
    places = {address: i for i, (address, _) in enumerate(lines)}
    bodies = [[text for _, text in lines[places.get(jump.split()[-1], end):end]]
              for end, (_, jump) in enumerate(lines) if jump.startswith("j")]
    return [body for body in bodies if any(text.startswith("vfmadd") for text in body)
            and not any(text.startswith(("j", "call", "ret")) for text in body)]


def cycles(name: str, loop: list[str], model: list[str]) -> float:
    said = subprocess.check_output(model, input="\n".join(loop), text=True)
    least = float(re.findall(r"Block RThroughput: (\S+)", said)[0])
    print(f"{name:32}{len(loop):4} instructions {least:5.1f} cycles")
    return least


def main(library: str, llvm_mca: str = "llvm-mca-19", cpu: str = "znver3") -> None:
    model = [llvm_mca, f"-mcpu={cpu}"]
    listing = subprocess.check_output(["objdump", "-dC", "--no-show-raw-insn", library], text=True)
    first, inner, inverse, middle, middle_with_two, last = (
        cycles(name, loop, model) for function, names in PASSES.items()
        for name, loop in zip(names, innermost_loops(listing, function), strict=True))
    a_tap = cycles("direct, for each tap", max(innermost_loops(listing, DIRECT), key=len), model)
    print(f"{DIRECT_TAPS:5} taps, direct: "
          f"{DIRECT_TAPS * a_tap / DIRECT_SAMPLES:.2f} cycles a sample")
    for taps, size in WINDOWS.items():
        passes, odd = divmod((size // SAMPLES_A_TURN).bit_length() - 1, 2)
        a_turn = first + last + passes * (inner + inverse) + (middle_with_two if odd else middle)
        print(f"{taps:5} taps, windows of {size}: "
              f"{a_turn / SAMPLES_A_TURN * size / (size - taps):.2f} cycles a sample")


if __name__ == "__main__":
    main(*sys.argv[1:])
