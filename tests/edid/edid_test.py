#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tests the EDID reader and the built-in EDIDs, and prints TAP.

usage: edid_test.py PRINT-EDID
"""
import re
import shutil
import subprocess
import sys
import tempfile

from tap import Skip, run_tests

BUILT_IN = ["1280x720 50", "1280x720 60", "1920x1080 24", "1920x1080 25", "1920x1080 30", "1920x1080 50", "1920x1080 60",
            "3840x2160 25", "3840x2160 30"]


def built_in(number):
    return bytes.fromhex(subprocess.check_output([sys.argv[1], "--built-in", str(number)], text=True))


def read(content):
    with tempfile.NamedTemporaryFile() as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        done = subprocess.run([sys.argv[1], file.name], capture_output=True, text=True)
    assert done.returncode in (0, 2), done.stderr
    return bytes.fromhex(done.stdout), done.stderr


def printed_by(command, edid):
    if not shutil.which(command[0]):
        raise Skip(f"{command[0]} is not installed")
    return subprocess.run(command, input=edid, capture_output=True).stdout.decode()


def rows(edid, write, count=16):
    return "".join(write(at, edid[at:at + count]) + "\n" for at in range(0, len(edid), count))


def plain(edid):
    return rows(edid, lambda at, row: row.hex(" "))


def xxd(edid, count):
    def write(at, row):
        digits = row.hex(" ", -2).ljust(len(bytes(count).hex(" ", -2)))
        return f"{at:08x}: {digits}  {''.join(chr(byte) if 32 <= byte < 127 else '.' for byte in row)}"
    return rows(edid, write, count)


FORMS = {
    "binary": lambda edid: edid,
    "v4l2-ctl": lambda edid: plain(edid[:128]) + "\n" + plain(edid[128:]),
    "one run": lambda edid: edid.hex().upper(),
    "colons": lambda edid: edid.hex(":"),
    "a byte a line": lambda edid: edid.hex("\n"),
    "words": lambda edid: rows(edid, lambda at, row: row.hex(" ", 2)),
    "under comments": lambda edid: "# 1080p 30 fps\n// ad 00 ff\n; 60\n" + plain(edid),
    "under titles": lambda edid: "1080 30\nface\n00 is first\n" + plain(edid[:128]) + "Block 1:\n" + plain(edid[128:]),
    "comments on each row": lambda edid: rows(edid, lambda at, row: f"{row.hex(' ')}  # {at:02x}"),
    "a C array": lambda edid: "/* be\n ef */\nstatic const u8 edid[256] = {\n"
                              + rows(edid, lambda at, row: "".join(f"{byte:#x}, " for byte in row), 8) + "};\n",
    "a C array on a line": lambda edid: "u8 edid[] = {" + ",".join(f"{byte:#04x}" for byte in edid) + "};",
    "escapes": lambda edid: "".join(f"\\x{byte:02x}" for byte in edid),
    "xrandr": lambda edid: "HDMI-1 connected\n\tEDID: \n" + rows(edid, lambda at, row: "\t\t" + row.hex()) + "\tBrightness: 1.0\n",
    "xxd": lambda edid: rows(edid, lambda at, row: f"{at:08x}: {row.hex(' ', 2)}  dead#beef ab"),
    "i2cdump": lambda edid: "     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef\n"
                            + rows(edid, lambda at, row: f"{at:02x}: {row.hex(' ')}    ..??ab"),
    **{f"xxd -c{count}": lambda edid, count=count: xxd(edid, count) for count in (1, 8, 12, 24, 32, 48, 100, 128, 256)},
    "wide rows, squeezed": lambda edid: re.sub(" +", " ", xxd(edid, 32)),
    **{f"od -w{count}": lambda edid, count=count: printed_by(["od", "-Ax", "-tx1z", f"-w{count}"], edid) for count in (8, 32, 64)},
    "wide rows without text": lambda edid: printed_by(["od", "-Ax", "-tx1", "-w32"], edid),
    "od": lambda edid: printed_by(["od", "-Ax", "-tx1z"], edid),
    "edid-decode": lambda edid: printed_by(["edid-decode", "--check"], edid),
    "CRLF": lambda edid: plain(edid).replace("\n", "\r\n"),
    "CR": lambda edid: "# old\r" + plain(edid).replace("\n", "\r"),
    "no-break spaces": lambda edid: plain(edid).replace(" ", "\xa0").encode("latin-1"),
    **{encoding: lambda edid, encoding=encoding: ("# f\xfcr 1080p\n" + plain(edid)).encode(encoding)
       for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "cp1252")},
    "checksums at zero": lambda edid: plain(edid[:127] + b"\0" + edid[128:255] + b"\0"),
}


def test_every_form_gives_the_same_bytes():
    edid = built_in(5)
    for name, write in FORMS.items():
        assert read(write(edid)) == (edid, ""), (name, read(write(edid)))


def test_doubtful_files_are_loaded_with_a_warning():
    edid = built_in(5)
    mended, warning = read(edid[:255] + bytes([edid[255] ^ 0x55]))
    assert mended == edid and "checksum of block 1" in warning
    assert "1 of the 2 blocks" in read(edid[:128])[1]


def test_damage_is_refused_with_its_cause():
    text = plain(built_in(5))
    lines = text.split("\n")
    for content, cause in (("", "is no EDID"), ("hello", "is no EDID"), (text[:-9], "holds 253 bytes"),
                           (built_in(5)[:200], "holds 200 bytes"), (text.replace(lines[2], "zz" + lines[2][2:]), "Line 3 ")):
        found, complaint = read(content)
        assert not found and cause in complaint, complaint


def test_built_in_edids_conform_and_prefer_their_mode():
    for number, mode in enumerate(BUILT_IN, 1):
        report = printed_by(["edid-decode", "--check"], built_in(number))
        assert "EDID conformity: PASS" in report, report[-900:]
        assert " ".join(report.split("DTD 1:")[1].split()[:2]).startswith(mode + ".000"), report


if __name__ == "__main__":
    sys.exit(run_tests("edid", globals()))
