#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Checks formatting, builds with warnings as errors, and runs the linters on all code.
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/common.sh"
cd "$top"

need "${build_packages[@]}" clang-format clang-tidy shellcheck pyflakes3 mypy git
in_idle_time tests/lab/lab prepare trixie
tools/layers.py .
build build -Dwerror=true -Dtests=enabled -Dinspect=enabled -Dexamples=enabled

# The lab's kernel module keeps the kernel's style, and compiles only inside its tree.
mapfile -t sources < <(git ls-files '*.[ch]' '*.cpp' ':!tests/lab')
clang-format --dry-run --Werror "${sources[@]}"
git ls-files '*.sh' .ci/run tests/lab/lab tests/lab/lightbox/install | xargs shellcheck --external-sources
git ls-files '*.py' | xargs pyflakes3
git ls-files '*.py' ':!*_test.py' ':!tests/boards' | xargs mypy --strict --ignore-missing-imports --cache-dir=build/mypy
printf '%s\n' "${sources[@]}" | grep '\.c$' | grep -v ^ext/isp/pisp/ |
  xargs -P"$(nproc)" -n4 clang-tidy -p build --quiet --extra-arg=-Wno-unknown-warning-option 2> >(grep -v ' generated\.$' >&2)

# Debian 12 has no libpisp, so its headers come from the root of Debian 13.
read -ra flags <<< "$(pkg-config --cflags glib-2.0 | sed 's/-I/-isystem /g')"
flags+=(-D_GNU_SOURCE -Iext -isystem "$(tests/lab/lab prepare trixie)/usr/include/libpisp")
{
  clang-tidy --quiet ext/isp/pisp/*.c -- "${flags[@]}"
  clang-tidy --quiet ext/isp/pisp/*.cpp -- -std=c++17 "${flags[@]}"
} 2> >(grep -v ' generated\.$' >&2)
echo "Lint is clean."
