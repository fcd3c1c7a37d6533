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

# inspect FOLDER NAME: with only the plugins in that folder.
inspect() { GST_REGISTRY=$(mktemp -u -p "$work") GST_PLUGIN_SYSTEM_PATH=$1 gst-inspect-1.0 "$2"; }

# With no prefix, the plugin goes where GStreamer looks.
from_clone() (
  set -e
  git clone -q "file://$top" clone
  meson setup clone/build clone -Dtests=disabled
  meson install -C clone/build --destdir "$work/plain"
  inspect "plain$(pkg-config --variable=pluginsdir gstreamer-1.0)" v4l2mc | tee details
  grep 'Source module *v4l2mc' details
  (($(grep -ci unknown details) == 0))
  [[ $(plain/usr/local/bin/v4l2mc-inspect --version) == *" $(dpkg-parsechangelog -l clone/debian/changelog -S Version)" ]]
  test -s plain/usr/local/share/man/man1/v4l2mc-inspect.1
)

# /usr/local is also Meson's default.
bare_from_tarball() (
  set -e
  meson dist -C clone/build --no-tests
  mkdir tarball
  tar -C tarball --strip-components=1 -xf clone/build/meson-dist/*.tar.xz
  meson setup tarball/build tarball --prefix=/usr/local --libdir=lib --buildtype=plain --auto-features=disabled --fatal-meson-warnings
  meson install -C tarball/build --destdir "$work/bare"
  [[ $(find bare -type f) == bare/usr/local/lib/gstreamer-1.0/libgstv4l2mc.so ]]
  (($(readelf -d bare/usr/local/lib/gstreamer-1.0/libgstv4l2mc.so | grep -cE 'json|tiff|pisp') == 0))
  inspect bare/usr/local/lib/gstreamer-1.0 v4l2mcsrc
  GST_PLUGIN_PATH=bare/usr/local/lib/gstreamer-1.0 GST_REGISTRY=$work/bare.bin gst-launch-1.0 videotestsrc num-buffers=2 \
    ! video/x-bayer,format=rggb ! v4l2mcisp ! fakesink
)

links_statically() (
  set -e
  local origin='a "quoted" \origin' flags
  meson configure clone/build --prefix="$work/static" --libdir=lib --default-library=static -Dpackage-name='A BSP' -Dpackage-origin="$origin"
  meson install -C clone/build
  read -ra flags <<< "$(PKG_CONFIG_PATH=static/lib/gstreamer-1.0/pkgconfig pkg-config --cflags --libs gstv4l2mc)"
  cc clone/tests/project/static.c -o static/application "${flags[@]}"
  GST_REGISTRY=$work/static.bin static/application | tee said
  [[ $(sed -n '2,3p' said) == $'A BSP\n'"$origin" ]]
  (($(grep -cE '^v4l2mc(src|isp|unpack|dngenc|deviceprovider)$' said) == 5))
)

demo_leaves_a_picture() {
  clone/examples/demo.sh | tee demo.log && grep 'v4l2mcsrc camera=' demo.log && grep '\[fmt:' demo.log &&
    [[ $(head -c 4 picture.png | tail -c 3) == PNG ]]
}

# has_bars FRAMES: the last RGB frame of 320x240 has vimc's red and blue bars, the sixth and the seventh of eight.
has_bars() {
  local red blue
  read -ra red < <(tail -c $((320 * 120 * 3 - 220 * 3)) "$1" | od -An -tu1 -N3)
  read -ra blue < <(tail -c $((320 * 120 * 3 - 260 * 3)) "$1" | od -An -tu1 -N3)
  echo "red is ${red[*]}, and blue ${blue[*]}"
  ((red[0] > red[1] + 100 && red[0] > red[2] + 100 && blue[2] > blue[0] + 100 && blue[2] > blue[1] + 100))
}

package_develops() {
  local status
  clone/tools/build-deb.sh "$work" && rm -rf clone tarball && as_root dpkg -i "$package"_*.deb || return
  GST_REGISTRY=$work/registry.bin gst-inspect-1.0 v4l2mcsrc &&
    LAB_OUT=$work "$top/tests/lab/lab" run quick "mount -t tmpfs gone $(printf '%q' "$top") &&
      export GST_REGISTRY=$work/registry.bin GST_REGISTRY_UPDATE=no && v4l2mc-inspect list | grep 'Sensor B' &&
      gst-launch-1.0 -v v4l2mcsrc camera='Sensor B' isp=software num-buffers=5 ! video/x-raw,format=RGB,width=320,height=240 \
        ! filesink location=/mnt/frames > /mnt/launch.log" &&
    grep 'isp: cpu' launch.log && (($(wc -c < frames) == 5 * 320 * 240 * 3)) && has_bars frames
  status=$?
  as_root dpkg --purge "$package" && return $status
}

need git xz-utils dpkg-dev
check "meson install from a clone" from_clone
check "a tarball builds with no optional dependency, and obeys --prefix" bare_from_tarball
check "the demo leaves a picture" demo_leaves_a_picture
check "an application links the static plugin by its pkg-config file" links_statically
if dpkg -s "$package" &> /dev/null; then
  skip "the package gives a developed picture with the checkout gone" "$package is installed, and this would remove it"
else
  check "the package gives a developed picture with the checkout gone" package_develops
fi
