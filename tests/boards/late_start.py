#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Brings all cameras to READY, and starts each once the one before gives frames: late_start.py CAPS CAMERA..."""
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init([])
pipelines = [Gst.parse_launch(f'v4l2mcsrc camera="{camera}" ! {sys.argv[1]} ! appsink name=sink sync=false drop=true max-buffers=1')
             for camera in sys.argv[2:]]
for pipeline in pipelines:
    pipeline.set_state(Gst.State.READY)
for pipeline in pipelines:
    pipeline.set_state(Gst.State.PLAYING)
    assert pipeline.get_by_name("sink").emit("try-pull-sample", 60 * Gst.SECOND), pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR).parse_error()
for pipeline in pipelines:
    pipeline.set_state(Gst.State.NULL)
