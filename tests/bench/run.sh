#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Prints the figures of docs/performance.md, which says what each subject measures.
# $V4L2MC_PEER may name a command that times libcamera's debayer; see isp.c.
#
# usage: run.sh [BOARD | counts | native | neon | picture | settling | hardware]...
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/../../tools/common.sh"

# rows_from BOARD PART: in the root of Debian 13, since only that has libpisp.
rows_from() {
  "$top/tools/trixie.sh" build >&2
  LAB_ROOT=$cache/trixie/root "$top/tests/lab/lab" run "$1" "/src/tests/boards/board.sh /src/build $1 $2" | grep -E '^(\||not ok)'
}

(($#)) || set -- imx7-mux-ov5640 rkisp1-two-sensors counts native neon picture settling hardware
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
  elif [[ $subject == picture ]]; then
    build "$top/build" -Dtests=enabled -Dinspect=enabled >&2
    GST_PLUGIN_PATH=$top/build/gst/v4l2mc PATH=$top/build/gst/inspect:$PATH "$top/build/tests/bench-picture"
  elif [[ $subject == counts ]]; then
    for board in rkisp1-two-sensors imx8mp-isi camss-sdm845; do rows_from "$board" counts; done
  elif [[ $subject == settling ]]; then
    for board in rk3399-imx219 imx8mp-isp-imx219 px30-imx219 rp1-imx219; do LAB_STEADY=1 rows_from "$board" settling; done
  elif [[ $subject == hardware ]]; then
    "$top/tests/bench/hardware.sh"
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
