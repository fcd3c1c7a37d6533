#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Turns the lines of peers.sh into a table of medians, spreads and ratios."""
import statistics
import sys
from collections import defaultdict

SOURCES = ["v4l2src", "libcamerasrc", "v4l2mcsrc"]
FIGURES = {
    "calls": ("system calls a frame", ".1f"),
    "ioctls": ("ioctls to the first frame", ".0f"),
    "cpu": ("CPU time over 200 frames, s", ".2f"),
    "first-frame": ("launch to first frame, s", ".2f"),
    "memory": ("peak resident memory, MB", ".1f"),
    "probe": ("device provider's probe, s", ".2f"),
}


def describe(values: list[float], baseline: list[float], style: str) -> str:
    if not values:
        return "not measured"
    median = statistics.median(values)
    spread = f" ({min(values):{style}} to {max(values):{style}})" if len(values) > 1 else ""
    ratio = f", {median / statistics.median(baseline):.2f}x" if baseline and baseline is not values else ""
    return f"{median:{style}}{spread}{ratio}"


def main(board: str) -> int:
    values: dict[tuple[str, str], list[float]] = defaultdict(list)
    for line in sys.stdin:
        words = line.split()
        if len(words) == 3:
            values[words[0], words[1]].append(float(words[2]))

    print(f"\n| {board} | script + v4l2src | libcamerasrc | v4l2mcsrc |\n|---|---|---|---|")
    for figure, (title, style) in FIGURES.items():
        cells = [describe(values[figure, source], values[figure, SOURCES[0]], style) for source in SOURCES]
        print(f"| {title} | {' | '.join(cells)} |")
    print("\ngst-launch alone, to its first buffer, s:",
          describe(values["first-frame", "fakesrc"], values["first-frame", SOURCES[0]], ".2f"))
    for source in SOURCES:
        if values["failed", source]:
            print(f"{source} does not stream this case.")
    return 0 if values["cpu", "v4l2mcsrc"] else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
