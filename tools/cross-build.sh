#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Cross-builds into build-ARCHITECTURE, against Debian's libraries unpacked in the cache.
#
# usage: cross-build.sh arm64 | armhf | armv6 [TARGET]...
# armv6 is armhf with the compiler settings of 32-bit Raspberry Pi OS.
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/common.sh"

name=${1:-} architecture=${1:-} c_args=
case $name in
  arm64) triplet=aarch64-linux-gnu family=aarch64 ;;
  armhf) triplet=arm-linux-gnueabihf family=arm ;;
  armv6) triplet=arm-linux-gnueabihf family=arm architecture=armhf c_args="'-march=armv6', '-mfpu=vfp', '-marm'" ;;
  *) die "usage: cross-build.sh arm64 | armhf | armv6 [TARGET]..." ;;
esac
work=$cache/cross-$architecture
sysroot=$work/sysroot
libraries=$sysroot/usr/lib/$triplet:$sysroot/lib/$triplet

# An apt of its own, so that this machine gains no foreign architecture.
foreign_apt() {
  apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" -o APT::Sandbox::User="$(id -un)" \
    -o Dir::State="$work" -o Dir::State::status="$work/status" -o Dir::Cache="$work" -o Debug::NoLocking=1 "$@"
}

fetch_sysroot() (
  rm -rf "$work" && mkdir -p "$work"/{lists,archives}/partial && touch "$work/status" && cd "$work/archives"
  foreign_apt update || echo "Some package lists could not be updated" >&2
  foreign_apt install --no-install-recommends --print-uris libgstreamer-plugins-base1.0-0 libjson-glib-1.0-0 |
    awk '{ sub(/_.*/, "", $2); print $2 }' > packages
  mapfile -t packages < packages
  foreign_apt download "${packages[@]}" libglib2.0-dev libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev \
    libjson-glib-dev liborc-0.4-dev gstreamer1.0-plugins-base
  for package in ./*.deb; do dpkg -x "$package" "$work/partial"; done
  # The tests load no others, whose libraries were not fetched.
  find "$work/partial/usr/lib/$triplet/gstreamer-1.0" -name '*.so' ! -name 'libgstcore*' ! -name libgstapp.so -delete
  mv "$work/partial" "$sysroot"
)

need "${build_packages[@]}" "gcc-$triplet" "libc6-dev-$architecture-cross"
[[ -d $sysroot ]] || fetch_sysroot

# This machine's pkg-config files stand in for the libraries' private dependencies.
cat > "$work/$name.ini" << INI
[binaries]
c = '$triplet-gcc'
ar = '$triplet-ar'
strip = '$triplet-strip'
pkgconfig = 'pkg-config'
[properties]
sys_root = '$sysroot'
pkg_config_libdir = '$sysroot/usr/lib/$triplet/pkgconfig:$(pkg-config --variable pc_path pkg-config)'
[built-in options]
c_args = [$c_args]
c_link_args = ['-Wl,--allow-shlib-undefined', '-Wl,-rpath-link,$libraries']
[host_machine]
system = 'linux'
cpu_family = '$family'
cpu = '$family'
endian = 'little'
INI

directory=$top/build-$name
# The sysroot has no libtiff, and this machine's must not be taken for it.
[[ -f $directory/build.ninja ]] ||
  meson setup "$directory" "$top" --cross-file "$work/$name.ini" -Dwerror=true -Ddebug=false -Ddng=disabled > /dev/null
ninja -C "$directory" --quiet "${@:2}"
echo "qemu-$family -L $sysroot -E LD_LIBRARY_PATH=$libraries -E GST_REGISTRY_FORK=no" \
  "-E GST_PLUGIN_SYSTEM_PATH=$sysroot/usr/lib/$triplet/gstreamer-1.0" > "$directory/emulator"
echo "Built in $directory"
