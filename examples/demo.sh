#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Installs what is missing, builds the plugin and saves picture.png through it: from this machine's
# camera if it has one, else from the raw frames of Linux's virtual camera in QEMU.
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/../tools/common.sh"

# capture PICTURE CAPS ISP [CAMERA]
capture() {
  local picture=$1 caps=$2 isp=$3 camera=${4:-} log
  echo "== The device monitor's entry"
  timeout 60 gst-device-monitor-1.0 Video/Source |
    awk -v RS='Device found:' -v camera="$camera" '/v4l2mcsrc/ && $0 ~ camera && !shown++'
  # A camera's own auto-exposure needs some frames to settle, so only the last is kept.
  log=$(gst-launch-1.0 -v v4l2mcsrc timeout=30000000000 num-buffers=30 ${camera:+"camera=$camera"} "isp=$isp" ! "$caps" \
    ! videoconvert ! pngenc compression-level=1 ! multifilesink location="${picture//%/%%}") || return
  echo "== The applied route"
  sed -n 's/.*: route = //; /^"/p' <<< "$log"
}

if [[ ${1:-} == --in-guest ]]; then
  # shellcheck source=tests/boards/guest.sh
  . "$top/tests/boards/guest.sh" "$top/build" multifile png videoconvertscale
  capture /mnt/picture.png video/x-raw,format=RGB,width=640,height=480 software "Sensor B"
  exit
fi

need "${build_packages[@]}" "${run_packages[@]}"
build "$top/build" || die "the build failed"
export GST_PLUGIN_PATH=$top/build/gst/v4l2mc

if [[ $("$top/build/gst/inspect/v4l2mc-inspect" list 2>&1 || true) == *gst-launch* ]]; then
  capture "$PWD/picture.png" video/x-raw auto
else
  echo "No camera here, so this uses vimc in QEMU."
  "$top/tests/lab/lab" prepare quick
  LAB_OUT=$PWD "$top/tests/lab/lab" run quick "$(printf '%q' "$top/examples/demo.sh") --in-guest"
fi
echo "Saved $PWD/picture.png"
