#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# The CPU time of a 1080p frame at rest, made by each hardware ISP and by isp=software.
# The guest's clock counts instructions. Two runs of different lengths cancel the start out.
#
# usage: hardware.sh [BOARD]...
set -euo pipefail
here=$(dirname "$(readlink -f "$0")")

# run ISP FRAMES: prints the milliseconds of CPU time. The kernel's share counts only against the hardware,
# since the lab paints its frames in interrupts, and most of those would hit the busy software ISP.
run() {
  local TIMEFORMAT='%3U %3S'
  { time gst-launch-1.0 -q v4l2mcsrc isp="$1" n-threads=1 num-buffers="$2" ! video/x-raw,format=NV12,width=1920,height=1080 ! fakesink > /dev/null 2>&1; } 2>&1 |
    awk -v isp="$1" '{ print 1000 * ($1 + (isp == "hardware") * $2) }'
}

per_frame() { awk -v short="$(run "$1" 30)" -v long="$(run "$1" $((30 + $2)))" -v frames="$2" 'BEGIN { print (long - short) / frames }'; }

if [[ ${1:-} == --in-guest ]]; then
  # shellcheck source=tests/boards/guest.sh
  . "$here/../boards/guest.sh" "$2"
  echo 30 > /sys/module/lightbox/parameters/light
  run hardware 1 > /dev/null
  awk -v board="$3" -v hardware="$(per_frame hardware 150)" -v software="$(per_frame software 30)" \
    'BEGIN { printf "%s: %.2f ms by the hardware, %.2f ms by isp=software, ratio %.3f\n", board, hardware, software, hardware / software }'
  exit
fi

# shellcheck source=tools/common.sh
. "$here/../../tools/common.sh"
(($#)) || set -- rk3399-imx219 imx8mp-isp-imx219 px30-imx219 rp1-imx219
export LAB_STEADY=1
for board; do
  if [[ $board == rp1-* ]]; then
    # Only Debian 13 has libpisp.
    "$top/tools/trixie.sh" build > /dev/null
    LAB_ROOT=$cache/trixie/root "$top/tests/lab/lab" run "$board" "/src/tests/bench/hardware.sh --in-guest /src/build $board"
  else
    need "${build_packages[@]}" "${run_packages[@]}" && build "$top/build" > /dev/null
    "$top/tests/lab/lab" run "$board" "$(printf '%q ' "$here/hardware.sh" --in-guest "$top/build" "$board")"
  fi
done
