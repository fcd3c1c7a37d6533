#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Estimates the NEON kernels' cycles a pixel on a Cortex-A72, from llvm-mca's model of their loops.

usage: neon.py BUILD-ARM64
"""
import re
import subprocess
import sys
from pathlib import Path

ROWS = "isp_cpu_rows_neon.c.o"
# From packed 10 bits to BGRx: the object, the function, a pattern for the loop, and the pixels of one turn.
# Where several loops match, the slowest counts.
LOOPS = [
    ("isp_cpu_unpack_neon.c.o", "", "tbl", 64),
    (ROWS, "level", "uqsub", 16),
    (ROWS, "find_differences", "abs|sabd", 16),
    (ROWS, "fill_colors", "smin", 16),
    (ROWS, "tone", "^(?!.*tbl).*sqrdmulh", 8),
    (ROWS, "tone", "tbl", 8),
    (ROWS, "pack", "st4", 16),
]


def innermost_loops(path: Path, function: str) -> list[str]:
    listing = subprocess.check_output(["aarch64-linux-gnu-objdump", "--no-show-raw-insn",
                                       f"--disassemble={function}" if function else "-d", path], text=True)
    code = {int(address, 16): text.split("//")[0] for address, text in re.findall(r"^ *([0-9a-f]+):\t(.*)", listing, re.M)}
    jumps = {address: int(match[1], 16) for address, text in code.items() if (match := re.search(r"\s([0-9a-f]+) <", text))}
    return ["\n".join(code[address] for address in range(start, end, 4)) for end, start in jumps.items()
            if start < end and not any(start <= other < end for other in jumps)]


def cycles_a_turn(loop: str) -> float:
    report = subprocess.check_output(["llvm-mca", "-mtriple=aarch64", "-mcpu=cortex-a72", "-iterations=1000"],
                                     input=loop, text=True)
    return int(re.findall(r"Total Cycles: +(\d+)", report)[0]) / 1000


def main(build: str) -> None:
    total = 0.0
    print("\n| NEON loop | Estimated cycles a pixel on a Cortex-A72 |\n|---|---|")
    for name, function, mark, pixels in LOOPS:
        loops = innermost_loops(next(Path(build).glob(f"ext/**/{name}")), function)
        cycles = max(cycles_a_turn(loop) for loop in loops if re.search(mark, loop, re.S)) / pixels
        print(f"| {function or 'unpack'} | {cycles:.1f} |")
        total += cycles
    print(f"| all | {total:.1f} |")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
