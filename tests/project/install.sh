#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Installs the last commit from a clone, a tarball and a Debian package, and prints TAP.
set -uo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/../../tools/common.sh"
# shellcheck source=tests/support/tap.sh
. "$top/tests/support/tap.sh"
package=gstreamer1.0-v4l2mc
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit

# installs_from SOURCE: into the directory that GStreamer searches.
installs_from() (
  set -e
  meson setup "$1/build" "$1" -Dtests=disabled
  meson install -C "$1/build" --destdir "$work/$1-root"
  GST_REGISTRY=$work/$1.bin GST_PLUGIN_SYSTEM_PATH=$work/$1-root$(pkg-config --variable=pluginsdir gstreamer-1.0) \
    gst-inspect-1.0 v4l2mcsrc
  "$1-root/usr/local/bin/v4l2mc-inspect" --version
  test -s "$1-root/usr/local/share/man/man1/v4l2mc-inspect.1"
)

from_clone() { git clone -q "file://$top" clone && installs_from clone; }

from_tarball() {
  meson dist -C clone/build --no-tests && mkdir tarball &&
    tar -C tarball --strip-components=1 -xf clone/build/meson-dist/*.tar.xz && installs_from tarball
}

demo_leaves_a_picture() {
  clone/examples/demo.sh | tee demo.log && grep 'v4l2mcsrc camera=' demo.log && grep '\[fmt:' demo.log &&
    [[ $(head -c 4 picture.png | tail -c 3) == PNG ]]
}

package_streams() {
  local status
  clone/tools/build-deb.sh "$work" && rm -rf clone tarball && as_root dpkg -i "$package"_*.deb || return
  GST_REGISTRY=$work/registry.bin gst-inspect-1.0 v4l2mcsrc &&
    "$top/tests/lab/lab" run quick "mount -t tmpfs gone $(printf '%q' "$top") &&
      export GST_REGISTRY=$work/registry.bin GST_REGISTRY_UPDATE=no && v4l2mc-inspect list | grep 'Sensor B' &&
      gst-launch-1.0 v4l2mcsrc camera='Sensor B' num-buffers=5 ! video/x-raw,format=RGB,width=320,height=200 ! filesink location=\$TMPDIR/frames &&
      [ \$(wc -c < \$TMPDIR/frames) = 960000 ]"
  status=$?
  as_root dpkg --purge "$package" && return $status
}

need git xz-utils
check "meson install from a clone" from_clone
check "meson install from a meson dist tarball" from_tarball
check "the demo leaves a picture" demo_leaves_a_picture
if dpkg -s "$package" &> /dev/null; then
  skip "the package streams with the checkout gone" "$package is installed, and this would remove it"
else
  check "the package streams with the checkout gone" package_streams
fi
