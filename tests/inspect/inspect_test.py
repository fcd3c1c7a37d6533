#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tests v4l2mc-inspect on dumps, and prints TAP.

usage: inspect_test.py PROGRAM

V4L2MC_DUMPS names a folder of other people's dumps, with their expected.json.
"""
import html
import json
import os
import quopri
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

from tap import Skip, run_tests

HERE = Path(__file__).resolve().parent
OUTSIDE = Path(os.environ.get("V4L2MC_DUMPS", HERE.parents[2] / "shared" / "dumps"))
DUMPS = {path.stem: path.read_text() for path in sorted((HERE / "dumps").glob("*.txt"))}
ISP, ROUTED, HDMI = DUMPS["rkisp1-stale-crop"], DUMPS["imx8mp-isi-streams"], DUMPS["unicam-tc358743"]
RECEIVER = next("- entity" + part for part in HDMI.split("- entity") if "tc358743 0-000f (" in part)
TWO_ENDS = """- entity 1: first (2 pads, 2 links)
 type V4L2 subdev subtype {first} flags 0
 device node name /dev/v4l-subdev0
 pad0: Source
 [fmt:Y8_1X8/640x480]
 -> "image":0 [ENABLED,IMMUTABLE]
 pad1: Source
 [fmt:{code}]
 -> "second":0 [ENABLED,IMMUTABLE]
 {first_pad}
- entity 5: image (1 pad, 1 link)
 type Node subtype V4L flags 0
 device node name /dev/video0
 pad0: Sink
 <- "first":0 [ENABLED,IMMUTABLE]
- entity 7: second (1 pad, 1 link)
 type Node subtype V4L flags 0
 device node name /dev/video1
 pad0: Sink
 <- "first":1 [ENABLED,IMMUTABLE]
"""
HOSTILE = ["a $(touch pwned) `touch pwned`", "it's; touch pwned #", 'say "hi" \\', "\x1b]0;x\x07\x1f\u009b\u202e &lt; \\N"]


def run(dump, *arguments):
    data = dump.encode() if isinstance(dump, str) else dump
    done = subprocess.run([sys.argv[1], "--from", "-", *arguments], input=data, capture_output=True)
    assert done.returncode in (0, 1, 2), done.stderr
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def cameras(dump):
    status, output, complaint = run(dump, "list", "--json")
    assert (status, complaint) == (0, ""), complaint
    return {camera["name"]: camera["routes"] for camera in json.loads(output)["cameras"]}


def findings(dump, key="problems"):
    status, output, _ = run(dump, "check", "--json")
    result = json.loads(output)
    assert status == bool(result["problems"])
    return [{name: value for name, value in finding.items() if name != "device"} for finding in result[key]]


def mismatches(dump):
    return [[problem[key] for key in ("source", "source_pad", "sink", "sink_pad")]
            for problem in findings(dump) if problem["kind"] == "link-mismatch"]


def kinds(dump):
    return [problem["kind"] for problem in findings(dump)]


def outside_dumps():
    if not (OUTSIDE / "expected.json").exists():
        raise Skip("the outside dumps are not here")
    return [(entry, (OUTSIDE / entry["file"]).read_text()) for entry in json.loads((OUTSIDE / "expected.json").read_text())]


def by_line(change):
    return lambda dump: "\n".join(map(change, dump.split("\n")))


VARIANTS = {
    "CRLF": lambda dump: dump.replace("\n", "\r\n"),
    "byte-order mark": lambda dump: dump.encode("utf-8-sig"),
    "UTF-16": lambda dump: dump.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda dump: dump.encode("utf-16-be"),
    "non-breaking spaces": lambda dump: dump.replace("\t", "    ").replace(" ", "\xa0"),
    "non-breaking spaces in Latin-1": lambda dump: dump.replace(" ", "\xa0").encode("latin-1"),
    "lost tabs": by_line(str.strip),
    "mail quoting": by_line(lambda line: "> >> " + line),
    "wrapped and quoted": by_line(lambda line: "\n".join("> " + part for part in textwrap.wrap(line, 40, break_on_hyphens=False))),
    "quoted-printable": lambda dump: quopri.encodestring(textwrap.indent(dump.expandtabs(), "> " * 20).encode()),
    "quoted-printable with CRLF and non-breaking spaces": lambda dump: quopri.encodestring(
        dump.expandtabs().replace("  ", "\xa0 ").encode()).replace(b"\n", b"\r\n"),
    "commented out": lambda dump: textwrap.indent(dump, "# "),
    "wrapped by a terminal": by_line(lambda line: "\n".join(re.findall(".{1,80}", line.expandtabs()))),
    "one line": lambda dump: " ".join(dump.split()),
    "blank lines between": lambda dump: dump.replace("\n", "\n\n"),
    "no header": lambda dump: dump[dump.index("- entity"):],
    "HTML": html.escape,
    "Markdown's escapes": lambda dump: re.sub(r"[][_*<>#]|^-", r"\\\g<0>", dump, flags=re.M),
    "empty brackets eaten": lambda dump: re.sub(r'(":\d+) ?\[\]', r"\1", dump + "\n"),
    "kernel timestamps": lambda dump: "".join(f"[{9.99 + at / 100:12.6f}] {line}\n" for at, line in enumerate(dump.split("\n"))),
    "journal": lambda dump: "".join(f"Mar 03 10:00:{at % 60:02} pi sh[812]: {line}\n" for at, line in enumerate(dump.split("\n"))),
    "container's name": lambda dump: textwrap.indent(dump, "camera-1  | "),
    "line numbers": lambda dump: "".join(f"{at:6}\t{line}\n" for at, line in enumerate(dump.split("\n"), 1)),
    "typographic quotes": lambda dump: re.sub(r'"([^"\n]*)"', "\u201c\\1\u201d", dump),
    "prose, prompts and fences": lambda dump: (
        f"STREAMON fails. My driver is old.\n```\npi@pi:~ $ media-ctl -p\n{dump}pi@pi:~ $ media-ctl -V "
        "'\"x\":0[fmt:Y8_1X8/8x8]' -l '\"x\":0 -> \"y\":0 [1]'\n[fmt:Y8_1X8/8x8]\n```\nIs pad0: Sink wrong?\n"),
    "remarks between entities": lambda dump: dump.replace("\n- entity", "\nThis looks right to me.\n- entity"),
}


def assert_variants_agree(name, dump):
    clean = cameras(dump), findings(dump)
    for variant, change in VARIANTS.items():
        try:
            assert (cameras(change(dump)), findings(change(dump))) == clean
        except (AssertionError, ValueError) as error:
            raise AssertionError(f"{name}, {variant}: {error}") from error


def test_outside_dumps_give_the_expected_answers():
    for entry, dump in outside_dumps():
        found = cameras(dump)
        assert sorted(found) == sorted(entry["sources"]), entry["file"]
        assert not entry["known_route"] or entry["known_route"] in found[entry["known_route"][0]], entry["file"]
        assert mismatches(dump) == entry["mismatches"], entry["file"]


def test_further_outside_dumps_get_the_advice_that_they_need():
    if not (OUTSIDE / "more/expected.json").exists():
        raise Skip("the outside dumps are not here")
    problems = {"intel": ["link-mismatch"], "rp1-cfe": ["link-mismatch", "no-enabled-route"], "rkisp1-tinker": ["no-camera"]}
    for entry in json.loads((OUTSIDE / "more/expected.json").read_text()):
        dump = (OUTSIDE / "more" / entry["file"]).read_bytes()
        found = json.loads(run(dump, "list", "--json")[1])["cameras"]
        routes = [route for camera in found for route in camera["routes"]]
        advice = json.loads(run(dump, "check", "--json")[1])["problems"]
        assert sorted(camera["name"] for camera in found) == sorted(entry["sources"]), entry["file"]
        assert not entry["known_route"] or entry["known_route"] in routes, entry["file"]
        assert not any("embedded" in route[-1] for route in routes), entry["file"]
        assert [[item[key] for key in ("source", "source_pad", "sink", "sink_pad")]
                for item in advice if item["kind"] == "link-mismatch"] == entry["mismatches"], entry["file"]
        assert [item["kind"] for item in advice] == next(
            (kinds for name, kinds in problems.items() if entry["file"].startswith(name)), []), (entry["file"], advice)


def test_unusual_outside_dumps_match_their_labels():
    if not (OUTSIDE / "unusual/expected.json").exists():
        raise Skip("the outside dumps are not here")
    for entry in json.loads((OUTSIDE / "unusual/expected.json").read_text()):
        dump = (OUTSIDE / "unusual" / entry["file"]).read_text()
        found = cameras(dump)
        assert sorted(found) == sorted(entry["sources"]), entry["file"]
        assert entry["known_route"] in found[entry["known_route"][0]], entry["file"]
        assert mismatches(dump) == entry["mismatches"], entry["file"]


def chain(input_format, memory_link="", node_pad="Sink"):
    return f"""- entity 1: camera (1 pad, 1 link)
  type V4L2 subdev subtype Sensor flags 0
  device node name /dev/v4l-subdev0
  pad0: Source
    [fmt:UYVY8_1X16/640x480 field:none]
    -> "block":0 [{"" if memory_link else "ENABLED"}]
- entity 3: block (2 pads, 3 links)
  type V4L2 subdev subtype Unknown flags 0
  device node name /dev/v4l-subdev1
  pad0: Sink
    [fmt:{input_format}]
    <- "camera":0 [{"" if memory_link else "ENABLED"}]
    <- "in":0 [{memory_link}]
  pad1: Source
    [fmt:{input_format}]
    -> "out":0 [ENABLED]
- entity 6: out (1 pad, 1 link)
  type Node subtype V4L flags 0
  device node name /dev/video0
  pad0: {node_pad}
    <- "block":1 [ENABLED]
- entity 9: in (1 pad, 1 link)
  type Node subtype V4L flags 0
  device node name /dev/video1
  pad0: Source
    -> "block":0 [{memory_link}]
"""


def test_the_cure_for_a_mismatch_fits_what_differs():
    for taken, advice in (("UYVY8_1X16/320x240 field:none", "A crop left on"), ("YUYV8_1X16/640x480 field:none", "one code"),
                          ("UYVY8_1X16/640x480 field:interlaced", "to field:none")):
        [problem] = json.loads(run(chain(taken), "check", "--json")[1])["problems"]
        assert advice in problem["cure"] and ("crop" in problem["cure"]) == ("crop" in advice), problem


def test_unset_pads_memory_inputs_and_turned_nodes_are_no_problem():
    same = "UYVY8_1X16/640x480 field:none"
    for dump in (chain("SBGGR8_1X8/0x0"), chain(same, memory_link="ENABLED"), chain(same, node_pad="Source")):
        assert json.loads(run(dump, "check", "--json")[1])["problems"] == [], dump
    parameters = chain("unknown/0x0", memory_link="ENABLED")
    assert [item["kind"] for item in json.loads(run(parameters, "check", "--json")[1])["problems"]] == ["no-enabled-route"]


def problems_and_notes(dump):
    result = json.loads(run(dump, "check", "--json")[1])
    return [item["kind"] for item in result["problems"]], [item["kind"] for item in result["notes"]]


def test_a_paste_that_is_cut_short_blames_no_driver():
    assert problems_and_notes(RECEIVER) == ([], ["cut-short"])


def test_an_entity_that_is_quoted_again_is_no_second_camera():
    status, output, complaint = run(HDMI + "Note this one:\n" + RECEIVER, "list", "--json")
    assert (status, len(json.loads(output)["cameras"])) == (0, 1) and "printed again" in complaint


def test_a_vendors_pad_flag_keeps_the_link():
    assert cameras(re.sub("(?i)(pad0: Sink)", r"\1,0x8", ISP)) == cameras(ISP)


def test_embedded_data_is_no_route():
    dump = TWO_ENDS.format(first="Sensor", first_pad="", code="unknown/28800x1")
    assert cameras(dump) == {"first": [["first", "image"]]}


def test_an_isp_that_is_fed_from_memory_is_no_broken_camera():
    feeder = '- entity 9: input (1 pad, 1 link)\n type Node subtype V4L flags 0\n pad0: Source\n -> "first":2 [ENABLED]\n'
    dump = TWO_ENDS.replace("2 pads, 2", "3 pads, 3").format(
        first="Unknown", first_pad='pad2: Sink\n <- "input":0 [ENABLED]', code="Y8_1X8/640x480") + feeder
    assert problems_and_notes(dump) == ([], ["no-camera"]) and "fed from memory" in run(dump, "check")[1]


def test_timings_out_of_range_are_not_called_no_signal():
    assert problems_and_notes(re.sub(r"\[dv\.detect[^]]*]", "[dv.query:out-of-range]", HDMI))[0] == ["unsupported-timings"]


def test_outside_dumps_survive_being_posted():
    for entry, dump in outside_dumps():
        assert_variants_agree(entry["file"], dump)


def test_our_dumps_survive_being_posted():
    for name, dump in DUMPS.items():
        assert_variants_agree(name, dump)


def test_list_gives_cameras_and_routes_to_video_nodes():
    assert cameras(HDMI) == {"tc358743 0-000f": [["tc358743 0-000f", "unicam", "unicam-image"]]}
    assert [route[-1] for route in cameras(ISP)["ov5640 0-003c"]] == ["rkisp1_mainpath", "rkisp1_selfpath"]
    assert cameras(ISP + HDMI) == cameras(ISP) | cameras(HDMI)
    assert cameras(ISP + HDMI[HDMI.index("- entity"):]) == cameras(ISP) | cameras(HDMI)


def test_a_subdev_that_is_typed_as_a_node_ends_no_route():
    mistyped = HDMI.replace("V4L2 subdev subtype Unknown", "Node subtype V4L", 1)
    assert cameras(mistyped) == cameras(mistyped.replace("device node name /dev/v4l-subdev0", "")) == cameras(HDMI)


def test_list_stays_short_where_routes_multiply():
    dump = '- entity 1: s (1 pad, 2 links)\ntype V4L2 subdev subtype Sensor\npad0: Source\n-> "a0":0 []\n-> "b0":0 []\n'
    for layer in range(20):
        inputs = [f'"{side}{layer - 1}":1' for side in "ab"] if layer else ['"s":0']
        outputs = [f'"{side}{layer + 1}":0' for side in "ab"] if layer < 19 else ['"node":0']
        for side in "ab":
            dump += (f"- entity {2 + 2 * layer + (side == 'b')}: {side}{layer} (2 pads, {len(inputs + outputs)} links)\n"
                     "type V4L2 subdev subtype Unknown\npad0: Sink\n" + "".join(f"<- {pad} []\n" for pad in inputs)
                     + "pad1: Source\n" + "".join(f"-> {pad} []\n" for pad in outputs))
    dump += '- entity 99: node (1 pad, 2 links)\ntype Node subtype V4L\npad0: Sink\n<- "a19":1 []\n<- "b19":1 []\n'
    camera = json.loads(run(dump, "list", "--json")[1])["cameras"][0]
    assert len(camera["routes"]) == 10000 and not camera["routes_complete"]
    assert len(run(dump, "list")[1].splitlines()) < 12


def test_check_names_each_kind_of_problem():
    assert mismatches(ISP) == [["rkisp1_isp", 2, "rkisp1_resizer_mainpath", 0]]
    assert kinds(HDMI) == kinds(ROUTED) == []
    assert kinds(HDMI.replace("field:none", "field:alternate", 1)) == ["link-mismatch"]
    assert kinds(re.sub(r"\[dv.detect[^]]*]", "[dv.query:no-link]", HDMI)) == ["no-signal"]
    assert kinds(re.sub(r"(dv.detect\S+) 1280", r"\1 1920", HDMI)) == ["timings-mismatch"]
    assert kinds(HDMI.replace("ENABLED,IMMUTABLE", "")) == ["no-enabled-route"]
    assert kinds(re.sub(r"device node name /dev/v4l-subdev\d+", "", HDMI, count=0).replace("device node name /dev/video0", "")) == ["missing-node"]
    assert "no-links" in kinds("- entity 1: lone (1 pad, 0 link)\ntype V4L2 subdev subtype Sensor\npad0: Source\n")


def test_check_compares_each_stream_and_only_notes_colorimetry():
    extra = "[stream:1 fmt:Y8_1X8/{}x1]\n"
    streams = ROUTED.replace('<- "crossbar":3', extra.format(8) + '<- "crossbar":3').replace('-> "mxc_isi.0":0', extra.format(9) + '-> "mxc_isi.0":0')
    assert [(problem["source"], problem["stream"]) for problem in findings(streams)] == [("crossbar", 1)]
    recoloured = HDMI.replace("colorspace:smpte170m", "colorspace:rec709", 1)
    assert kinds(recoloured) == [] and [note["kind"] for note in findings(recoloured, "notes")] == ["colorimetry"]


def test_the_oldest_notation_is_read():
    dump = ("- entity 1: cam (1 pad, 1 link)\ntype V4L2 subdev subtype Unknown\ndevice node name /dev/v4l-subdev0\n"
            "pad0: Output [SGRBG10 752x480 (1,5)/752x480]\n-> 'ccdc':pad0 [ACTIVE]\n"
            "- entity 2: ccdc (1 pad, 1 link)\ntype V4L2 subdev subtype Unknown\n"
            "pad0: Input [SGRBG10 4096x4096]\n<- 'cam':pad0 [ACTIVE]\n")
    assert ["cam", 0, "ccdc", 0] in mismatches(dump)


def test_a_dump_cut_anywhere_says_so():
    for end in range(HDMI.index("Device topology"), len(HDMI.rstrip()), 7):
        status, _, complaint = run(HDMI[:end], "check")
        assert status == 2 and "cut short" in complaint, (end, complaint)
    assert '"tc358743 0-000f"' in run(HDMI[HDMI.index("- entity 1:"):HDMI.index("- entity 5:")], "list")[2]


def test_damage_is_refused_with_its_line():
    for damaged in (HDMI.replace("/1280x720", "/1280y720", 1), HDMI.replace("pad1: Source\n", "", 1),
                    HDMI.replace("(1 pad, 1 link)", "(1 pad; 1 link)", 1), HDMI.replace("[ENABLED,", "[ENABELD,", 1)):
        status, _, complaint = run(damaged, "check")
        assert status == 2 and re.search(r"Line \d+|cut short", complaint), complaint


def test_a_field_is_read_or_refused_but_never_dropped():
    for marked in ("**field:alternate**", "fie=\nld:alternate", "field=3Aalter=\nnate"):
        assert kinds(HDMI.replace("field:none", marked, 1)) == ["link-mismatch"], marked
    status, _, complaint = run(HDMI.replace("field:none", "fie=ld:alternate", 1), "check")
    assert status == 2 and "cannot be read" in complaint, complaint


def test_an_underlined_heading_is_no_sign_of_quoted_printable():
    assert "gain=41" in cameras("My dump\n=======\n" + HDMI.replace("tc358743 0-000f", "gain=41"))


def test_what_is_no_dump_is_refused():
    for data, words in ((b"", "not a dump"), (b"hello\n", "not a dump"), (bytes(range(256)) * 9, "not a dump"),
                        (HDMI.encode() + b" " * (16 << 20), "limit of 16 MB")):
        status, output, complaint = run(data, "list")
        assert (status, output) == (2, "") and words in complaint, complaint
    endless = subprocess.run([sys.argv[1], "list", "--from", "/dev/zero"], capture_output=True, text=True)
    assert endless.returncode == 2 and "16 MB" in endless.stderr


def test_bad_usage_exits_with_2():
    for arguments in ([], ["frob"], ["list", "x"], ["plan"], ["graph", "--json"], ["--frob"], ["plan", "nobody"],
                      ["plan", "tc358743", "%%%"], ["list", "--via", "x"], ["list", "-d", "nothing"]):
        status, _, complaint = run(HDMI, *arguments)
        assert status == 2 and complaint, arguments
    assert re.fullmatch(r"v4l2mc-inspect [\d.]+\n", run("", "--version")[1]) and "plan CAMERA" in run("", "--help")[1]


def run_script(script):
    """Returns the last argument of each media-ctl call."""
    with tempfile.TemporaryDirectory() as folder:
        stand_in = Path(folder, "media-ctl")
        stand_in.write_text('#!/bin/sh\nprintf "%s\\n" "$4"\n')
        stand_in.chmod(0o755)
        done = subprocess.run(["sh"], input=script, cwd=folder, text=True, capture_output=True, check=True,
                              env={"PATH": f"{folder}:{os.environ['PATH']}"})
        assert os.listdir(folder) == ["media-ctl"]
        return done.stdout.splitlines()


def test_plan_from_a_dump_switches_the_links():
    script = run(ISP, "plan", "ov5640", "--capture", "rkisp1_selfpath")[1]
    calls = run_script(script)
    assert calls[:2] == ['"imx219 0-0010":0->"rkisp1_csi":0[0]', '"ov5640 0-003c":0->"rkisp1_csi":0[1]'], calls
    assert '"rkisp1_isp":2->"rkisp1_resizer_selfpath":0[1]' in calls and "Formats need the device" in script


def test_names_stay_text():
    for name in HOSTILE:
        dump = ISP.replace("ov5640 0-003c", name).replace("rkisp1_isp", name + "!")
        assert name in cameras(dump)
        for arguments in (["list"], ["list", "--json"], ["check"], ["check", "--json"], ["graph"], ["plan", name]):
            assert re.search("[\0-\t\x0b-\x1f\x7f-\x9f\u202e]", "".join(run(dump, *arguments)[1:])) is None, arguments
        assert any(re.fullmatch(rf'("{re.escape(name)}"|\d+):0->"rkisp1_csi":0\[1]', call) for call in run_script(run(dump, "plan", name)[1]))


def test_graph_marks_the_route_and_the_fault():
    if not shutil.which("dot"):
        raise Skip("Graphviz is not installed")
    for name in HOSTILE[:3] + ["&lt; \\N"]:
        drawn = json.loads(subprocess.run(["dot", "-Tjson"], input=run(ISP.replace("rkisp1_csi", name), "graph")[1],
                                          text=True, capture_output=True, check=True).stdout)
        assert name in [step.get("text") for node in drawn["objects"] for step in node["_ldraw_"]], name
        faults = [edge["label"] for edge in drawn["edges"] if edge.get("penwidth") == "3"]
        assert len(faults) == 1 and "into" in faults[0] and sum(edge.get("penwidth") == "2" for edge in drawn["edges"]) == 3


if __name__ == "__main__":
    sys.exit(run_tests("inspect", globals()))
