# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash
# Sourced by the lab: finds the source of a version of Linux. Debian keeps each only for a while.

readonly NOT_IN_ANY_ARCHIVE=77

debian_mirror() {
  update_package_lists
  # shellcheck disable=SC2016 # apt expands $(REPO_URI)
  apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n '1s|/$||p'
}

# download_from_debian PACKAGE: into source.deb, from this machine's suites or else from a later one.
download_from_debian() {
  local mirror suite file has_index=''
  mirror=$(debian_mirror)
  apt-get download -qq "$1" 2> /dev/null && mv "$1"_*.deb source.deb && return
  for suite in trixie-backports trixie forky sid experimental; do
    curl -fsL --retry 3 -o Packages.xz "$mirror/dists/$suite/main/binary-amd64/Packages.xz" || continue
    has_index=yes
    file=$(xz -dc Packages.xz | sed -n "s|^Filename: \(.*/$1_.*\)|\1|p" | sort -V | tail -n 1)
    rm Packages.xz
    [[ $file ]] && curl -fsL --retry 3 -o source.deb "$mirror/$file" && return
  done
  [[ $has_index ]] || die "cannot reach $mirror"
  return 1
}

# unpack_linux VERSION: into the present folder, unless it is there.
unpack_linux() {
  [[ ! -f Makefile ]] || return 0
  need curl ca-certificates xz-utils
  if download_from_debian "linux-source-$1"; then
    dpkg-deb --fsys-tarfile source.deb | tar -xO "./usr/src/linux-source-$1.tar.xz" > source.tar.xz
  elif ! curl -fsL --connect-timeout 30 -o source.tar.xz "https://cdn.kernel.org/pub/linux/kernel/v${1%%.*}.x/linux-$1.tar.xz"; then
    echo "Neither Debian nor kernel.org gives the source of Linux $1" >&2
    exit $NOT_IN_ANY_ARCHIVE
  fi
  # The Makefile comes last, since it marks a whole tree.
  mkdir -p partial
  xz -T0 -dc source.tar.xz | tar -C partial --strip-components=1 -x --exclude=asic_reg
  find partial -mindepth 1 -maxdepth 1 ! -name Makefile -exec mv -t . {} +
  mv partial/Makefile . && rm -rf partial source.deb source.tar.xz
}
