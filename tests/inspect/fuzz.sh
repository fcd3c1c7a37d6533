#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Fuzzes the dump reader under ASan and UBSan: a seeded quick run, or for SECONDS.
#
# usage: run.sh [SECONDS]
set -euo pipefail
# shellcheck source=tools/common.sh
. "$(dirname "$0")/../../tools/common.sh"
cd "$top"

length=(-seed=1 -runs=20000)
[[ -z ${1:-} ]] || length=(-max_total_time="$1")

need "${build_packages[@]}" clang libclang-rt-dev
rm -rf build-fuzz/corpus && mkdir -p build-fuzz/corpus
read -ra glib < <(pkg-config --cflags --libs glib-2.0)
clang -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -D_GNU_SOURCE -Iext -Igst/inspect \
  tests/inspect/fuzz.c gst/inspect/dump/*.c ext/*/*.c ext/algorithms/tuning/tuning.c ext/isp/{cpu,cpu/*,rkisp1}/*.c \
  "${glib[@]}" -lm -o build-fuzz/dump

G_SLICE=always-malloc G_DEBUG=fatal-criticals build-fuzz/dump "${length[@]}" -timeout=20 -max_len=8192 \
  -artifact_prefix=build-fuzz/ build-fuzz/corpus tests/inspect/dumps > build-fuzz/log 2>&1 || { tail -n 40 build-fuzz/log; exit 1; }
echo "ok - fuzz: $(grep '^Done' build-fuzz/log)"
