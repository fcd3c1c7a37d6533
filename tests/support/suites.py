#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs a build's suites, or all of them, as meson would, and prints their TAP.

usage: suites.py BUILD [--list | SUITE...]
"""
import json
import os
import subprocess
import sys
from pathlib import Path

SANITIZERS = {
    "ASAN_OPTIONS": "abort_on_error=1",
    "UBSAN_OPTIONS": "halt_on_error=1:print_stacktrace=1",
    "TSAN_OPTIONS": "halt_on_error=1:ignore_noninstrumented_modules=1",
}


def main(directory: str, *wanted: str) -> int:
    build = Path(directory)
    suites = {test["name"]: test for test in json.loads((build / "meson-info/intro-tests.json").read_text())}
    if wanted == ("--list",):
        print(*suites)
        return 0

    # A cross build names the emulator that runs it.
    emulator = (build / "emulator").read_text().split() if (build / "emulator").exists() else []
    label = f"{build.name}{' with the leaks tracer' if 'GST_TRACERS' in os.environ else ''}"
    failed = False
    for name in wanted or suites:
        suite = suites[name]
        run = subprocess.run(emulator + suite["cmd"], cwd=build, env=os.environ | SANITIZERS | suite["env"],
                             timeout=suite["timeout"], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                             stderr=subprocess.STDOUT, errors="replace")
        print(f"# {label}: {name}\n{run.stdout}", end="", flush=True)
        failed |= run.returncode != 0
    return failed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
