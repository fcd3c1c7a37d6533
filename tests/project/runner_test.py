#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""What makes tests/run.sh pass or fail."""
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tap import run_tests

TESTS = Path(__file__).resolve().parents[1]
PASS = "ok - a: b"


def sum_up(*lines):
    run = subprocess.run(["awk", "-f", TESTS / "support/summary.awk", TESTS / "expected-skips.txt", "-"],
                         input="".join(line + "\n" for line in lines), capture_output=True, text=True)
    return run.returncode, run.stdout.rsplit("\n\n", 1)[-1]


def test_an_expected_skip_is_counted_apart():
    assert sum_up(PASS, "ok - vivid: list from a dump # SKIP no") == (0, "1 skipped\n1 passed, 0 failed\n")


def test_any_other_skip_fails_and_is_named():
    status, summary = sum_up(PASS, "ok - edid: decoded # SKIP edid-decode is not installed")
    assert status == 1 and "edid-decode is not installed" in summary, summary


def test_a_failure_fails_and_so_does_silence():
    assert sum_up(PASS, "not ok - a: c") == (1, "not ok - a: c\n1 passed, 1 failed\n")
    assert sum_up()[0] == 1


def prepare_mainline(curl):
    """The lab's status and words, when apt knows no kernel and curl does this."""
    stand_ins = {"curl": curl, "apt-get": '[ "$1" != download ]', "sudo": '"$@"', "dpkg-query": "echo installed"}
    with tempfile.TemporaryDirectory() as folder:
        for name, script in stand_ins.items():
            Path(folder, name).write_text(f"#!/bin/sh\n{script}\n")
            Path(folder, name).chmod(0o755)
        run = subprocess.run([TESTS / "lab/lab", "prepare", "mainline"], capture_output=True, text=True,
                             env=os.environ | {"PATH": f"{folder}:{os.environ['PATH']}", "V4L2MC_CACHE": folder})
    return run.returncode, run.stderr


def test_archives_that_have_moved_on_are_told_from_a_broken_network():
    status, words = prepare_mainline('case "$*" in *Packages.xz) echo Filename: pool/linux-source-9.9_1_all.deb | xz > Packages.xz ;; *) exit 22 ;; esac')
    assert status == 77 and "source of Linux 7.3" in words, words
    status, words = prepare_mainline("exit 6")
    assert status == 1 and "cannot reach" in words, words


sys.exit(run_tests("runner", dict(globals())))
