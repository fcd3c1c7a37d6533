#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs in the lab's guest: pipelines.py COUNT CAMERA...

Generates pipelines from fixed seeds, and prints what each did as a line of JSON.
"""
import json
import random
import re
import sys
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

SIZES = [(640, 480), (1280, 720), (320, 240), (800, 600), (1920, 1080), (299, 299), (224, 224), (642, 362), (480, 640)]
FORMATS = ["UYVY", "YUY2", "NV12", "BGRx", "RGB", "YVYU", "GRAY8"]
MARGINS = ["crop-left=100 crop-top=100", "crop-left=64 crop-right=64 crop-top=32", "crop-left=320 crop-top=240 crop-bottom=16"]


def generate(dice: random.Random, cameras: list[str]) -> tuple[str, str]:
    """The source's properties, and the caps."""
    properties = [f"camera={dice.choice(cameras)}"]
    caps = ["video/x-raw" if dice.random() < 0.85 else "video/x-bayer"]
    if caps == ["video/x-raw"] and dice.random() < 0.6:
        caps.append(f"format={dice.choice(FORMATS)}")
    if dice.random() < 0.8:
        caps.append("width={},height={}".format(*dice.choice(SIZES)))
    if dice.random() < 0.25:
        caps.append(f"framerate={dice.choice([15, 30])}/1")
    if dice.random() < 0.4:
        properties.append(dice.choice(MARGINS))
    if dice.random() < 0.1:
        properties.append("extra-controls=c,exposure=5000")
    return " ".join(properties), ",".join(caps)


def run(properties: str, caps: str, links_in_ready: bool) -> dict[str, Any]:
    pipeline, source = Gst.Pipeline(), Gst.parse_launch(f"v4l2mcsrc num-buffers=1 timeout={3 * Gst.SECOND} {properties}")
    sink = Gst.ElementFactory.make("fakesink")
    warnings, outcome = [], dict[str, Any](error="it does not link")
    pipeline.add(source)
    pipeline.add(sink)
    if links_in_ready:
        source.set_state(Gst.State.READY)
    if source.link_filtered(sink, Gst.Caps.from_string(caps)):
        pipeline.set_state(Gst.State.PLAYING)
        kinds = Gst.MessageType.EOS | Gst.MessageType.ERROR | Gst.MessageType.WARNING
        while (message := pipeline.get_bus().timed_pop_filtered(100 * Gst.SECOND, kinds)) and message.type == Gst.MessageType.WARNING:
            warnings.append(message.parse_warning()[0].message)
        if message and message.type == Gst.MessageType.EOS:
            outcome = describe(source, " ".join(warnings))
        else:
            outcome["error"] = message.parse_error()[0].message[:200] if message else "it does not end"
    pipeline.set_state(Gst.State.NULL)
    source.set_state(Gst.State.NULL)
    return outcome


def describe(source: Any, warnings: str) -> dict[str, Any]:
    caps = source.get_static_pad("src").get_current_caps().to_string()
    return {
        **dict(re.findall(r"(format|width|height|framerate)=\(\w+\)([^,]+)", caps)),
        "crops": re.findall(r"crop:\((?!0,0)\d+,\d+\)/\d+x\d+", source.props.route),
        "camera": re.search(r"/(\d+x\d+)", source.props.route)[1],  # type: ignore[index]
        "ignores_crop": "crop is ignored" in warnings,
        "scales_up": "scaled up" in warnings,
    }


def main() -> None:
    Gst.init([])
    for seed in range(int(sys.argv[1])):
        dice = random.Random(f"{seed} {sys.argv[2:]}")
        properties, caps = generate(dice, sys.argv[2:])
        links_in_ready = dice.random() < 0.3
        name = f"{properties} ! {caps}" + (" (linked in READY)" if links_in_ready else "")
        print(json.dumps([name, run(properties, caps, links_in_ready)]), flush=True)


if __name__ == "__main__":
    main()
