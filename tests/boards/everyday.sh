# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash disable=SC2154 # board.sh sets the variables
# Ordinary pipelines, controls, inputs and lists, where only a real driver shows the fault.

launch() { timeout 120 gst-launch-1.0 -v v4l2mcsrc num-buffers=3 "$@" ! fakesink; }

# holds ENTITY CONTROL VALUE
holds() { v4l2-ctl -d "$(media-ctl -e "$1")" -C "$2" | grep -x "$2: $3"; }

count_ioctls() { GST_DEBUG=v4l2mckernel:7 "$@" 2>&1 > listed.log | grep -c v4l2mckernel; }

# at_most LIMIT COMMAND...: the command prints a count, which cannot be 0.
at_most() { local count && count=$("${@:2}") && echo "$count" && ((count > 0 && count <= $1)); }

most_lines() { awk '/name  :/ { lines = 0 } /video\/x-|image\// && ++lines > most { most = lines } END { print most }' listed.log; }

query_in_ready() {
  /usr/bin/python3 -c 'import gi, sys; gi.require_version("Gst", "1.0"); from gi.repository import Gst; Gst.init([])
source = Gst.parse_launch(f"v4l2mcsrc camera={sys.argv[1]}"); source.set_state(Gst.State.READY)
print(source.get_static_pad("src").query_caps(None).to_string().replace(";", "\n")); source.set_state(Gst.State.NULL)' "$1"
}

lists_at_once() {
  use_plugins videoconvertscale
  check "the monitor takes at most 10,000 ioctls" at_most 10000 count_ioctls gst-device-monitor-1.0 Video/Source
  check "a camera has at most 12 lines of caps" at_most 12 most_lines
  check "list takes at most 10,000 ioctls" at_most 10000 count_ioctls v4l2mc-inspect list
  check "a caps query takes at most 10,000 ioctls" at_most 10000 count_ioctls query_in_ready "${cameras[0]}"
  # Unlike a list for people, it leaves no odd size out.
  check "its answer has at most 24 lines" at_most 24 grep -c / listed.log
  check "open caps take at most 1,000 ioctls to the first frame" at_most 1000 count_ioctls \
    gst-launch-1.0 v4l2mcsrc num-buffers=1 ! videoconvert ! fakesink
}

everyday_camss-sdm845() { lists_at_once; }

switch_comes_first() {
  v4l2-ctl -d "$(media-ctl -e 'ov5640 0-003c')" -c auto_exposure=0 &&
    says 'exposure of .* is inactive .* Set auto_exposure=1' launch camera=ov5640 extra-controls=c,exposure=100 &&
    launch camera=ov5640 extra-controls=c,exposure=200,auto_exposure=1 && holds 'ov5640 0-003c' exposure 200
}

everyday_rkisp1-two-sensors() {
  lists_at_once
  check "a mode switch is written before its value" switch_comes_first
  check "device chooses the camera and the node" says 'imx219.*rkisp1_selfpath' \
    eval "streams v4l2mcsrc camera=imx219 && launch device=$(media-ctl -e rkisp1_selfpath) | tr -d '\n'"
}

# lengthens PROPERTY LINES
lengthens() { says 'framerate=\(fraction\)[0-9]+/(5|10)\b' launch "$1" ! video/x-bayer,width=1920 && holds 'imx219 0-0010' exposure "$2"; }

preset_survives() {
  local caps=video/x-bayer,width=1920,framerate=5/1
  launch ! $caps && v4l2-ctl -d "$(media-ctl -e 'imx219 0-0010')" -c exposure=8000 && launch ! $caps && holds 'imx219 0-0010' exposure 8000
}

lacks_nodes() {
  mkdir /dev/.away && mv /dev/media0 /dev/v4l-subdev* /dev/.away || return
  says 'pass in /dev/media0 /dev/v4l-subdev0' launch && says 'pass in /dev/media0' launch device=/dev/video0 &&
    says 'pass in /dev/media0' v4l2mc-inspect check
  local status=$?
  mv /dev/.away/* /dev && return $status
}

everyday_unicam-imx219() {
  check "a long exposure lengthens the frame" lengthens extra-controls=c,exposure=30000 30000
  check "so does a long exposure-time" lengthens exposure-time=300000 '158[0-9][0-9]'
  check "a fixed rate is named as its limit" says 'lower the framerate' launch extra-controls=c,exposure=30000 ! video/x-bayer,framerate=30/1
  check "an exposure from v4l2-ctl survives" preset_survives
  check "device takes the metadata node" launch device="$(media-ctl -e unicam-embedded)"
  check "a container is told what to pass in" lacks_nodes
}

everyday_imx8mp-isi() {
  check "converted RGB is full range" says 'colorimetry=\(string\)(1:|sRGB)' launch camera=ov5640 ! "$VGA,format=BGRx"
}

# With cma=40M.
part_tight() {
  local caps=video/x-raw,format=YUY2,width=2592,height=1944
  check "it streams with fewer buffers" launch camera=ov5640 ! $caps
  check "CMA is named when the least fails" says CMA launch camera=ov5640 ! "${caps/YUY2/BGRx}"
}

hdmi_register() { i2ctransfer -f -y 0 "w$(($# + 1))@0x0f" 0x85 "$@"; }

odd_width() {
  hdmi_register 0x82 0x56 0x05
  says 'width=\(int\)1366' launch ! video/x-raw,format=UYVY && launch ! video/x-raw,format=UYVY,width=1366 && v4l2mc-inspect check
  local status=$?
  hdmi_register 0x82 0x00 0x05 && launch ! video/x-raw,format=UYVY,width=1280 && return $status
}

interlaced_source() {
  hdmi_register 0x22 0x01
  says 'unsupported-timings' v4l2mc-inspect check --json && says 'timings that it does not support' launch
  local status=$?
  hdmi_register 0x22 0x00 && return $status
}

loads_built_in() {
  launch edid=1080p30 ! video/x-raw,format=UYVY &&
    diff -B <(v4l2-ctl -d "$(media-ctl -e 'tc358743 0-000f')" --get-edid) <("$build/tests/print-edid" --built-in 5)
}

everyday_unicam-tc358743() {
  check "a width that the receiver rounds streams as it is" odd_width
  check "timings that it cannot take are not called no signal" interlaced_source
  check "the built-in EDID is loaded" loads_built_in
}

# The decoder's first register holds the standard; 0x90 is PAL-N.
keeps_norm() { launch camera=adv7180 norm=PAL-N && i2cget -f -y 0 0x20 0 | grep -x 0x90; }

everyday_rcar-vin-adv7180() { check "a chosen norm stays chosen" keeps_norm; }

# shellcheck disable=SC2016 # the inner shell expands it
needs_no_media_node() {
  chmod 666 /dev/video* && cp --remove-destination "$build/gst/v4l2mc/libgstv4l2mc.so" "$GST_PLUGIN_SYSTEM_PATH" &&
    setpriv --reuid=65534 --regid=65534 --clear-groups env GST_REGISTRY=/dev/null \
      sh -c 'for device in "" device=/dev/video0; do gst-launch-1.0 v4l2mcsrc $device num-buffers=2 ! video/x-raw,width=320 ! fakesink || exit; done'
}

everyday_vivid() {
  check "a webcam needs no media node" needs_no_media_node
  check "every change of state works" "$here/states.py" video/x-raw,width=320,framerate=30/1
}

everyday_vimc() { check "every change of state works" "$here/states.py" "$VGA"; }

part_everyday() { if declare -F "everyday_$board" > /dev/null; then "everyday_$board"; fi; }

part_tails() {
  use_plugins video4linux2 debugutilsbad bayer videoconvertscale videorate videocrop videobox videofilter deinterlace pango \
    imagefreeze jpeg multifile multipart avi png x264 videoparsersbad isomp4 mpegtsmux flv rtp vpx matroska theora ogg y4menc \
    compositor videotestsrc playback typefindfunctions inter autodetect ximagesink opengl
  mount -t tmpfs keymaps /var/lib/xkb
  Xvfb :1 -nolisten tcp -nolock -screen 0 640x480x24 2> /dev/null &
  DISPLAY=:1 "$here/tails.py" || status=1
  kill $!
}

# Rows for docs/performance.md.
part_counts() {
  local camera
  use_plugins videoconvertscale
  echo "| $board | \`gst-device-monitor-1.0\` | $(count_ioctls gst-device-monitor-1.0 Video/Source) |"
  printf '%s\n' "${cameras[@]}" | sort -u | while read -r camera; do
    echo "| $board | The first frame of $camera, before \`videoconvert\` | $(count_ioctls \
      gst-launch-1.0 v4l2mcsrc camera="$camera" num-buffers=1 ! videoconvert ! fakesink) |"
  done
}
