#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Whatever follows v4l2src must follow v4l2mcsrc, on a camera that both can drive. Prints TAP."""
import subprocess
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

SMALL = "video/x-raw,width=320,height=180"
TO_I420 = f"{SMALL} ! videoconvert ! video/x-raw,format=I420"
TAILS = [
    "fakesink",
    "fakevideosink",
    "queue ! fakesink sync=true",
    "identity ! queue leaky=downstream ! fakesink",
    "video/x-raw,format=YUY2,width=640,height=360,framerate=15/1 ! fakesink",
    "video/x-raw,width=[1,400] ! filesink location=/dev/null",
    "video/x-raw,pixel-aspect-ratio=1/1,interlace-mode=progressive,height=180 ! fakesink",
    "video/x-bayer,format=bggr,width=320 ! bayer2rgb ! fakesink",
    f"{SMALL} ! videoconvert ! video/x-raw,format=RGBA ! fakesink",
    f"{SMALL} ! videoconvert ! video/x-raw,format=GRAY8 ! fakesink",
    f"{SMALL} ! videoconvert ! video/x-raw,format=I420,colorimetry=bt709 ! fakesink",
    "videoscale ! video/x-raw,width=300,height=200 ! fakesink",
    "videoscale add-borders=true ! video/x-raw,width=200,height=200,pixel-aspect-ratio=1/1 ! fakesink",
    "videoconvert ! videoscale ! video/x-raw,format=BGR,width=224,height=224 ! fakesink",
    "videoconvertscale ! video/x-raw,format=GBR,width=640,height=360 ! fakesink",
    "videorate ! fakesink",
    "videorate ! video/x-raw,framerate=7/1,width=320 ! fakesink",
    "videorate drop-only=true max-rate=10 ! video/x-raw,width=320 ! fakesink",
    "videorate ! videoscale ! videoconvert ! video/x-raw,format=I420,width=160,height=90,framerate=24000/1001 ! fakesink",
    f"{SMALL} ! videocrop left=10 top=10 ! fakesink",
    f"{SMALL} ! aspectratiocrop aspect-ratio=1/1 ! fakesink",
    f"{SMALL} ! videobox left=-8 ! fakesink",
    f"{SMALL} ! videoflip method=clockwise ! fakesink",
    f"{SMALL} ! videobalance saturation=0 ! fakesink",
    f"{SMALL} ! deinterlace ! fakesink",
    f"{SMALL} ! timeoverlay ! fakesink",
    f"{SMALL} ! imagefreeze num-buffers=3 ! fakesink",
    f"{SMALL} ! jpegenc ! multifilesink location=/dev/shm/still-%d.jpg max-files=1",
    f"{SMALL} ! jpegenc ! multipartmux ! fakesink",
    f"{SMALL} ! jpegenc ! avimux ! fakesink",
    f"{SMALL} ! videoconvert ! pngenc snapshot=true ! fakesink",
    f"{SMALL} ! videoconvert ! x264enc tune=zerolatency speed-preset=ultrafast ! h264parse ! mp4mux ! filesink location=/dev/shm/a.mp4",
    f"{SMALL} ! x264enc tune=zerolatency speed-preset=ultrafast ! mpegtsmux ! fakesink",
    f"{TO_I420} ! x264enc tune=zerolatency speed-preset=ultrafast ! flvmux streamable=true ! fakesink",
    f"{TO_I420} ! x264enc tune=zerolatency speed-preset=ultrafast ! rtph264pay ! fakesink",
    f"{TO_I420} ! x264enc tune=zerolatency speed-preset=ultrafast ! h264parse ! splitmuxsink location=/dev/shm/part%d.mp4",
    f"{SMALL} ! videoconvert ! vp8enc deadline=1 ! webmmux ! fakesink",
    f"{SMALL} ! videoconvert ! theoraenc ! oggmux ! fakesink",
    f"{SMALL} ! matroskamux ! fakesink",
    f"{SMALL} ! y4menc ! fakesink",
    f"{SMALL} ! rtpvrawpay ! fakesink",
    f"{TO_I420} ! jpegenc ! rtpjpegpay ! fakesink",
    "tee name=t t. ! queue ! video/x-raw,width=320 ! fakesink t. ! queue ! videoconvert ! jpegenc ! fakesink",
    f"{SMALL} ! compositor ! fakesink",
    f"{SMALL} ! queue ! compositor name=c ! fakesink videotestsrc is-live=true num-buffers=3 ! {SMALL} ! c.",
    "input-selector ! video/x-raw,width=320 ! fakesink",
    f"appsink caps={SMALL},format=RGB wait-on-eos=false drop=true max-buffers=1",
    "decodebin ! videoconvert ! fakesink",
    f"{SMALL} ! decodebin3 ! fakesink",
    f"{SMALL} ! intervideosink",
]
# Xlib and the GL driver do not outlive a pipeline well, so each of these gets a process.
DISPLAY_TAILS = [
    f"{SMALL} ! videoconvert ! autovideosink",
    f"{SMALL} ! videoconvert ! ximagesink",
    f"{SMALL} ! glupload ! glcolorconvert ! gldownload ! video/x-raw,format=RGBA ! fakesink",
    f"{SMALL} ! glimagesink",
]


def failure(source, tail):
    """None if frames passed, and the pipeline came to its end."""
    if tail in DISPLAY_TAILS:
        done = subprocess.run(["timeout", "--foreground", "90", "gst-launch-1.0", "--no-fault", source, "num-buffers=3", "!", *tail.split()],
                              capture_output=True, text=True)
        return f"status {done.returncode}: {done.stderr[-300:]}" if done.returncode else None

    frames = []
    try:
        pipeline = Gst.parse_launch(f"{source} name=source num-buffers=3 ! {tail}")
    except GLib.Error as error:
        return error.message
    pipeline.get_by_name("source").get_static_pad("src").add_probe(
        Gst.PadProbeType.BUFFER, lambda *_: frames.append(1) or Gst.PadProbeReturn.OK)
    pipeline.set_state(Gst.State.PLAYING)
    end = pipeline.get_bus().timed_pop_filtered(90 * Gst.SECOND, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)
    if not end or end.type == Gst.MessageType.ERROR:
        return end.parse_error()[0].message if end else "it did not end"
    return None if frames else "no frame"


def main():
    Gst.init([])
    failed = False
    for tail in DISPLAY_TAILS + TAILS:
        ours = failure("v4l2mcsrc", tail)
        theirs = ours and failure("v4l2src", tail)
        if theirs and "no element" not in theirs:
            print(f"ok - tail: {tail} # SKIP v4l2src fails too: {theirs[:80]}", flush=True)
        else:
            print(f"not ok - tail: {tail}\n# {ours!r}" if ours else f"ok - tail: {tail}", flush=True)
            failed |= bool(ours)
    return failed


if __name__ == "__main__":
    sys.exit(main())
