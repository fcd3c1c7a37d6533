#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Runs in the lab's guest, and prints TAP: board.sh BUILD BOARD PART...
set -uo pipefail
here=$(dirname "$(readlink -f "$0")")
build=$1 board=${2/#quick/vimc}
# shellcheck source=tests/boards/guest.sh
. "$here/guest.sh" "$build" app
# shellcheck source=tests/support/tap.sh
. "$here/../support/tap.sh"
tap_prefix="$2$(grep -q lab_streams=1 /proc/cmdline && echo ' with streams')"
tap_prefix+=${V4L2MC_GSTREAMER:+ on the oldest GStreamer}
cd "$TMPDIR" || exit
cp "$here/edid.txt" .

mapfile -t cameras < <(case_field "$board" camera)
mapfile -t caps < <(case_field "$board" caps)

has_streamed() { (($(grep -c 'chain  ' launch.log) >= 10)); }

# streams ELEMENT...: ten frames must reach a sink behind them.
streams() {
  timeout 120 gst-launch-1.0 -v "$@" ! fakesink silent=false num-buffers=10 > launch.log && has_streamed
}

run_cases() {
  local order=$1 i
  for i in "${@:2}"; do
    check "$order: ${cameras[i]} ${caps[i]}" streams v4l2mcsrc camera="${cameras[i]}" ! "${caps[i]}"
  done
}

part_forward() {
  run_cases forward "${!cameras[@]}"
  check "free caps" streams v4l2mcsrc
}

part_reverse() {
  local order
  mapfile -t order < <(seq $((${#cameras[@]} - 1)) -1 0)
  run_cases reverse "${order[@]}"
}

# Allocators' caches are off, since they would look like a growing heap.
part_suite() {
  CK_TAP_LOG_FILE_NAME=- G_SLICE=always-malloc GLIBC_TUNABLES=glibc.malloc.tcache_count=0 \
    "$build/tests/on-board" "$board" || status=1
}

part_oldest() {
  check "it is 1.20" says '^GStreamer 1\.20\.' gst-launch-1.0 --version
  check "raw frames are developed" streams v4l2mcsrc camera='Sensor B' isp=software ! video/x-raw,format=NV12,width=320,height=240
}

part_sweep() { board=sweep-$board part_suite; }

part_light() { board=light-$board part_suite; }

part_settling() { board=settling-$board part_suite; }

part_lens() { board=lens-$board part_suite; }

script_streams() {
  local -A fourccs=([RGB]=RGB3 [RGB16]=RGBP [BGRx]=XR24 [YUY2]=YUYV [rggb]=RGGB [grbg]=GRBG [rggb10p]=pRAA
    [rggb16le]=RG16)
  local before node size format
  before=$(media-ctl -p)
  v4l2mc-inspect plan "$1" "$2" > plan.sh && [[ $(media-ctl -p) == "$before" ]] && node=$(sh plan.sh) || return
  size=$(sed -E 's/.*width=([0-9]+),height=([0-9]+).*/\1\/\2/' <<< "$2")
  format=$(sed -E 's/.*format=(\w+).*/\1/' <<< "$2")
  v4l2-ctl -d "$node" --get-fmt-video > format.log &&
    grep -E "Width/Height +: $size\$" format.log && grep -F "'${fourccs[$format]:-$format}'" format.log &&
    timeout 60 v4l2-ctl -d "$node" --verbose --stream-mmap --stream-count=5 > capture.log 2>&1 &&
    (($(grep -c 'cap dqbuf' capture.log) >= 5))
}

names_and_routes() { v4l2mc-inspect list "$@" | grep -E '^  [^ ]|^    route: ' | grep -vE '^  (lens|flash): ' | sort -u; }

# agrees_with DUMP: a dump has the same cameras, and may have routes that only the device can rule out.
agrees_with() {
  names_and_routes > live.txt && names_and_routes --from "$1" > dumped.txt && ! comm -23 live.txt dumped.txt | grep . &&
    diff <(grep -v route: live.txt) <(grep -v route: dumped.txt) && grep route: live.txt
}

dump_agrees() { media-ctl -p > dump.txt && agrees_with dump.txt; }

# launch_line_works COMMAND...: takes the first launch line that the command prints.
launch_line_works() {
  local line
  line=$("$@" | grep -o 'v4l2mcsrc camera=.*' | sed -n '1{s/ *! \(autovideosink\|\.\.\.\)$//; p}') && eval "streams $line"
}

# A camera that its video node drives has no dump to compare with.
self_test_passes() {
  local before
  before=$(media-ctl -p)
  v4l2mc-inspect test --camera "${cameras[0]}" --report report.txt && diff <(echo "$before") <(printf '%s\n' "$(media-ctl -p)") &&
    { [[ $board == vivid ]] || agrees_with report.txt; }
}

part_scripts() {
  local i
  for i in "${!cameras[@]}"; do
    check "the plan's script streams ${caps[i]}" script_streams "${cameras[i]}" "${caps[i]}"
  done
}

part_inspect() {
  use_plugins videoconvertscale bayer
  part_scripts
  if [[ $board == unicam-tc358743 ]]; then
    check "test names the format that needs a third lane" says 'FAILED: RGB 1280x720: .* would not start' v4l2mc-inspect test
  else
    check "test streams, leaves the board as it was, and its report reads back" self_test_passes
  fi
  check "list's launch line works" launch_line_works v4l2mc-inspect list
  if [[ $board == vivid ]]; then
    skip "list from a dump" "a dump does not show that a video node drives itself"
    return
  fi
  check "list from a dump agrees with the device" dump_agrees
  check "the device monitor's launch line works" launch_line_works gst-device-monitor-1.0 Video/Source
}

# shellcheck source=tests/boards/extras.sh
. "$here/extras.sh"
# shellcheck source=tests/boards/recipes.sh
. "$here/recipes.sh"
# shellcheck source=tests/boards/everyday.sh
. "$here/everyday.sh"

# mali-c55 asks for its interrupt only once it has first gone idle.
[[ $board != mali-c55 ]] || sleep 3

status=0
for part in "${@:3}"; do "part_$part"; done
exit $status
