#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Holds the manual and the documentation comments to the interface's record and to the tree."""
import re
import sys
from pathlib import Path

from tap import run_tests

TOP = Path(__file__).resolve().parents[2]
PAGES = [*TOP.glob("*.md"), *TOP.glob("docs/*.md")]


def recorded_symbols():
    """Each property and signal, as a documentation comment names it."""
    symbols = set()
    for line in (TOP / "tests/project/interface.txt").read_text().splitlines():
        if element := re.match(r"element \w+: (\w+)", line):
            owner = element[1]
        elif member := re.match(r"  (property|signal) ([\w-]+):", line):
            symbols.add(owner + (":" if member[1] == "property" else "::") + member[2])
    assert symbols
    return symbols


def test_each_property_and_signal_has_a_block_with_its_version():
    sources = "".join(path.read_text() for path in TOP.glob("gst/v4l2mc/**/*.c"))
    blocks = dict(re.findall(r"(?s)/\*\*\n +\* (\w+::?[\w-]+):\n(.*?)\*/", sources))
    assert set(blocks) == recorded_symbols(), set(blocks) ^ recorded_symbols()
    assert not (lacking := [name for name, text in blocks.items() if not re.search(r"[\w`]\..*Since: \d+\.\d+\n", text, re.S)]), lacking


def test_each_declares_the_default_that_it_has():
    assert "though it declares" not in (TOP / "tests/project/interface.txt").read_text()


def test_the_reference_names_each_of_them():
    reference = (TOP / "docs/elements.md").read_text() + (TOP / "docs/isp.md").read_text()
    assert not (lacking := [name for name in recorded_symbols() if f"`{name.split(':')[-1]}`" not in reference]), lacking


def anchors(page):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", page.read_text())}


def test_every_link_leads_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists() and (not anchor or anchor in anchors(target)), f"{page.name}: {file}#{anchor}"


def test_every_file_that_is_named_exists():
    folders = [TOP / name for name in ("", "ext", "gst/v4l2mc", "tests", "tests/support", "tests/lab")]
    for page in PAGES:
        for path in re.findall(r"`([a-z.][\w/-]*/[\w-]+\.(?:c|h|sh|py|txt|ini|json|config))[` ]", page.read_text()):
            assert any((folder / path).exists() for folder in folders), f"{page.name}: {path}"


def test_the_news_and_the_packages_have_this_version():
    version = re.search(r"  version: '(.*)'", (TOP / "meson.build").read_text())[1]
    for name in "NEWS", "debian/changelog":
        assert version in (TOP / name).read_text().splitlines()[0], name
    assert set(re.findall(r"v4l2mc[-_](\d+\.\d+\.\d+)", (TOP / "docs/installing.md").read_text())) == {version}


sys.exit(run_tests("manual", dict(globals())))
