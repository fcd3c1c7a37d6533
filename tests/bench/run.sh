#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Measures v4l2mcsrc beside a media-ctl script with v4l2src and beside libcamerasrc, in turn in one boot
# of each virtual board, and then the element, the unpacker and the software ISP at native speed.
# $V4L2MC_PEER is the command that times libcamera's debayer; see bench/isp.c.
#
# usage: bench.sh [native | neon | BOARD]...
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/../../tools/common.sh"

(($#)) || set -- imx7-mux-ov5640 rkisp1-two-sensors vimc native neon
need "${build_packages[@]}" "${run_packages[@]}" python3
echo "$(sed -n '/^model name/{s/.*: //p; q}' /proc/cpuinfo), $(nproc) cores"

for subject; do
  if [[ $subject == native ]]; then
    build "$top/build" -Dtests=enabled >&2
    "$top/build/tests/bench-element"
    "$top/build/tests/bench-unpack"
    need gstreamer1.0-plugins-bad
    read -ra peer <<< "${V4L2MC_PEER:-}"
    GST_PLUGIN_PATH=$top/build/gst/v4l2mc "$top/build/tests/bench-isp" "${peer[@]}"
  elif [[ $subject == neon ]]; then
    need qemu-user llvm
    for architecture in arm64 armhf; do "$top/tools/cross-build.sh" "$architecture" tests/bench-kernels >&2; done
    "$top/tests/bench/neon.py" "$top"/build-{arm64,armhf}
  else
    "$top/tests/lab/lab" prepare boards
    "$top/tools/trixie.sh" build >&2
    LAB_TIMEOUT=3600 LAB_ROOT=$cache/trixie/root "$top/tests/lab/lab" run "$subject" \
      "/src/tests/bench/peers.sh /src/build $subject ${V4L2MC_ROUNDS:-5}" | "$top/tests/bench/report.py" "$subject"
  fi
done
