#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Takes a pipeline between all states, with and without waiting for frames. Fails on any error, and on
a buffer that comes before its caps and segment or that goes back in time."""
import itertools
import sys
import threading

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init([])
pipeline = Gst.parse_launch(f"v4l2mcsrc name=source ! {sys.argv[1]} ! fakesink sync=true async=false")
has_frame, faults, last_pts = threading.Event(), [], -1


def watch(pad, info):
    global last_pts
    pts = info.get_buffer().pts
    if not all(pad.get_sticky_event(kind, 0) for kind in (Gst.EventType.STREAM_START, Gst.EventType.CAPS, Gst.EventType.SEGMENT)):
        faults.append("a buffer before its events")
    if pts <= last_pts:
        faults.append(f"{pts} after {last_pts}")
    last_pts = pts
    has_frame.set()
    return Gst.PadProbeReturn.OK


def go(state):
    global last_pts
    assert pipeline.set_state(state) != Gst.StateChangeReturn.FAILURE and pipeline.get_state(60 * Gst.SECOND)[1] == state, state
    if state <= Gst.State.READY:
        last_pts = -1
    error = pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR)
    assert not error and not faults, error.parse_error() if error else faults


pipeline.get_by_name("source").get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, watch)
for _, lower, waits in itertools.product(range(3), (Gst.State.NULL, Gst.State.READY, Gst.State.PAUSED), (False, True)):
    has_frame.clear()
    go(Gst.State.PLAYING)
    assert not waits or has_frame.wait(60)
    go(lower)
    go(Gst.State.PAUSED)
    go(lower)
go(Gst.State.NULL)
