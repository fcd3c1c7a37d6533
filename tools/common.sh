# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash disable=SC2034
# Sourced by the project's scripts: where things are, and how to install what is missing.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${V4L2MC_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/v4l2mc}

build_packages=(gcc libc6-dev meson ninja-build pkg-config libgstreamer1.0-dev
  libgstreamer-plugins-base1.0-dev libjson-glib-dev libtiff-dev)
run_packages=(gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-base-apps
  gstreamer1.0-plugins-good)
test_packages=(gstreamer1.0-plugins-bad v4l-utils i2c-tools strace graphviz python3 python3-gi
  gir1.2-gstreamer-1.0 xz-utils edid-decode libraw-bin)

die() {
  printf '%s: %s\n' "${0##*/}" "$*" >&2
  exit 1
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Several of our scripts may run at once, and apt would refuse the second.
apt_in_turn() { as_root env DEBIAN_FRONTEND=noninteractive flock /var/lib/apt apt-get "$@"; }

# in_idle_time COMMAND...: starts it without waiting, at the lowest priority. It is no job of the shell's, and Ctrl-C ends it.
in_idle_time() { : < <(nice -n 19 "$@" >&2); }

# need PACKAGE...: installs those that are missing.
need() {
  local package missing=()
  if ! command -v apt-get > /dev/null; then
    echo "No apt here: assuming the equivalents of these Debian packages are installed: $*" >&2
    return
  fi
  for package; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2> /dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  update_package_lists
  apt_in_turn install -qq --no-install-recommends "${missing[@]}" > /dev/null
}

update_package_lists() {
  # One unreachable third-party source should not stop an install from Debian's.
  apt_in_turn update -qq || echo "Some package lists could not be updated" >&2
}

# build DIRECTORY [MESON OPTION]...
build() {
  local directory=$1
  shift
  if [[ -f $directory/build.ninja ]]; then
    (($# == 0)) || meson configure "$directory" "$@" > /dev/null
  else
    meson setup "$directory" "$top" "$@" > "${directory%/}.log" || { cat "${directory%/}.log"; return 1; }
    rm "${directory%/}.log"
  fi
  ninja -C "$directory" --quiet
}
