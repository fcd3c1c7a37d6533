#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Breaks each rule of the layers in a copy of the tree, and expects the linter to say so."""
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
CASES = [
    ("the tree as it is", "ext/base/log.c", "", None),
    ("an upward include", "ext/probe/probe.c", '#include "plan/plan.h"', "only those below it"),
    ("a relative upward include", "ext/graph/step.c", '#include "../write/step.h"', "only those below it"),
    ("an upward include in the plugin", "gst/v4l2mc/caps/caps.c", '#include "buffers/pool.h"', "only those below it"),
    ("a part that uses an element", "gst/v4l2mc/source/stream.c", '#include "gstv4l2mcelements.h"', "only those below it"),
    ("a way past the front door", "gst/v4l2mc/source/stream.c", '#include "probe/probe.h"', "no front door"),
    ("a write outside setup", "ext/plan/plan.c", "mc_media_set_link (media, link, TRUE);", "only ext/setup, ext/write, ext/isp and ext/sensor may"),
    ("a circle", "ext/setup/apply.c", '#include "setup.h"', "in a circle"),
]

failed = False
for name, path, line, expected in CASES:
    with tempfile.TemporaryDirectory() as copy:
        for tree in "ext", "gst":
            shutil.copytree(TOP / tree, Path(copy, tree))
        with Path(copy, path).open("a") as source:
            print(line, file=source)
        run = subprocess.run([TOP / "tools/layers.py", copy], capture_output=True, text=True)
    passed = run.returncode == 1 and expected in run.stderr if expected else run.returncode == 0
    print(f"{'ok' if passed else 'not ok'} - layers: {name}", "" if passed else run.stderr)
    failed |= not passed
sys.exit(failed)
