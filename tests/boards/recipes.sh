# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash disable=SC2154 # board.sh sets the variables
# Runs the recipes of docs/recipes.md and docs/tutorial.md.

# A recipe is the code block after a comment that names its board. Endless ones stop after five frames.
run_recipe() (
  set -e
  # shellcheck disable=SC2317 # the recipe calls it
  gst-launch-1.0() {
    local word words=()
    for word; do
      words+=("$word")
      [[ $word != v4l2mcsrc ]] || words+=(num-buffers=5)
    done
    timeout 120 env gst-launch-1.0 "${words[@]}"
  }
  # shellcheck source=/dev/null
  case $1 in
    recipe-RTSP-*) serves_rtsp "$1" ;;
    recipe-PipeWire-*) reaches_pipewire "$1" ;;
    recipe-A-container-*) cp -r "$GST_PLUGIN_SYSTEM_PATH" /run/plugins && GST_PLUGIN_SYSTEM_PATH=/run/plugins . "./$1" ;;
    *.python) python3 "$1" ;;
    *) . "./$1" ;;
  esac
)

# soon COMMAND...: tries it for a minute or more.
soon() { for _ in {1..60}; do "$@" && return; sleep 1; done; false; }

end_jobs() { jobs -p | xargs -r kill; }

serves_rtsp() {
  trap end_jobs EXIT
  ip link set lo up
  python3 "$1" &
  soon eval 'ss -ltn | grep :8554'
  # On a busy machine rtspsrc may fail to say goodbye, so only its frames count.
  streams rtspsrc location=rtsp://127.0.0.1:8554/camera protocols=tcp ! rtpjpegdepay || has_streamed
}

# The recipe's source runs for good, so it is not the one that stops after five frames.
reaches_pipewire() {
  trap end_jobs EXIT
  pipewire &
  soon pw-cli info 0
  # The session manager gives up without a bus, or a way to watch for logins.
  mkdir -p /run/systemd/{seats,sessions,users,machines}
  dbus-daemon --session --fork --address=unix:path=/run/bus
  DBUS_SESSION_BUS_ADDRESS=unix:path=/run/bus wireplumber &
  bash -c "exec $(< "$1")" &
  soon eval 'pw-cli ls Node | grep v4l2mc'
  streams pipewiresrc target-object=v4l2mc ! video/x-raw
}

part_recipes() {
  local recipe
  use_plugins autodetect videoconvertscale jpeg matroska rtp udp multifile bayer png deinterlace videofilter
  [[ $board != applications ]] || use_plugins rtsp rtpmanager pipewire
  awk -v board="$board" '
    $0 == "<!-- tested on " board " -->" { wanted = 1; next }
    /^## / { title = $0; gsub(/[^A-Za-z]+/, "-", title) }
    wanted && /^```/ { if (file) { wanted = 0; file = "" } else file = "recipe" title "-" NR "." substr($0, 4); next }
    file { print > file }' "$here"/../../docs/{recipes,tutorial}.md
  for recipe in recipe-*; do
    if [[ -f $recipe ]]; then check "${recipe%-*}" run_recipe "$recipe"; else check "it has recipes" false; fi
  done
}

# These need more of a kernel than the boards' has.
part_applications() { board=applications part_recipes; }
