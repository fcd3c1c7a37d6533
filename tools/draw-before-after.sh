#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Renews the README's picture: the test scene through bayer2rgb, through v4l2mcisp with no shading, denoising or
# sharpening, and through all of it after a calibration.
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/common.sh"

need "${build_packages[@]}" "${run_packages[@]}" gstreamer1.0-plugins-bad
build "$top/build" -Dtests=enabled -Dinspect=enabled
export GST_PLUGIN_PATH=$top/build/gst/v4l2mc
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
size=width=400,height=300,framerate=30/1
raw=video/x-bayer,format=rggb10le,$size

"$top/build/tests/shoot-scene" --paper > paper.raw
"$top/build/gst/inspect/v4l2mc-inspect" calibrate --raw paper.raw --caps "$raw" --output tuning.json
"$top/build/tests/shoot-scene" | split -d -b $((400 * 300 * 2)) - frame

# develop FILE ELEMENT...: keeps the last frame.
develop() {
  gst-launch-1.0 -q multifilesrc location=frame%02d "caps=$raw" ! "${@:2}" ! videoconvert ! video/x-raw,format=RGB \
    ! multifilesink "location=$1"
}
develop 0 v4l2mcunpack ! bayer2rgb
develop 1 v4l2mcisp lens-shading=0 denoise=off sharpness=0
develop 2 v4l2mcisp lens-shading=1 tuning-file=tuning.json

panels=()
for panel in 0 1 2; do
  panels+=(multifilesrc "location=$panel" num-buffers=1 "caps=video/x-raw,format=RGB,$size"
    ! imagefreeze num-buffers=1 ! "all.sink_$panel")
done
gst-launch-1.0 -q compositor name=all sink_1::xpos=400 sink_2::xpos=800 ! videoconvert ! video/x-raw,format=RGB \
  ! pngenc snapshot=true compression-level=9 ! filesink "location=$top/docs/before-after.png" "${panels[@]}"
