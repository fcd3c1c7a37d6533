#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Builds and runs the project in a Debian 13 root, where it is copied to /src.
#
# usage: trixie.sh build | run COMMAND...
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/common.sh"
root=$cache/trixie/root

inside() {
  # shellcheck disable=SC2016 # the inner shell expands them
  as_root unshare --mount sh -c 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" &&
    exec chroot "$0" env -i -C /src PATH=/usr/bin:/usr/sbin LANG=C.UTF-8 "$@"' "$root" "$@"
}

case ${1:-} in
  build)
    "$top/tests/lab/lab" prepare trixie > /dev/null
    as_root mkdir -p "$root/src"
    # Files that have since moved would otherwise stay.
    as_root find "$root/src" -mindepth 1 -maxdepth 1 ! -name build -exec rm -r {} +
    tar -C "$top" -c --exclude='./build*' --exclude=./.git . | as_root tar -C "$root/src" -x
    inside bash -c '. tools/common.sh && build /src/build -Dwerror=true -Dtests=enabled -Dpisp=enabled'
    ;;
  run) inside "${@:2}" ;;
  *) die "usage: trixie.sh build | run COMMAND..." ;;
esac
