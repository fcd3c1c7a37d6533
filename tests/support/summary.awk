# SPDX-License-Identifier: LGPL-2.1-or-later
# Passes TAP on and sums it up: awk -f summary.awk EXPECTED-SKIPS -
# It fails if a test does, if one is skipped unexpectedly, or if none passes.

function is_expected(line,  i) {
  for (i = 1; i <= n_expected; i++)
    if (line ~ expected[i]) return 1
  return 0
}

FILENAME == ARGV[1] { if (!/^(#|$)/) expected[++n_expected] = $0; next }

{ print; fflush() }
/^ok .*# SKIP/ && is_expected($0) { skipped++; next }
/^ok .*# SKIP/ { failures = failures "skipped, and not in " ARGV[1] ": " substr($0, 4) "\n"; failed++; next }
/^ok / { passed++ }
/^not ok / { failures = failures $0 "\n"; failed++ }

END {
  printf "\n%s", failures
  if (skipped) print skipped " skipped"
  printf "%d passed, %d failed\n", passed, failed
  exit failed > 0 || passed == 0
}
