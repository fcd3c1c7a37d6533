# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash disable=SC2154 # board.sh sets the variables
# What needs whole processes: other programs, signals, users and the examples.

VGA=video/x-raw,width=640,height=480

# start_until PATTERN COMMAND...: runs it in the background, and leaves its id in $streaming.
start_until() {
  : > background.log
  "${@:2}" > background.log 2>&1 &
  streaming=$!
  until grep -q "$1" background.log; do
    kill -0 "$streaming" || return
    sleep 0.2
  done
}

start_streaming() { start_until 'chain  ' gst-launch-1.0 -v "$@" ! fakesink silent=false; }

# Kills it without warning, and fails unless frames were still coming.
kill_streaming() {
  local before
  before=$(wc -l < background.log)
  timeout 30 sh -c "while [ \$(wc -l < background.log) = $before ]; do sleep 0.2; done" && ! grep ERROR background.log
  before=$?
  kill -9 "$streaming"
  wait "$streaming"
  return "$before"
}

# says PATTERN COMMAND...: whatever the command's status.
says() { { "${@:2}" 2>&1 || true; } | tee said.log | grep -E -- "$1" || ! cat said.log; }

starts_after_kill() { start_streaming v4l2mcsrc camera="Sensor B" ! $VGA && kill_streaming && streams v4l2mcsrc camera="Sensor A" ! $VGA; }

needs_no_root() {
  local user=(setpriv --reuid=65534 --regid=44 --clear-groups env GST_REGISTRY=/dev/null)
  cp --remove-destination "$build/gst/v4l2mc/libgstv4l2mc.so" "$GST_PLUGIN_SYSTEM_PATH"
  says 'No permission to open /dev/media0' "${user[@]}" gst-launch-1.0 v4l2mcsrc ! fakesink &&
    chgrp 44 /dev/media* /dev/video* /dev/v4l-subdev* && chmod g+rw /dev/media* /dev/video* /dev/v4l-subdev* &&
    "${user[@]}" gst-launch-1.0 v4l2mcsrc num-buffers=3 ! $VGA ! fakesink
}

check_finds_a_spoilt_pad() {
  streams v4l2mcsrc camera="Sensor B" ! $VGA && media-ctl -V '"Debayer B":0[fmt:SRGGB8_1X8/320x200]' &&
    says '"Sensor B":0 sends .*/640x480, but "Debayer B":0 is set to SRGGB8_1X8/320x200' v4l2mc-inspect check
}

extras_vimc() {
  check "the next process starts after kill -9" starts_after_kill
  check "a user needs only the nodes' group" needs_no_root
  check "check finds a spoilt pad" check_finds_a_spoilt_pad
  check "example read-dmabufs" says '^dmabuf [0-9]+: [1-9]' read-dmabufs Input
  check "example live-changes" says 'brightness: .*value=\(gint64\)200.*width: 320' eval 'live-changes "Sensor B" brightness 200 | tr "\n" " "'
}

two_processes() {
  start_streaming v4l2mcsrc camera=ov5640 ! $VGA || return
  streams v4l2mcsrc camera=imx219 && says 'is busy' gst-launch-1.0 v4l2mcsrc camera=ov5640 capture=mxc_isi.0.capture ! fakesink
  local status=$?
  kill_streaming && return $status
}

extras_imx8mp-isi() { check "two cameras stream from two processes" two_processes; }

count_calls() {
  strace -f -c -U calls,name -o calls.txt gst-launch-1.0 -q v4l2mcsrc camera="ov5640 0-003c" num-buffers="$2" \
    ! video/x-raw,format=UYVY,width=1280,height=720 ! fakesink > /dev/null && awk -v name="$1" '$2 == name { print $1 }' calls.txt
}

few_ioctls() { local count && count=$(count_calls ioctl 1) && echo "$count" && ((count <= 1000)); }

extras_imx7-mux-ov5640() {
  check "at most 1000 ioctls to the first frame" few_ioctls
  if command -v cam > /dev/null; then
    check "libcamera and the plugin exclude each other" libcamera_is_excluded
  else
    skip "libcamera and the plugin exclude each other" "only the Debian 13 root has libcamera"
  fi
}

capture_mismatch() {
  streams v4l2mcsrc && v4l2mc-inspect check && v4l2-ctl -d "$(media-ctl -e unicam-image)" -v width=320,height=240 &&
    says '"kind" : "capture-mismatch"' v4l2mc-inspect check --json
}

script_sets_rate() {
  v4l2mc-inspect plan imx219 video/x-bayer,width=1920,height=1080,framerate=15/1 | sh &&
    says 'vertical_blanking: 2447$' v4l2-ctl -d "$(media-ctl -e 'imx219 0-0010')" -C vertical_blanking
}

extras_unicam-imx219() {
  use_plugins bayer videoconvertscale
  check "packed raw becomes RGB" streams v4l2mcsrc ! video/x-bayer,format=rggb10p,width=640,height=480 ! v4l2mcunpack ! bayer2rgb ! videoconvert ! video/x-raw,format=I420
  check "check finds a capture format that differs" capture_mismatch
  check "the plan's script sets the rate" script_sets_rate
}

libcamera_is_excluded() {
  /lib/systemd/systemd-udevd --daemon && udevadm trigger -w -s media -s video4linux || return
  says 'cam0-stream0 seq' cam -c1 -C2 && start_streaming v4l2mcsrc ! $VGA || return
  # It switches links before it locks, so the kernel may turn it away first.
  says 'Failed to acquire|setup link.*busy' cam -c1 -C2 && kill_streaming || return

  start_until 'stream0 seq' cam -c1 -C || return
  says 'locked by another program' gst-launch-1.0 v4l2mcsrc ! fakesink && kill_streaming
}

plays_uri() {
  GST_DEBUG=basesink:5 start_until 'rendering object' gst-play-1.0 --no-interactive --videosink=fakesink v4l2mc://imx219 &&
    kill_streaming
}

# is_timed_for RATE SENSOR: by its blanking, which is read past the plugin.
is_timed_for() {
  local node
  node=$(media-ctl -e "$2")
  # While ov64a40 has power, only the range of its horizontal blanking follows the mode.
  { v4l2-ctl -d "$node" --get-subdev-fmt 0 && v4l2-ctl -d "$node" -C pixel_rate,vertical_blanking &&
    v4l2-ctl -d "$node" -l | sed -nE 's/^ *(horizontal_blanking) .* max=([0-9]+) .*/\1: \2/p'; } |
    awk -F '[:/] *' -v wanted="$1" '/Width/ { width = $3; height = $4 } { value[$1] = $2 }
      END { rate = value["pixel_rate"] / (width + value["horizontal_blanking"]) / (height + value["vertical_blanking"])
        print rate; exit !(rate > 0.99 * wanted && rate < 1.01 * wanted) }'
}

ignored_interval() { streams v4l2mcsrc camera=ov5640 sensor-mode=640x480 ! $VGA,framerate=15/1 && is_timed_for 15 'ov5640 0-003c'; }

faster_link() { streams v4l2mcsrc ! "${caps[0]}" && is_timed_for 60 'ov64a40 0-0036'; }

extras_unicam-ov64a40() { check "the sensor is timed for its faster link" faster_link; }

sensor_crops() { streams v4l2mcsrc crop-left=200 crop-top=100 && media-ctl -p | grep -F 'crop:(200,100)/1256x988'; }

extras_unicam-imx296() { check "the sensor makes the user's crop" sensor_crops; }

leaves_no_trace() {
  local before
  before=$(media-ctl -p)
  says 'cannot make these caps|was asked for' gst-launch-1.0 v4l2mcsrc camera=tc358743 ! video/x-raw,width=4000,height=4000 ! fakesink &&
    diff <(echo "$before") <(printf '%s\n' "$(media-ctl -p)")
}

extras_imx6-inputs() {
  check "a request that fails in the ACTIVE state leaves no trace" leaves_no_trace
  check "list marks its estimates" says 'estimated: formats' v4l2mc-inspect list
}

# second_starts_late CAPS CAMERA CAMERA
second_starts_late() {
  use_plugins app
  "$here/late_start.py" "$@"
}

extras_isi-ub960-two-ports() {
  check "the second camera starts after the first" second_starts_late $VGA,format=YUY2 'ov5640 1-003c' 'ov5640 2-003c'
  check "the first camera starts after the second" second_starts_late $VGA,format=YUY2 'ov5640 2-003c' 'ov5640 1-003c'
}

own_channel() { streams v4l2mcsrc camera='rdacm20 2-0052' && grep -F 'csi2":2->' launch.log; }

extras_rcar-max9286() {
  check "the second camera starts after the first" second_starts_late video/x-raw,format=UYVY 'rdacm20 1-0051' 'rdacm20 2-0052'
  check "the second camera leaves by the second channel" own_channel
}

extras_rcar-vin-adv7180() {
  check "a refused start finds another geometry" streams v4l2mcsrc camera=adv7180 norm=NTSC ! $VGA,format=UYVY
  check "so does a refused crop" streams v4l2mcsrc camera=adv7180 ! video/x-raw,format=BGRx,width=682,height=23,pixel-aspect-ratio=12/11
}

after_libcamera() {
  media-ctl -d "$(v4l2mc-inspect list | sed -n 's/ (rp1-cfe.*//p')" -l '"csi2":1->"pisp-fe":0[1],"pisp-fe":2->"rp1-cfe-fe-image0":0[1],"rp1-cfe-fe-config":0->"pisp-fe":1[1]' &&
    streams v4l2mcsrc
}

extras_rp1-imx219() { check "it streams after libcamera has used the front end" after_libcamera; }

# mt9m114 has the switch on its second entity, and the exposure on its first.
own_loop_is_off_only_meanwhile() {
  local processor
  processor=$(media-ctl -e "$(media-ctl -p | sed -nE 's/^- entity [0-9]+: (mt9m114.*ifp.*) \(.*/\1/p')")
  v4l2-ctl -d "$processor" -c auto_exposure=0 &&
    GST_DEBUG=v4l2mcsensor:4 says "own loop off" gst-launch-1.0 v4l2mcsrc exposure-time=5000 num-buffers=2 ! video/x-raw,format=UYVY ! fakesink &&
    says 'auto_exposure: 0' v4l2-ctl -d "$processor" -C auto_exposure
}

extras_imx7-mt9m114() { check "exposure-time stops the sensor's own loop, and puts it back" own_loop_is_off_only_meanwhile; }

extras_camss-sdm845() {
  check "a size that nothing scales to is refused" says 'cannot make these caps' \
    gst-launch-1.0 v4l2mcsrc camera=ov5640 isp=none num-buffers=1 ! video/x-raw,format=UYVY,width=800,height=600 ! fakesink
}

extras_rkisp1-two-sensors() {
  check "blanking times a sensor that ignores its interval" ignored_interval
  check "scaling up is warned of" says 'is scaled up' \
    gst-launch-1.0 v4l2mcsrc camera=imx219 num-buffers=1 ! video/x-raw,width=1920,height=1080,framerate=60/1 ! fakesink
  use_plugins playback typefindfunctions videoconvertscale
  check "uridecodebin takes the URI" streams uridecodebin uri=v4l2mc://imx219
  check "gst-play takes the URI" plays_uri
}

part_extras() {
  if declare -F "extras_$board" > /dev/null; then "extras_$board"; else check "it has extras" false; fi
}
