#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Installs what is missing, builds, and runs the suites on simulated devices and on vimc in QEMU.
#
#   --boards      also on every virtual board (the first run builds two kernels)
#   --sanitizers  also under ASan, UBSan and TSan, with a quick fuzz run
#   --trixie      also on Debian 13's GStreamer 1.26
#   --oldest      also on GStreamer 1.20 with the headers of Linux 5.14; this needs micromamba
#   --arm         also cross-built for arm64, armhf and ARMv6, under qemu-user
#   --install     also from a clone, a tarball and a Debian package, which it installs and removes
#   --soak        1,000,000 frames and 500 starts in place of the short soak
#   --repeats     with --boards, every case again in reverse and with the streams API, and whole sweeps
#   --census      also on every sensor driver of Linux 6.12; writes build/census.md
#   --releases    also the same generated pipelines through each release and this build
#   --all         all of these but --soak, --repeats, --census and --releases
set -uo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/../tools/common.sh"
lab=$top/tests/lab/lab
boards=(vimc rkisp1-two-sensors rcar-vin-adv7180 imx8mp-isi imx7-mux-ov5640 unicam-imx219 unicam-tc358743
  rzg2l-ov5640 vivid)
# These only run their cases, and what is odd about them.
hard_boards=(rcar-max9286 imx7-mt9m114 unicam-imx296 unicam-ov5693 unicam-ov64a40)
mainline_boards=(rp1-imx219 camss-sdm845 stm32mp25-imx335 c3-imx290)
hard_mainline_boards=(imx6-inputs mali-c55)
# These have a light box before the sensor, and a model of the ISP.
lit_boards=(rk3399-imx219 imx8mp-isp-imx219 px30-imx219 c3-imx290)
# Those that another version of GStreamer may upset.
gstreamer_suites=(balance buffers changes controls dialog direction dng downstream interface isp lifetimes listing logging memory
  planning provider sharing software stages threads unpack)
# What the tails and the recipes put after the source.
application_packages=(gstreamer1.0-gl gstreamer1.0-plugins-ugly gstreamer1.0-x xvfb libgl1-mesa-dri fonts-dejavu-core python3-opencv
  gir1.2-gst-rtsp-server-1.0 iproute2 pipewire wireplumber gstreamer1.0-pipewire dbus-daemon dbus-session-bus-common bubblewrap)

# job COMMAND...: runs beside other jobs, and then prints its TAP in one piece.
job() {
  while (($(jobs -rp | wc -l) >= $(nproc))); do wait -n; done
  {
    local log began=$SECONDS
    log=$(mktemp)
    "$@" > "$log" 2>&1 || grep -q '^not ok' "$log" || echo "not ok - $*" >> "$log"
    grep -qE '^(not )?ok' "$log" || echo "not ok - $* reported no test" >> "$log"
    echo "# $((SECONDS - began)) s for ${*#"$top/"}" >> "$log"
    flock "$0" sed -E '/^(1\.\.[0-9]+$|Running suite|Check suite|[0-9]+%: Checks)/d; s/^((not )?ok) [0-9]+ - [^:]*:([^:]*):/\1 - \3: /; s/: Passed$//' "$log"
    rm "$log"
  } &
}

# say LINE: not into the middle of a job's output.
say() { flock "$0" echo "$1"; }

# step COMMAND...: something that the tests after it need.
step() {
  local began=$SECONDS
  "$@" >&2 || { say "not ok - $*"; return 1; }
  say "# $((SECONDS - began)) s for ${*#"$top/"}"
}

# kernel NAME: the step of building one of the lab's kernels, whose source the archives may have dropped.
kernel() {
  local began=$SECONDS
  "$lab" prepare "$1" >&2
  case $? in
    0) say "# $((SECONDS - began)) s for the kernel $1" && return ;;
    77) say "ok - the boards of the kernel $1 # SKIP no archive has its source" ;;
    *) say "not ok - lab prepare $1" ;;
  esac
  return 1
}

on_board() { "$lab" run "$1" "$soak ${repeats:+V4L2MC_EVERY_PICK=1} $(printf '%q ' "$top/tests/boards/board.sh" "$top/build" "$@")"; }

with_streams() { LAB_ARGS=lab_streams=1 on_board "$@"; }

# The loops must see every frame, however busy the host is.
steadily() { LAB_STEADY=1 "$@"; }

with_little_memory() { LAB_ARGS=cma=40M on_board "$@"; }

# own_parts BOARD: the parts that only some boards have.
own_parts() {
  ! grep -q "^extras_$1()" "$top/tests/boards/extras.sh" || echo extras
  ! grep -q "^<!-- tested on $1 -->" "$top/docs/recipes.md" || echo recipes
}

# Extras or recipes for a board that is misspelt would never run.
every_board_is_run() {
  local board
  while read -r board; do
    [[ " ${boards[*]} ${hard_boards[*]} ${mainline_boards[*]} ${hard_mainline_boards[*]} isi-ub960-two-ports applications " == *" $board "* ]] ||
      { echo "not ok - no board is called $board" && return; }
  done < <(sed -nE 's/^extras_([^(]*)\(\).*/\1/p; s/^<!-- tested on (.*) -->/\1/p' "$top/tests/boards/extras.sh" "$top"/docs/*.md)
  echo "ok - every board with extras or recipes is run"
}

run_usual() {
  local suite tracers
  step need "${build_packages[@]}" "${run_packages[@]}" "${test_packages[@]}" &&
    step build "$top/build" -Dtests=enabled -Dinspect=enabled -Dexamples=enabled -Ddng=enabled || return
  # shellcheck disable=SC2016 # the inner shell expands it
  [[ " ${parts[*]} " != *" boards "* ]] || in_idle_time sh -c '"$0" prepare boards; "$0" prepare mainline' "$lab"
  step "$lab" prepare quick && job on_board quick forward suite inspect extras recipes
  for suite in $("$top/tests/support/suites.py" "$top/build" --list); do
    # These do not end GStreamer, which the tracer needs.
    [[ $suite == @(captures|inspect|interface) ]] && tracers='' || tracers=GST_TRACERS=leaks
    job env $tracers "$top/tests/support/suites.py" "$top/build" "$suite"
  done
}

run_boards() {
  step need "${application_packages[@]}" || return
  job every_board_is_run
  job on_board quick applications
  kernel boards && run_longterm_boards
  kernel mainline && run_mainline_boards
}

run_longterm_boards() {
  local board
  job on_board vivid tails
  job with_little_memory imx8mp-isi tight
  for board in "${boards[@]}"; do
    # The provider leaves a webcam to the stock one, so it advertises nothing to sweep.
    [[ $board == vivid ]] || job on_board "$board" sweep
    # shellcheck disable=SC2046 # one word for each part
    job on_board "$board" forward suite inspect everyday $(own_parts "$board")
    [[ $repeats ]] || continue
    job on_board "$board" reverse
    job with_streams "$board" forward
    job with_streams "$board" reverse
  done
  # shellcheck disable=SC2046
  for board in "${hard_boards[@]}"; do job on_board "$board" forward $(own_parts "$board"); done
  job with_streams isi-ub960-two-ports forward extras
  job with_streams imx8mp-isi forward suite extras ${repeats:+sweep}
  job with_streams unicam-imx219 forward suite ${repeats:+sweep}
}

run_mainline_boards() {
  local board
  # shellcheck disable=SC2046
  for board in "${mainline_boards[@]}"; do job on_board "$board" forward everyday $(own_parts "$board"); done
  # shellcheck disable=SC2046
  for board in "${hard_mainline_boards[@]}"; do job on_board "$board" forward reverse $(own_parts "$board"); done
  job on_board rp1-imx219 scripts
  for board in "${lit_boards[@]}"; do job steadily on_board "$board" light; done
  job steadily on_board rk3399-imx219 lens
}

run_census() { wait && kernel census && job env V4L2MC_CACHE="$cache" "$top/tests/census/census.py" "$top/build"; }

run_releases() {
  local board
  step need git && kernel boards || return
  for board in imx8mp-isi rkisp1-two-sensors unicam-imx219 imx7-mux-ov5640; do
    job env V4L2MC_CACHE="$cache" "$top/tests/releases/releases.py" "$top/build" "$board"
  done
}

run_sanitizers() {
  local suite
  step need clang libclang-rt-dev llvm || return
  job "$top/tests/inspect/fuzz.sh"
  CC=clang step build "$top/build-asan" -Db_sanitize=address,undefined -Db_lundef=false &&
    for suite in $("$top/tests/support/suites.py" "$top/build-asan" --list); do
      [[ $suite == @(layers|manual|runner) ]] || job "$top/tests/support/suites.py" "$top/build-asan" "$suite"
    done
  CC=clang step build "$top/build-tsan" -Db_sanitize=thread -Db_lundef=false &&
    for suite in buffers calibrate changes closedloop controls exposure isp provider sharing software threads; do job "$top/tests/support/suites.py" "$top/build-tsan" "$suite"; done
}

on_trixie_board() { LAB_ROOT=$cache/trixie/root "$lab" run "$1" "/src/tests/boards/board.sh /src/build $*"; }

streams_on_trixie_board() { LAB_ARGS=lab_streams=1 on_trixie_board "$@"; }

run_trixie() {
  step "$top/tools/trixie.sh" build || return
  job "$top/tools/trixie.sh" run tests/support/suites.py /src/build "${gstreamer_suites[@]}" calibrate fixedpoint inspect report tuning
  # Only it has libpisp.
  kernel mainline && job steadily on_trixie_board rp1-imx219 forward light lens
  kernel boards || return
  job on_trixie_board vimc forward suite
  job on_trixie_board unicam-imx219 forward extras
  job on_trixie_board rkisp1-two-sensors forward
  job on_trixie_board imx7-mux-ov5640 forward extras
  # Its media-ctl knows streams.
  job streams_on_trixie_board imx8mp-isi forward inspect
}

on_oldest_board() {
  "$lab" run "$1" "V4L2MC_GSTREAMER=$(printf '%q ' "$cache/oldest/root" "$top/tests/boards/board.sh" "$top/build-oldest" "$@")"
}

run_oldest() {
  step "$top/tools/oldest.sh" || return
  job "$top/tests/support/suites.py" "$top/build-oldest" "${gstreamer_suites[@]}"
  job on_oldest_board quick oldest forward suite
  kernel boards && job on_oldest_board unicam-imx219 forward suite
}

run_arm() {
  local architecture
  step need qemu-user || return
  for architecture in arm64 armhf; do
    step "$top/tools/cross-build.sh" "$architecture" &&
      job "$top/tests/support/suites.py" "$top/build-$architecture" unpackrows develop fixedpoint packing buffers discovery isp baddrivers planning rates sharing unpack
  done
  step "$top/tools/cross-build.sh" armv6 tests/unpackrows tests/develop &&
    job "$top/tests/support/suites.py" "$top/build-armv6" unpackrows develop
}

run_install() { wait && "$top/tests/project/install.sh" 2>&1 || echo "not ok - tests/project/install.sh"; }

parts=(usual) soak='' repeats=
for option; do
  case $option in
    --boards | --sanitizers | --trixie | --oldest | --arm | --install | --census | --releases) parts+=("${option#--}") ;;
    --all) parts+=(sanitizers arm boards trixie oldest install) ;;
    --repeats) repeats=yes ;;
    --soak) soak=V4L2MC_SOAK_CYCLES=500 && export V4L2MC_SOAK_FRAMES=1000000 LAB_TIMEOUT=3600 ;;
    *) sed -n '3,15s/^# \?//p' "$0" && exit 2 ;;
  esac
done

{
  for part in "${parts[@]}"; do "run_$part"; done
  wait
} | awk -f "$top/tests/support/summary.awk" "$top/tests/expected-skips.txt" -
