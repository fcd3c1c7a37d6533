#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the same pipelines through each release and this build, on real drivers: releases.py BUILD BOARD

What streamed must stream, with the same crop. Prints TAP. The releases are built in $V4L2MC_CACHE.
"""
import collections
import fcntl
import json
import math
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parents[2]
RELEASES = ["339a0e8", "ad7b9e9"]
CAMERAS = {
    "imx8mp-isi": "ov5640 imx219",
    "rkisp1-two-sensors": "imx219 ov5640",
    "unicam-imx219": "imx219",
    "imx7-mux-ov5640": "/base/i2c-a/ov5640@3c /base/i2c-b/ov5640@3c",
}
PIPELINES_A_BOARD = 80

Outcome = dict[str, Any]


def build_release(commit: str) -> Path:
    folder = Path(os.environ["V4L2MC_CACHE"]) / "releases" / commit
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "build/build.ninja").exists():
            source = subprocess.run(["git", "-C", TOP, "archive", commit], check=True, stdout=subprocess.PIPE).stdout
            subprocess.run(["tar", "-xC", folder], input=source, check=True)
            subprocess.run(["meson", "setup", folder / "build", folder, "-Dtests=disabled"], check=True, stdout=sys.stderr)
        subprocess.run(["ninja", "--quiet", "-C", folder / "build"], check=True, stdout=sys.stderr)
    return folder / "build"


def run_pipelines(build: Path, board: str) -> dict[str, Outcome]:
    """Each build gets a boot of its own, since a camera keeps what was set."""
    command = (f". '{TOP}/tests/boards/guest.sh' '{build}' && "
               f"'{TOP}/tests/releases/pipelines.py' {PIPELINES_A_BOARD} {CAMERAS[board]}")
    text = subprocess.run([TOP / "tests/lab/lab", "run", board, f"bash -c {shlex.quote(command)}"], check=True, stdout=subprocess.PIPE, text=True).stdout
    return dict(json.loads(line) for line in text.splitlines() if line.startswith('["'))


def crop_of(outcome: Outcome) -> tuple[object, ...]:
    return outcome["camera"], outcome["crops"], outcome["ignores_crop"]


def find_difference(name: str, old: Outcome, new: Outcome) -> str | None:
    if "error" in new:
        return "it no longer streams"
    if "crop-" in name and crop_of(old) != crop_of(new):
        return "the crop differs"
    if any(old.get(field) != new.get(field) for field in ("format", "width", "height", "framerate")):
        return "open caps are fixed otherwise"
    return None


def area_of(size: str) -> int:
    return math.prod(map(int, size.split("x")))


def is_crop_spoilt(outcome: Outcome) -> bool:
    return bool(outcome["scales_up"] or not outcome["crops"])


def explain(name: str, old: Outcome, new: Outcome, released: dict[str, Outcome]) -> str | None:
    """Why a difference is meant. released holds what each release did."""
    if "error" in new:
        return None
    if "crop-" in name and is_crop_spoilt(old) and not is_crop_spoilt(new):
        return "the crop was lost or scaled up, and is now made in a frame that holds it"
    if "crop-" in name and old["scales_up"] and new["scales_up"] and area_of(new["camera"]) > area_of(old["camera"]):
        return "the crop is scaled up less"
    if ("crop-" in name and name.startswith("camera=/base/i2c-b/ov5640") and (old["camera"], new["camera"]) == ("1920x1080", "1280x720")
            and not find_difference(name, old | {"camera": new["camera"]}, new)):
        return "the parallel ov5640's 720p mode was passed over only because its rate was misread; NEWS says so"
    for commit, other in released.items():
        if "error" not in other and not find_difference(name, other, new):
            return f"the releases differ, and {commit} is followed"
    return None


def main() -> bool:
    build, board = Path(sys.argv[1]), sys.argv[2]
    if any(subprocess.run(["git", "-C", TOP, "cat-file", "-e", commit]).returncode for commit in RELEASES):
        print(f"ok - releases: {board} # SKIP this checkout has no history")
        return False
    released = {commit: run_pipelines(build_release(commit), board) for commit in RELEASES}
    current, failed = run_pipelines(build, board), False
    for commit, outcomes in released.items():
        streamed = {name: old for name, old in outcomes.items() if "error" not in old}
        meant: collections.Counter[str] = collections.Counter()
        is_kept = bool(streamed)
        for name, old in streamed.items():
            if difference := find_difference(name, old, current[name]):
                if reason := explain(name, old, current[name], {key: each[name] for key, each in released.items()}):
                    meant[reason] += 1
                else:
                    print(f"# {name}: {difference}\n#   was {old}\n#   is  {current[name]}")
                    is_kept = False
        print(f"{'ok' if is_kept else 'not ok'} - releases: {board} keeps the {len(streamed)} pipelines that streamed with {commit}")
        for reason, count in meant.items():
            print(f"#   {count} differ, as is meant: {reason}")
        failed |= not is_kept
    return failed


if __name__ == "__main__":
    sys.exit(main())
