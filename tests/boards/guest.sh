# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash
# Sourced in the lab's guest: guest.sh BUILD [PLUGIN]...
# Emulation makes a scan of all plugins slow, so GStreamer sees only these.

# $V4L2MC_GSTREAMER is the prefix of another GStreamer than the system's.
[[ ! ${V4L2MC_GSTREAMER:-} ]] || PATH=$V4L2MC_GSTREAMER/bin:$PATH

# use_plugins NAME...
use_plugins() {
  local name
  mkdir -p "$GST_PLUGIN_SYSTEM_PATH"
  for name; do
    if [[ ${V4L2MC_GSTREAMER:-} ]]; then
      ln -sf "$V4L2MC_GSTREAMER/lib/gstreamer-1.0/libgst$name.so" "$GST_PLUGIN_SYSTEM_PATH"
    else
      ln -sf /usr/lib/*/gstreamer-1.0/"libgst$name.so" "$GST_PLUGIN_SYSTEM_PATH"
    fi
  done
}

export GST_PLUGIN_SYSTEM_PATH=$TMPDIR/plugins GST_REGISTRY_FORK=no PATH=$1/gst/inspect:$1/examples:$PATH
use_plugins coreelements "${@:2}"
ln -sf "$1/gst/v4l2mc/libgstv4l2mc.so" "$GST_PLUGIN_SYSTEM_PATH"

# case_field BOARD KEY: that field of each of the board's cases, one case a line.
case_field() {
  awk -v board="$1" -v key="$2" '
    /^[a-z]+ = / { field = $1; sub(/^[a-z]+ = /, "") }
    /^(\[|;|$)/ { field = "" }
    field == "board" { ours = $0 == board }
    ours && field == key { printf "%s%s", /^ / ? ";" : started++ ? "\n" : "", $0 }
    END { if (started) print "" }' "$(dirname "${BASH_SOURCE[0]}")/../lab/cases.ini"
}
