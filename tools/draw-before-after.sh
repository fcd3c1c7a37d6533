#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Renews the README's picture: one raw frame of the test scene, through bayer2rgb and through v4l2mcisp.
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/common.sh"

need "${build_packages[@]}" "${run_packages[@]}" gstreamer1.0-plugins-bad
build "$top/build" -Dtests=enabled
raw=$top/build/scene.raw
"$top/build/tests/shoot-scene" > "$raw"
frame=(multifilesrc "location=$raw" num-buffers=1
  "caps=video/x-bayer,format=rggb10le,width=480,height=360,framerate=1/1")

GST_PLUGIN_PATH=$top/build/gst/v4l2mc gst-launch-1.0 -q compositor name=both sink_1::xpos=480 ! videoconvert \
  ! video/x-raw,format=RGB ! pngenc snapshot=true compression-level=9 ! filesink "location=$top/docs/before-after.png" \
  "${frame[@]}" ! v4l2mcunpack ! bayer2rgb ! imagefreeze num-buffers=1 ! both.sink_0 \
  "${frame[@]}" ! v4l2mcisp ! video/x-raw,format=RGBA ! imagefreeze num-buffers=1 ! both.sink_1
