/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The reference kernel, and the choice among kernels. */
#include "unpack.h"

#define PIECE_BYTES ((size_t) 1024)
#include <string.h>
#include <sys/auxv.h>

size_t
unpack_row_bytes (const UnpackJob *job, size_t width)
{
  size_t group = UNPACK_GROUP (job->depth);

  return job->packed ? (width + group - 1) / group * group * job->depth / 8
                     : width * 2;
}

static uint8_t *
put (const UnpackJob *job, uint8_t *out, unsigned sample)
{
  unsigned value =
      (uint16_t) (sample << (16 - job->depth)) >> (16 - job->out_depth);

  *out++ = (uint8_t) value;
  if (job->out_depth > 8)
    *out++ = (uint8_t) (value >> 8);
  return out;
}

static void
unpack_samples (
    const UnpackJob *given, const uint8_t *in, uint8_t *out, size_t width)
{
  const UnpackJob job = *given;
  const unsigned group = UNPACK_GROUP (job.depth), low_bits = job.depth - 8,
                 group_bytes = group * job.depth / 8;

  for (size_t x = 0; !job.packed && x < width; x++)
    out = put (&job, out, in[2 * x] | (unsigned) in[2 * x + 1] << 8);

  for (size_t x = 0; job.packed && x < width; in += group_bytes) {
    uint32_t low = 0;

    for (unsigned i = group; i < group_bytes; i++)
      low |= (uint32_t) in[i] << (8 * (i - group));
    for (unsigned i = 0; i < group && x < width; i++, x++, low >>= low_bits)
      out = put (&job, out,
          (unsigned) in[i] << low_bits | (low & ((1U << low_bits) - 1)));
  }
}

size_t
unpack_unit_row_bytes (unsigned depth, unsigned unit_bytes, size_t width)
{
  size_t samples = unit_bytes * 8 / depth;

  return width / samples * unit_bytes + (width % samples * depth + 7) / 8;
}

static void
unpack_units (const UnpackJob *given, unsigned unit_bytes, const uint8_t *in,
    uint8_t *out, size_t width)
{
  const UnpackJob job = *given;
  const unsigned samples = unit_bytes * 8 / job.depth;

  for (size_t x = 0, unit = 0; x < width; unit += unit_bytes) {
    const uint8_t *next = in + unit;
    uint32_t bits = 0;

    for (unsigned i = 0, n_bits = 0; i < samples && x < width; i++, x++) {
      for (; n_bits < job.depth; n_bits += 8)
        bits |= (uint32_t) *next++ << n_bits;
      out = put (&job, out, bits & ((1U << job.depth) - 1));
      bits >>= job.depth;
      n_bits -= job.depth;
    }
  }
}

/* These kernels load single bytes, which is very slow from uncached memory. So
 * a row is copied to the stack, piece by piece. unit_bytes may be 0. */
static void
unpack_in_pieces (const UnpackJob *job, unsigned unit_bytes, const uint8_t *in,
    uint8_t *out, size_t width)
{
  const size_t step = unit_bytes
      ? PIECE_BYTES / unit_bytes * (unit_bytes * 8 / job->depth)
      : PIECE_BYTES / 2;
  uint8_t piece[PIECE_BYTES];

  for (size_t x = 0; x < width; x += step) {
    size_t count = width - x < step ? width - x : step;

    memcpy (piece, in,
        unit_bytes ? unpack_unit_row_bytes (job->depth, unit_bytes, count)
                   : unpack_row_bytes (job, count));
    if (unit_bytes)
      unpack_units (job, unit_bytes, piece, out, count);
    else
      unpack_samples (job, piece, out, count);
    in += unit_bytes ? PIECE_BYTES / unit_bytes * unit_bytes
                     : unpack_row_bytes (job, step);
    out += job->out_depth > 8 ? 2 * step : step;
  }
}

static void
plain_row (const UnpackJob *job, const uint8_t *in, uint8_t *out, size_t width)
{
  unpack_in_pieces (job, 0, in, out, width);
}

void
unpack_unit_row (const UnpackJob *job, unsigned unit_bytes, const uint8_t *in,
    uint8_t *out, size_t width)
{
  unpack_in_pieces (job, unit_bytes, in, out, width);
}

#ifdef UNPACK_ARM
/* Not in neon.c, whose code an ARMv6 cannot run. */
bool
unpack_has_neon (void)
{
#ifdef __aarch64__
  return true;
#else
  return (getauxval (AT_HWCAP) & HWCAP_ARM_NEON) != 0;
#endif
}
#endif

static bool
always (void)
{
  return true;
}

const UnpackKernel unpack_plain = { "C", always, plain_row };

const UnpackKernel *const unpack_kernels[] = {
#if defined(UNPACK_X86)
  &unpack_avx2,
  &unpack_ssse3,
#elif defined(UNPACK_ARM)
  &unpack_neon,
#endif
  &unpack_plain,
  NULL,
};

const UnpackKernel *
unpack_best_kernel (void)
{
  const UnpackKernel *const *kernel = unpack_kernels;

  while (kernel[1] && !(*kernel)->is_usable ())
    kernel++;
  return *kernel;
}
