/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The unpack kernels. It needs only libc, so that it can run under qemu-user,
 * and prints TAP. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "isp/cpu/unpack/unpack.h"

#define ROUNDS 4000
#define MAX_WIDTH 700
#define FENCED_BYTES 65536

static int failures;

static void
report (bool passed, const char *kernel, const char *what)
{
  printf ("%s - kernels: %s %s\n", passed ? "ok" : "not ok", kernel, what);
  failures += !passed;
}

/* Worked by hand from pixfmt-srggb10p.rst, -srggb12p.rst and -srggb14p.rst. */
static bool
matches_the_documents (void)
{
  static const struct
  {
    UnpackJob job;
    uint8_t in[8];
    uint16_t samples[4];
  } examples[] = {
    { { 10, true, 10 }, { 0x12, 0x34, 0x56, 0x78, 0xe4 },
        { 0x048, 0x0d1, 0x15a, 0x1e3 } },
    { { 12, true, 12 }, { 0x12, 0x34, 0xba, 0x56, 0x78, 0xdc },
        { 0x12a, 0x34b, 0x56c, 0x78d } },
    { { 14, true, 14 }, { 0x12, 0x34, 0x56, 0x78, 0x81, 0x30, 0xfc },
        { 0x0481, 0x0d02, 0x1583, 0x1e3f } },
    { { 12, false, 12 }, { 0x23, 0x01, 0xff, 0x0f, 0x00, 0xf0, 0x01, 0x08 },
        { 0x123, 0xfff, 0x000, 0x801 } },
  };
  bool matches = true;

  for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
    UnpackJob to_bytes = { examples[i].job.depth, examples[i].job.packed, 8 };
    uint8_t words[8], bytes[4];

    unpack_plain.row (&examples[i].job, examples[i].in, words, 4);
    unpack_plain.row (&to_bytes, examples[i].in, bytes, 4);
    for (size_t x = 0; x < 4; x++)
      matches &=
          (words[2 * x] | words[2 * x + 1] << 8) == examples[i].samples[x] &&
          bytes[x] == examples[i].samples[x] >> (to_bytes.depth - 8);
  }
  return matches;
}

/* Bytes with an unreadable page before and after them. */
static uint8_t *
allocate_fenced (void)
{
  uint8_t *all = mmap (NULL, 3 * (size_t) FENCED_BYTES, PROT_NONE,
      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

  if (all == MAP_FAILED ||
      mprotect (all + FENCED_BYTES, FENCED_BYTES, PROT_READ | PROT_WRITE))
    abort ();
  return all + FENCED_BYTES;
}

static bool
equals_plain (const UnpackKernel *kernel, uint8_t *fenced)
{
  unsigned seed = 1;

  for (size_t i = 0; i < FENCED_BYTES; i++)
    fenced[i] = (uint8_t) rand_r (&seed);

  for (unsigned round = 0; round < ROUNDS; round++) {
    unsigned depth = 10 + 2 * (rand_r (&seed) % 4),
             out_depths[] = { 8, depth, 16 };
    UnpackJob job = { depth, depth < 16 && rand_r (&seed) % 3,
      out_depths[rand_r (&seed) % 3] };
    size_t width = 1 + rand_r (&seed) % MAX_WIDTH,
           row_bytes = unpack_row_bytes (&job, width),
           stride = row_bytes + rand_r (&seed) % 64,
           shift = rand_r (&seed) % 32;
    const uint8_t *last_row = fenced + FENCED_BYTES - row_bytes,
                  *rows[] = { fenced, last_row - stride, last_row };

    for (size_t row = 0; row < 3; row++) {
      uint8_t expected[2 * MAX_WIDTH + 96] = { 0 },
                                       got[sizeof expected] = { 0 };

      unpack_plain.row (&job, rows[row], expected + shift, width);
      kernel->row (&job, rows[row], got + shift, width);
      if (memcmp (expected, got, sizeof got) != 0) {
        printf ("# %u bits%s to %u, width %zu\n", depth,
            job.packed ? " packed" : "", job.out_depth, width);
        return false;
      }
    }
  }
  return true;
}

int
main (void)
{
  uint8_t *fenced = allocate_fenced ();

#ifdef __ARM_FP
  report (unpack_kernels[0] == &unpack_neon, "NEON",
      "is built for any ARM with hard float");
#endif
  report (matches_the_documents (), "C", "matches the format documents");
  for (const UnpackKernel *const *kernel = unpack_kernels;
       *kernel != &unpack_plain; kernel++) {
    if ((*kernel)->is_usable ())
      report (equals_plain (*kernel, fenced), (*kernel)->name,
          "equals C and stays inside its rows");
    else
      printf (
          "ok - kernels: %s # SKIP this processor lacks it\n", (*kernel)->name);
  }
  return failures > 0;
}
