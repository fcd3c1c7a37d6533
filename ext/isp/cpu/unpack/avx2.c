/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Unpacks with AVX2. */
#include "unpack.h"

#ifdef UNPACK_X86
#include <immintrin.h>

#define TARGET __attribute__ ((target ("avx2")))
#define LANES 2

typedef __m256i Vector;

#define load(at, lane_distance) \
  _mm256_loadu2_m128i ( \
      (const void *) ((at) + (lane_distance)), (const void *) (at))
#define SPLICE(low, high, bytes) _mm256_alignr_epi8 (high, low, bytes)
#define pick _mm256_shuffle_epi8
#define multiply _mm256_mullo_epi16
#define shift_right _mm256_srli_epi16
#define blend(mask, a, b) _mm256_blendv_epi8 (b, a, mask)
#define both _mm256_and_si256
#define either _mm256_or_si256
#define narrow _mm256_packus_epi16

static inline TARGET void
store_pair (uint8_t *at, size_t lane_distance, Vector first, Vector second)
{
  _mm256_storeu_si256 (
      (void *) at, _mm256_permute2x128_si256 (first, second, 0x20));
  _mm256_storeu_si256 ((void *) (at + lane_distance),
      _mm256_permute2x128_si256 (first, second, 0x31));
}

#include "vector.h"

static bool
is_usable (void)
{
  return __builtin_cpu_supports ("avx2");
}

const UnpackKernel unpack_avx2 = { "AVX2", is_usable, vector_row };
#endif
