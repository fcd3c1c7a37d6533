#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Counts the instructions that the NEON kernels run for a pixel, under qemu-user.

usage: neon.py BUILD...
"""
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path

WIDTH, ROWS = 1920, 16
KERNELS = ["vector_row", "level", "find_differences", "fill_colors", "tone", "pack"]
FORMATS = {"BGRx": "XR24", "NV12": "NV12"}


def count_by_function(build: Path, fourcc: str, rows: int) -> Counter[str]:
    """With one instruction to a block, QEMU logs a line for each, which ends in the function's name."""
    command = [*shlex.split((build / "emulator").read_text()), "-singlestep", "-d", "exec,nochain",
               str(build / "tests/bench-kernels"), fourcc, str(WIDTH), str(rows)]
    log = subprocess.run(command, check=True, stderr=subprocess.PIPE, text=True).stderr
    return Counter(line.rpartition(" ")[2].partition(".")[0] for line in log.splitlines())


def count_a_pixel(build: Path, fourcc: str) -> list[float]:
    """The difference of two heights leaves the start and the edges out."""
    counts = count_by_function(build, fourcc, 2 * ROWS) - count_by_function(build, fourcc, ROWS)
    return [count / WIDTH / ROWS for count in [*(counts[name] for name in KERNELS), counts.total()]]


def main(builds: list[str]) -> None:
    print("\n| Instructions a pixel | unpack |", " | ".join(KERNELS[1:]), "| in all |")
    print("|---" * (len(KERNELS) + 2) + "|")
    for build in map(Path, builds):
        for name, fourcc in FORMATS.items():
            cells = " | ".join(f"{count:.2f}" for count in count_a_pixel(build, fourcc))
            print(f"| {build.name.removeprefix('build-')}, to {name} | {cells} |")


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))
