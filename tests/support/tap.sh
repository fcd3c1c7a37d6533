# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash
# Sourced by test scripts, which report in TAP.

tap_prefix=${0##*/}

# check NAME COMMAND...: shows the command's output only if it fails.
check() {
  local name=$1 log status
  log=$(mktemp)
  # Not in a condition, which would switch off the command's own set -e.
  "${@:2}" > "$log" 2>&1
  status=$?
  if ((status == 0)); then
    echo "ok - $tap_prefix: $name"
  else
    echo "not ok - $tap_prefix: $name"
    tail -n 25 "$log" | sed 's/^/#   /'
  fi
  rm "$log"
}

# skip NAME REASON
skip() { echo "ok - $tap_prefix: $1 # SKIP $2"; }
