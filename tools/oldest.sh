#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Builds into build-oldest with the oldest that we support: GStreamer 1.20 and the headers of Linux 5.14, with the
# GLib and GCC of Ubuntu 22.04. It needs micromamba, which fetches all but GCC from conda-forge.
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/common.sh"
root=$cache/oldest/root headers=$cache/oldest/headers
packages=(gstreamer=1.20 gst-plugins-base=1.20 glib=2.72 kernel-headers_linux-64=5.14)

need "${build_packages[@]}" gcc-11
if [[ $(cat "$cache/oldest.stamp" 2> /dev/null) != "${packages[*]}" ]]; then
  command -v micromamba > /dev/null || die "micromamba is not installed"
  rm -rf "$cache/oldest"
  micromamba create --quiet --yes --root-prefix "$cache/oldest/mamba" --prefix "$root" \
    --override-channels --channel conda-forge "${packages[@]}"
  rm -rf "$cache/oldest/mamba"
  ln -s "$root"/*-conda-linux-gnu/sysroot/usr/include "$headers"
  echo "${packages[*]}" > "$cache/oldest.stamp"
fi

# The optional libraries are this machine's. They must get the old GLib too, hence RPATH and not RUNPATH.
# The C library comes first, since this libgstcheck exports a clock_gettime () that always says 0.
PKG_CONFIG_PATH=$root/lib/pkgconfig CC=gcc-11 CFLAGS="-isystem $headers" \
  LDFLAGS="-Wl,-rpath,$root/lib -Wl,--disable-new-dtags -Wl,--push-state,--no-as-needed,-lc,--pop-state" \
  build "$top/build-oldest" -Dwerror=true -Dtests=enabled
