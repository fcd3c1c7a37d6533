#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Counts the instructions that the NEON kernels run for a pixel, under qemu-user, and has llvm-mca estimate
the cycles that they take on a Cortex-A72. That knows nothing of memory or of mispredicted branches.

usage: neon.py BUILD...
"""
import re
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path

WIDTH, HEIGHT, ROWS = 1920, 32, 4
STAGES = {"unpack": ["vector_row"], "levels and shading": ["level"], "hot pixels": ["mend_defects"],
          "demosaic": ["find_differences", "fill_colors"], "tone": ["tone"], "temporal": ["find_motion", "blend"],
          "chroma": ["smooth_chroma"], "luma": ["filter_luma"], "YUV and packing": ["pack", "to_yuv", "to_rgb", "pack_yuv"]}
FORMATS = {"BGRx": "XR24", "NV12": "NV12"}

Step = tuple[int, str]  # an instruction's address, and its function


def trace(build: Path, arguments: list[str]) -> list[Step]:
    """What runs for some rows in the middle of the last frame. With one instruction to a block, QEMU logs each."""
    command = [*shlex.split((build / "emulator").read_text()), "-singlestep", "-d", "exec,nochain",
               str(build / "tests/bench-kernels"), *arguments]
    log = subprocess.run(command, check=True, stderr=subprocess.PIPE, text=True).stderr
    steps = [(int(line.split("/")[1], 16), line.rpartition(" ")[2].partition(".")[0])
             for line in log.splitlines() if line.startswith("Trace")]
    entry = next(address for address, function in steps if function == "tone")
    rows = [index for index, (address, _) in enumerate(steps) if address == entry]
    return steps[rows[-HEIGHT // 2]:rows[ROWS - HEIGHT // 2]]


def estimate_cycles(build: Path, steps: list[Step]) -> int:
    listing = subprocess.run(["llvm-objdump", "-d", "--no-show-raw-insn", build / "tests/bench-kernels"],
                             check=True, stdout=subprocess.PIPE, text=True).stdout
    texts = {int(address, 16): text for address, text in re.findall(r"(?m)^ *(\w+): +\t(.*?)(?: *//.*)?$", listing)}
    start = int(re.findall(r"(?m)^(\w+) <tone>:", listing)[0], 16)
    # The program has the C kernels too, and is loaded at a whole page.
    start = next((int(at, 16) for at in re.findall(r"(?m)^(\w+) <tone>:", listing) if (int(at, 16) - steps[0][0]) % 4096 == 0), start)
    lines = (re.sub(r"0x\w+ <.*>", ".", texts.get(address - steps[0][0] + start, "nop")) for address, _ in steps)
    # It would charge each call 100 cycles.
    source = "\n".join(line for line in lines if not line.startswith("bl"))
    report = subprocess.run(["llvm-mca", "-mtriple=aarch64", "-mcpu=cortex-a72", "-iterations=1", "-all-views=false", "-summary-view"],
                            input=source, check=True, capture_output=True, text=True).stdout
    return int(re.findall(r"Total Cycles: +(\d+)", report)[0])


def describe(build: Path, fourcc: str, stages: list[str]) -> list[str]:
    steps = trace(build, [fourcc, str(WIDTH), str(HEIGHT), *stages])
    counts = Counter(function for _, function in steps)
    totals = [*(sum(counts[name] for name in names) for names in STAGES.values()), len(steps)]
    cycles = f"{estimate_cycles(build, steps) / WIDTH / ROWS:.1f}" if build.name.endswith("arm64") else ""
    return [*(f"{total / WIDTH / ROWS:.1f}" for total in totals), cycles]


def main(builds: list[str]) -> None:
    print("\n| Instructions a pixel |", " | ".join(STAGES), "| in all | cycles |")
    print("|---" * (len(STAGES) + 3) + "|")
    for build in map(Path, builds):
        for name, fourcc in FORMATS.items():
            for stages in (list[str](), ["all"]):
                title = f"{build.name.removeprefix('build-')}, to {name}{', all stages' if stages else ''}"
                print(f"| {title} | {' | '.join(describe(build, fourcc, stages))} |")


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))
