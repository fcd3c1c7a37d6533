/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Unpacks with SSSE3. */
#include "unpack.h"

#ifdef UNPACK_X86
#include <immintrin.h>

#define TARGET __attribute__ ((target ("ssse3")))
#define LANES 1

typedef __m128i Vector;

#define load(at, lane_distance) _mm_loadu_si128 ((const void *) (at))
#define SPLICE(low, high, bytes) _mm_alignr_epi8 (high, low, bytes)
#define pick _mm_shuffle_epi8
#define multiply _mm_mullo_epi16
#define shift_right _mm_srli_epi16
#define blend(mask, a, b) \
  _mm_or_si128 (_mm_and_si128 (mask, a), _mm_andnot_si128 (mask, b))
#define both _mm_and_si128
#define either _mm_or_si128
#define narrow _mm_packus_epi16

static inline TARGET void
store_pair (uint8_t *at, size_t lane_distance, Vector first, Vector second)
{
  (void) lane_distance;
  _mm_storeu_si128 ((void *) at, first);
  _mm_storeu_si128 ((void *) (at + 16), second);
}

#include "vector.h"

static bool
is_usable (void)
{
  return __builtin_cpu_supports ("ssse3");
}

const UnpackKernel unpack_ssse3 = { "SSSE3", is_usable, vector_row };
#endif
