#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs in the lab's guest. Lists and streams each sensor, and prints its result as JSON after an @.

usage: guest.py DRIVER@ADDRESS...   in the order of their slots
"""
import array
import configparser
import fcntl
import json
import re
import struct
import subprocess
import sys
import time
from collections.abc import Callable
from io import FileIO
from pathlib import Path
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

G_FMT, G_FRAME_INTERVAL, G_EXT_CTRLS = 0xC0585604, 0xC0305615, 0xC0205647
QUERYCTRL = 0xC0445624
EXPOSURE, GAIN, ANALOGUE_GAIN = 0x980911, 0x980913, 0x9E0903
VBLANK, HBLANK, PIXEL_RATE = 0x9E0901, 0x9E0902, 0x9F0902
RATE_TOLERANCE = 0.02
KERNEL_TROUBLE = re.compile(r"Oops|BUG:|WARNING:|divide error")
PROBE_PATIENCE_S = 20
SLOWEST_PLAUSIBLE = 0.01

Sensor = configparser.SectionProxy
Result = dict[str, Any]


def call(node: FileIO, request: int, argument: bytes) -> bytes | None:
    try:
        return fcntl.ioctl(node, request, argument)
    except OSError:
        return None


def control(node: FileIO, number: int) -> int | None:
    value = array.array("I", [number, 0, 0, 0, 0])
    asked = struct.pack("IIIiI4xQ", 0, 1, 0, 0, 0, value.buffer_info()[0])
    return value[3] + (value[4] << 32) if call(node, G_EXT_CTRLS, asked) else None


def control_range(subdevs: list[str], *numbers: int) -> tuple[int, ...] | None:
    """The least, most, step and default of the first of these controls that the sensor has."""
    for number in numbers:
        for path in subdevs:
            with open(path, "rb", buffering=0) as node:
                if answer := call(node, QUERYCTRL, struct.pack("I64x", number)):
                    return struct.unpack_from("4i", answer, 40)
    return None


def timed_rate(subdevs: list[str], sensor: Sensor) -> tuple[float | None, str]:
    """The sensor's rate, read past the product: by its blanking, else by its frame interval."""
    by_interval: tuple[float | None, str] = None, "nothing: it tells none"
    for path in subdevs:
        with open(path, "rb", buffering=0) as node:
            pixel_rate, hblank, vblank = (control(node, number) for number in (PIXEL_RATE, HBLANK, VBLANK))
            if pixel_rate and hblank is not None and vblank is not None and "false-blanking" not in sensor:
                width, height = struct.unpack_from("II", fcntl.ioctl(node, G_FMT, struct.pack("II80x", 1, 0)), 8)
                rate = pixel_rate / ((width + hblank) * (height + vblank))
                return (rate, "blanking") if rate > SLOWEST_PLAUSIBLE else (None, "nothing: its pixel rate is absurd")
            answer = call(node, G_FRAME_INTERVAL, bytes(48))
            numerator, denominator = struct.unpack_from("II", answer, 4) if answer else (0, 0)
            if numerator and denominator:
                by_interval = denominator / numerator, "frame interval"
    return by_interval


def stream(media: str, caps: Gst.Caps, subdevs: list[str], sensor: Sensor, result: Result) -> str:
    told_before, _ = timed_rate(subdevs, sensor)
    pipeline = Gst.parse_launch(f"v4l2mcsrc media-device={media} timeout=8000000000 ! capsfilter name=filter !"
                                " appsink name=sink sync=false max-buffers=1 drop=true")
    sink, bus = pipeline.get_by_name("sink"), pipeline.get_bus()
    pipeline.get_by_name("filter").props.caps = caps
    pipeline.set_state(Gst.State.PLAYING)
    frames: list[Gst.Caps] = []
    error = None
    while len(frames) < 3 and not (error := bus.pop_filtered(Gst.MessageType.ERROR)):
        if sample := sink.emit("try-pull-sample", Gst.SECOND // 10):
            frames.append(sample.get_caps())
    timed, result["witness"] = timed_rate(subdevs, sensor)
    pipeline.set_state(Gst.State.NULL)
    if error:
        result["problems"].append(f"{caps.to_string()[:90]}: {error.parse_error()[0].message[:300]}")
        return "failed"

    got = frames[0].get_structure(0)
    _, numerator, denominator = got.get_fraction("framerate")
    rate = numerator / denominator
    mode = f"{got.get_string('format') or got.get_name()} {got.get_int('width')[1]}x{got.get_int('height')[1]}"
    if timed and (rate or told_before) and abs(rate / timed - 1) > RATE_TOLERANCE:
        result["problems"].append(f"{mode}: the caps say {rate:.4g} frames a second, the sensor {timed:.4g}")
    return f"{mode} at {rate:.4g}" if rate else mode


def extreme(caps: Gst.Caps, goal: int, choose: Callable[..., Gst.Structure]) -> Gst.Caps:
    """The advertised mode at that end of the sizes."""
    modes = []
    for index in range(caps.get_size()):
        mode = caps.get_structure(index).copy()
        mode.fixate_field_nearest_int("width", goal)
        mode.fixate_field_nearest_int("height", goal)
        mode.remove_field("framerate")
        modes.append(mode)
    return Gst.Caps.from_string(choose(modes, key=lambda mode: mode.get_int("width")[1] * mode.get_int("height")[1]).to_string())


def find_subdevs(address: str) -> list[str]:
    while True:
        nodes = [f"/dev/{node.name}" for node in Path("/sys/class/video4linux").glob("v4l-subdev*")
                 if (node / "device").resolve().name.endswith(f"-{address}")]
        if nodes or time.monotonic() > PROBE_PATIENCE_S:
            return nodes
        time.sleep(0.2)


def describe_state(media: str, subdevs: list[str]) -> str:
    return subprocess.getoutput(f"media-ctl -d {media} -p" + "".join(f"; v4l2-ctl -d {node} -l | grep -v volatile" for node in subdevs))


def examine(slot: int, address: str, sensor: Sensor) -> Result:
    result: Result =  {"problems": []}
    media = f"platform:{0x30000000 + slot * 0x10000:x}.csi"
    if not (subdevs := find_subdevs(address)):
        log = subprocess.getoutput(f"dmesg | grep -e -{address}: | grep -v dummy | tail -n 2")
        return {"problems": [f"it did not probe: {log}"]}

    logged = len(subprocess.getoutput("dmesg"))
    # Opening a video node powers the sensor, at which s5k5baf settles its interval.
    subprocess.getoutput("v4l2-ctl --list-devices")
    result["ranges"] = [control_range(subdevs, EXPOSURE), control_range(subdevs, ANALOGUE_GAIN, GAIN)]
    before = describe_state(media, subdevs)
    listing = subprocess.run(["v4l2mc-inspect", "list", "--json", "-d", media], capture_output=True, text=True)
    if changes := {line for line in set(describe_state(media, subdevs).split("\n")) ^ set(before.split("\n"))
                   if line.split()[:1] != [sensor.get("narrows")]}:
        result["problems"].append(f"listing it changed its state: {sorted(' '.join(line.split()) for line in changes)}")
    cameras = json.loads(listing.stdout)["cameras"] if listing.returncode == 0 else []
    caps = Gst.Caps.from_string(cameras[0].get("caps", "EMPTY")) if len(cameras) == 1 else None
    if caps and not caps.is_empty():
        asked = Gst.Caps.new_any(), extreme(caps, 1, min), extreme(caps, 32768, max)
        result["modes"] = [stream(media, each, subdevs, sensor, result) for each in asked]
    else:
        result["problems"].append(f"it is not listed with caps: {listing.stderr}{[camera.get('error') for camera in cameras]}")
    troubles = [line for line in subprocess.getoutput("dmesg")[logged:].splitlines() if KERNEL_TROUBLE.search(line)]
    result["problems"] += [line for line in troubles if not any(name in line for name in sensor.get("own-warnings", "").split())][:1]
    return result


Gst.init([])
table = configparser.ConfigParser(interpolation=None)
table.read(Path(__file__).with_name("sensors.ini"))
for slot, chip in enumerate(sys.argv[1:]):
    name, address = chip.split("@")
    result = examine(slot, address, table[name])
    print(f"@{json.dumps([name, result])}", flush=True)
