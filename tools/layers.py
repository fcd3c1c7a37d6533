#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Checks the layers of docs/architecture.md in the tree at TOP.

usage: layers.py TOP
"""
import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

LAYERS = ["base", "edid", "kernel", "format", "graph", "algorithms", "sensor", "isp", "probe", "plan", "enumerate",
          "diagnose", "write", "setup"]
# The elements themselves come last, in the plugin's own folder.
PLUGIN_LAYERS = ["common", "caps", "buffers", "timing", "processing", "source"]
# All that gst/ may include from the layers above ext/isp.
FRONT_DOORS = {"probe/owner.h", "enumerate/offers.h", "enumerate/survey.h", "diagnose/diagnose.h", "diagnose/state.h",
               "setup/setup.h", "write/checkpoint.h"}
WRITERS = re.compile(r"\bmc_(?:(?:media|subdev|video|input|control)_set\w*|queue_set_streaming(?=\s*\([^;]*TRUE))\s*\(")
MAX_FILES = 14


def resolve(top: Path, source: Path, name: str) -> Path | None:
    folders = [source.parent, top / "ext", top / "gst/v4l2mc", top / "gst/inspect"]
    return next((path.resolve() for folder in folders if (path := folder / name).exists()), None)


def plugin_layer(path: tuple[str, ...]) -> int:
    return PLUGIN_LAYERS.index(path[2]) if len(path) > 3 else len(PLUGIN_LAYERS)


def objection(source: tuple[str, ...], header: tuple[str, ...]) -> str | None:
    if source[0] == "ext":
        is_below = header[0] == "ext" and LAYERS.index(header[1]) <= LAYERS.index(source[1])
        return None if is_below else "a folder uses only those below it"
    if source[1] == header[1] == "v4l2mc":
        return None if plugin_layer(header) <= plugin_layer(source) else "a folder uses only those below it"
    if header[0] == "gst":
        return "the plugin does not use the inspector" if (source[1], header[1]) == ("v4l2mc", "inspect") else None
    is_open = LAYERS.index(header[1]) <= LAYERS.index("isp") or "/".join(header[1:]) in FRONT_DOORS
    return None if is_open else "that is no front door"


def check(top: Path) -> Iterator[str]:
    uses: dict[str, set[str]] = {}
    sources = sorted(path.relative_to(top) for tree in ("ext", "gst") for path in (top / tree).rglob("*.[ch]"))
    for source in sources:
        text = (top / source).read_text()
        if not re.match(r"/\* SPDX.*\n/\*", text):
            yield f"{source}: does not open with its job"
        if source.parts[0] != "ext" or source.parts[1] not in ("kernel", "sensor", "isp", "write", "setup"):
            yield from (f"{source}: {call.rstrip('( ')} writes, which only ext/setup, ext/write, ext/isp and ext/sensor may"
                        for call in WRITERS.findall(text))
        if source.parts[0] == "ext" and "#include <gst/" in text:
            yield f"{source}: ext/ does not know GStreamer"
        for name in re.findall(r'^\s*#\s*include\s+["<](.+)[">]', text, re.MULTILINE):
            if path := resolve(top, top / source, name):
                header = path.relative_to(top)
                if why := objection(source.parts, header.parts):
                    yield f"{source}: includes {header}, but {why}"
                if header.with_suffix("") != source.with_suffix(""):
                    uses.setdefault(str(source.with_suffix("")), set()).add(str(header.with_suffix("")))

    for folder in sorted({source.parent for source in sources}):
        if (count := len(list((top / folder).glob("*.c")))) > MAX_FILES:
            yield f"{folder}: holds {count} C files, more than {MAX_FILES}"
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        yield f"these use each other in a circle: {', '.join(error.args[1])}"


def main(top: str) -> bool:
    problems = list(check(Path(top).resolve()))
    for problem in problems:
        print(problem, file=sys.stderr)
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
