#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Runs a build's suites, or all of them, as meson would, and prints their TAP.
#
# usage: suites.sh BUILD [--list | SUITE...]
set -uo pipefail
build=$1
shift
export ASAN_OPTIONS=abort_on_error=1 UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1
export TSAN_OPTIONS=halt_on_error=1:ignore_noninstrumented_modules=1

exec python3 - "$build" "$@" << 'PYTHON'
import json, os, subprocess, sys
from pathlib import Path

build, wanted = Path(sys.argv[1]), sys.argv[2:]
suites = {test["name"]: test for test in json.loads((build / "meson-info/intro-tests.json").read_text())}
if wanted == ["--list"]:
    print(*suites)
    sys.exit()

# A cross build names the emulator that runs it.
emulator = (build / "emulator").read_text().split() if (build / "emulator").exists() else []
label = f"{build.name}{' with the leaks tracer' if 'GST_TRACERS' in os.environ else ''}"
failed = False
for name in wanted or suites:
    suite = suites[name]
    run = subprocess.run(emulator + suite["cmd"], env=os.environ | suite["env"], timeout=suite["timeout"],
                         stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace")
    print(f"# {label}: {name}\n{run.stdout}", end="", flush=True)
    failed |= run.returncode != 0
sys.exit(failed)
PYTHON
