#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Runs in the lab's guest: peers.sh BUILD BOARD ROUNDS. Prints lines of FIGURE SOURCE VALUE.
set -uo pipefail
build=$1 board=$2 rounds=$3
# shellcheck source=tests/boards/guest.sh
. "$(dirname "$0")/../boards/guest.sh" "$build" video4linux2 libcamera
cd "$TMPDIR" || exit

first() { case_field "$board" "$1" | sed -n 1p; }
camera=$(first camera) caps=$(first caps)
cat > setup.sh << SCRIPT
l() { media-ctl -l "\$1"; }
f() { media-ctl -V "\$1"; }
$(first script)
SCRIPT

/lib/systemd/systemd-udevd --daemon 2> /dev/null && udevadm trigger -w -s media -s video4linux
# libcamera names a camera by its place in the device tree, or else as the entity.
id=$(v4l2mc-inspect list | grep -A1 -F "  $camera" | sed -n 's/^ *id: \(\/base.*\)/\1/p')
node=$(media-ctl -e "$(first node)")
gst-inspect-1.0 > /dev/null

# command_for SOURCE FRAMES [SINK PROPERTY]...: sets $command.
command_for() {
  local sink=(! "$caps" ! fakesink num-buffers="$2" "${@:3}")
  case $1 in
    v4l2mcsrc) command=(gst-launch-1.0 -v v4l2mcsrc isp=none camera="$camera" "${sink[@]}") ;;
    v4l2src) command=(gst-launch-1.0 -v v4l2src device="$node" "${sink[@]}") ;;
    libcamerasrc) command=(gst-launch-1.0 -v libcamerasrc camera-name="${id:-$camera}" "${sink[@]}") ;;
    fakesrc) command=(gst-launch-1.0 -v fakesrc ! fakesink num-buffers="$2" "${@:3}") ;;
  esac
}

# libcamera leaves links behind that the script does not expect.
restore_links() { command_for v4l2mcsrc 1 && "${command[@]}" > /dev/null; }

# measure SOURCE FRAMES [SINK PROPERTY]...: sets first_frame, cpu and memory, the script's share included.
measure() {
  local script=()
  [[ $1 != v4l2src ]] || restore_links
  command_for "$@"
  # shellcheck disable=SC2016 # the inner shell expands it
  [[ $1 != v4l2src ]] || script=(sh -c '. ./setup.sh && exec "$@"' sh)
  read -r first_frame cpu memory _ < <("$build/tests/bench-measure" "${script[@]}" "${command[@]}" 2> /dev/null)
}

# trace SOURCE FRAMES
trace() {
  [[ $1 != v4l2src ]] || { restore_links && sh setup.sh; }
  command_for "$@"
  timeout 300 strace -f -c -U calls,name -o "calls-$2" "${command[@]}" &> /dev/null
}

calls() { awk -v name="$2" '$2 == name { print $1 }' "calls-$1"; }

sources=()
for source in v4l2src libcamerasrc v4l2mcsrc; do
  if measure "$source" 3; then sources+=("$source"); else echo "failed $source 0"; fi
done

for ((round = 0; round < rounds; round++)); do
  for source in "${sources[@]}" fakesrc; do
    measure "$source" 1 silent=false && echo "first-frame $source $first_frame"
  done
  for source in "${sources[@]}"; do
    measure "$source" 200 && printf '%s\n' "cpu $source $cpu" "memory $source $memory"
  done
  for source in v4l2src:v4l2 libcamerasrc:libcamera v4l2mcsrc:v4l2mc; do
    provider=${source#*:}deviceprovider
    echo "probe ${source%:*} $("$build/tests/bench-probe" "${provider/cameradevice/camera}" 2> /dev/null)"
  done
done

for source in "${sources[@]}"; do
  trace "$source" 1 && echo "ioctls $source $(calls 1 ioctl)"
  trace "$source" 50 && trace "$source" 250 && echo "calls $source $((($(calls 250 total) - $(calls 50 total)) * 5))e-3"
done
