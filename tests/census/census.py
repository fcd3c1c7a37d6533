#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Puts each sensor driver behind a receiver in the lab, has guest.py examine it, and prints TAP.

usage: census.py BUILD [DRIVER...]
It also writes BUILD/census.md, which is docs/census.md.
"""
import configparser
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
LAB = HERE.parent / "lab/lab"
SENSORS_A_BOOT = 9
CLOCK_NAMES = ["xclk", "xvclk", "inck", "mclk", "extclk", "eclk", "clk"]

RECEIVERS = {
    "unicam": """compatible = "brcm,bcm2835-unicam"; reg = <{at} 0x800>, <({at} + 0x1000) 4>; reg-names = "unicam", "cmi";
        clocks = <&bus>, <&bus>; clock-names = "lp", "vpu"; brcm,num-data-lanes = <4>; port {{ {endpoint} }};""",
    "imx7": """compatible = "fsl,imx7-csi"; reg = <{at} 0x1000>; clocks = <&bus>; clock-names = "mclk";
        port {{ {endpoint} }};""",
    "sun6i": """compatible = "allwinner,sun8i-v3s-csi"; reg = <{at} 0x1000>; resets = <&soc>;
        clocks = <&bus>, <&mod>, <&bus>; clock-names = "bus", "mod", "ram";
        ports {{ CELLS port@0 {{ reg = <0>; {endpoint} }}; }};""",
}
FRAME_CLOCKS = {
    "unicam": """lab,period-us = <16667>; lab,gate = <{at} 1>; lab,steps = <({at} + 4) 0x4000 0  ({at} + 0x104) 1 {line}
        ({at} + 4) 0x4000 0  ({at} + 0x104) 2 {line}>;""",
    "imx7": """lab,period-us = <33333>; lab,gate = <({at} + 0x48) 0x80000000>;
        lab,steps = <({at} + 0x18) 0x80000 {line}  ({at} + 0x18) 0x100000 {line}>;""",
    "sun6i": """lab,period-us = <16667>; lab,gate = <({at} + 0x70) 2>;
        lab,steps = <({at} + 0x74) 0x80 {line}  ({at} + 0x74) 2 {line}>;""",
}

PAGE_HEAD = """# Census of sensor drivers

<!-- tests/run.sh --census writes this page as build/census.md. -->

The census puts each sensor driver of Linux 6.12 behind an emulated receiver in QEMU. It lists the camera and streams three
modes: the one that free caps give, the smallest and the largest. It checks each rate against what the driver says of its
timing, and looks for warnings in `dmesg`. No real sensor takes part, so it shows that the drivers are used correctly, and says
nothing of the picture.

{passed} of the {tried} drivers that can be made to probe pass. The ov8865 driver has a fault that we cannot undo: once any format
has been set or tried, it reports a narrower range for the exposure.
"""

Sensor = configparser.SectionProxy
Results = dict[str, dict[str, Any]]  # guest.py's, by driver


def hertz(megahertz: str) -> int:
    return round(float(megahertz) * 1e6)


def address(sensor: Sensor, slot: int) -> int:
    return int(sensor.get("address", hex(0x10 + slot)), 16)


def describe(sensor: Sensor, slot: int) -> str:
    """A sensor with an I2C bus, a receiver and a frame clock of its own. """
    lanes = " ".join(str(lane + 1) for lane in range(sensor.getint("lanes")))
    bus = f"bus-type = <4>; data-lanes = <{lanes}>;" if lanes else "PARALLEL"
    links = " ".join(str(hertz(link)) for link in sensor.get("links", "").split())
    receiver = sensor.get("receiver", "unicam" if lanes else "imx7")
    place: dict[str, Any] = {"at": hex(0x30000000 + slot * 0x10000), "line": slot + 1,
             "endpoint": f"in{slot}: endpoint {{ remote-endpoint = <&out{slot}>; {bus} }};"}
    gpios = " ".join(f"{name}-gpios = <&soc {4 * slot + line} 0>;" for line, name in enumerate(["reset", "powerdown", "enable"]))
    return f"""/ {{
        CLOCK(clock{slot}, {hertz(sensor["clock"])})
        csi@{place["at"][2:]} {{ interrupts = <{slot + 1}>; {RECEIVERS[receiver].format(**place)} }};
        frames-{slot} {{ compatible = "lab,clock"; {FRAME_CLOCKS[receiver].format(**place)} }};
        i2c-{slot} {{ compatible = "lab,i2c"; CELLS {sensor.name}@{address(sensor, slot):x} {{
            compatible = "{sensor.get("compatible", f"lab,{sensor.name}")}"; reg = <{address(sensor, slot)}>; {gpios}
            clocks = <{f"&clock{slot} " * len(CLOCK_NAMES)}>; clock-names = {json.dumps(CLOCK_NAMES)[1:-1]};
            clock-frequency = <{hertz(sensor["clock"])}>; {sensor.get("node", "")}
            lab,address-bytes = <{sensor.get("address-bytes", "2")}>; lab,value-bytes = <{sensor.get("value-bytes", "1")}>;
            lab,fixed = <{sensor.get("registers", "")}>;
            port {{ out{slot}: endpoint {{ remote-endpoint = <&in{slot}>; {bus} {sensor.get("endpoint", "")}
                {f"link-frequencies = /bits/ 64 <{links}>;" if links else ""} }}; }};
        }}; }};
    }};\n"""


def examine(build: Path, sensors: list[Sensor]) -> Results:
    """Results by driver. A sensor that takes the kernel down fails, and the rest get a new boot."""
    with tempfile.NamedTemporaryFile("w", suffix=".dts") as tree:
        tree.write('#include "soc.dtsi"\n#include "parts.dtsi"\n'
                   '/ { CLOCK(mod, 297000000) volt: volt { compatible = "regulator-fixed"; regulator-name = "v"; }; };\n')
        tree.writelines(describe(sensor, slot) for slot, sensor in enumerate(sensors))
        tree.flush()
        names = [sensor.name for sensor in sensors]
        chips = [f"{sensor.name}@{address(sensor, slot):04x}" for slot, sensor in enumerate(sensors)]
        run = subprocess.run([LAB, "run", tree.name, f"exec bash -c '. \"$0\" \"$1\" app && exec \"${{@:2}}\"' "
                              f"'{HERE.parent}/boards/guest.sh' '{build}' '{HERE}/guest.py' {' '.join(chips)}"],
                             env=os.environ | {"LAB_KERNEL": "census", "LAB_ARGS": "oops=panic", "LAB_TIMEOUT": "600"},
                             capture_output=True, text=True, errors="replace")
    results = dict(json.loads(line) for line in re.findall(r"(?m)^@(.*)$", run.stdout))
    if len(results) < len(sensors):
        results[names[len(results)]] = {"problems": ["the guest died: " + " ".join((run.stdout + run.stderr).split())[-200:]]}
    return results | (examine(build, sensors[len(results):]) if len(results) < len(sensors) else {})


def unlisted_drivers(known: Iterable[str]) -> list[str]:
    config = Path(os.environ["V4L2MC_CACHE"], "census/census.config").read_text()
    drivers = {name.lower().replace("_", "-") for name in re.findall(r"CONFIG_VIDEO_(\w+)=y", config)}
    return sorted(name for name in drivers - set(known) if not name.endswith(("-pll", "-lib", "sun6i-csi")))


def describe_ranges(results: Results) -> Iterator[str]:
    """The rows of tests/algorithms/census-ranges.inc."""
    yield "/* The sensor drivers of Linux 6.12: least, most, step and default of the exposure, and of the gain."
    yield " * tests/run.sh --census writes this as build/census-ranges.inc. */"
    for name, result in sorted(results.items()):
        if all(ranges := result.get("ranges", [None])):
            yield f'{{ "{name}", ' + ", ".join(f"{{ {', '.join(map(str, each))} }}" for each in ranges) + " },"


def main(directory: str, *wanted: str) -> bool:
    build = Path(directory).resolve()
    table = configparser.ConfigParser(interpolation=None)
    table.read(HERE / "sensors.ini")
    names = wanted or table.sections()
    sensors = [table[name] for name in names if "left-out" not in table[name]]
    results = {name: {"problems": ["sensors.ini lacks it"]} for name in unlisted_drivers(table)}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        batches = [sensors[first:first + SENSORS_A_BOOT] for first in range(0, len(sensors), SENSORS_A_BOOT)]
        for batch in pool.map(lambda batch: examine(build, batch), batches):
            results |= batch

    rows = [PAGE_HEAD.format(passed=sum(not result["problems"] for result in results.values()), tried=len(results)),
            "| Driver | Free caps | Smallest | Largest | Rate checked against |", "|---|---|---|---|---|"]
    for name, result in sorted(results.items()):
        print(f"{'not ok' if result['problems'] else 'ok'} - census: {name}", *result["problems"], sep="\n#   ")
        rows.append(f"| {name} | {' | '.join(result.get('modes', ['failed'] * 3))} | {result.get('witness', '')} |")
    rows += ["", "| Left out | Because |", "|---|---|"]
    for name in names:
        if "left-out" in table[name]:
            print(f"ok - census: {name} # SKIP {table[name]['left-out']}")
            rows.append(f"| {name} | {table[name]['left-out']} |")
    (build / "census.md").write_text("\n".join(rows) + "\n")
    (build / "census-ranges.inc").write_text("\n".join(describe_ranges(results)) + "\n")
    return any(result["problems"] for result in results.values())


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
