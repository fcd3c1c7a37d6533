/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Row kernels for raw frames. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct
{
  unsigned depth; /* 10, 12 or 14, or up to 16 if not packed */
  bool packed; /* CSI-2 packing, else the low bits of little-endian words */
  unsigned out_depth; /* 8 for bytes; else words, of depth or 16 bits */
} UnpackJob;

typedef struct
{
  const char *name;
  bool (*is_usable) (void);
  /* Reads exactly unpack_row_bytes () bytes, each once. Needs no alignment. */
  void (*row) (
      const UnpackJob *job, const uint8_t *in, uint8_t *out, size_t width);
} UnpackKernel;

extern const UnpackKernel unpack_plain, unpack_ssse3, unpack_avx2, unpack_neon;

/* Those built for this architecture, fastest first, then NULL. */
extern const UnpackKernel *const unpack_kernels[];

const UnpackKernel *unpack_best_kernel (void);
size_t unpack_row_bytes (const UnpackJob *job, size_t width);

/* For the packings of IPU3 and CRU, which fill units of 32 and 8 bytes with
 * whole samples, lowest bit first. A row ends with its last sample's byte. */
size_t unpack_unit_row_bytes (
    unsigned depth, unsigned unit_bytes, size_t width);
void unpack_unit_row (const UnpackJob *job, unsigned unit_bytes,
    const uint8_t *in, uint8_t *out, size_t width);

/* Samples in a packed group: first their top bytes, then their low bits. */
#define UNPACK_GROUP(depth) ((depth) == 12 ? 2U : 4U)

#if defined(__x86_64__) || defined(__i386__)
#define UNPACK_X86
#elif (defined(__aarch64__) || (defined(__arm__) && defined(__ARM_FP))) && \
    __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define UNPACK_ARM
bool unpack_has_neon (void);
#endif
