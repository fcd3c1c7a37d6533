#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Builds the Debian package into DIRECTORY, by default build-deb.
#
# usage: build-deb.sh [DIRECTORY]
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/common.sh"

output=${1:-$top/build-deb}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

need "${build_packages[@]}" build-essential debhelper
mkdir -p "$work/source" "$output"
tar -C "$top" -c --exclude='./build*' --exclude=./.git . | tar -C "$work/source" -x
(cd "$work/source" && dpkg-buildpackage --build=binary --no-sign) > "$work/log" 2>&1 || { cat "$work/log"; exit 1; }
cp "$work"/gstreamer1.0-v4l2mc_*.deb "$output"
ls "$output"/gstreamer1.0-v4l2mc_*.deb
