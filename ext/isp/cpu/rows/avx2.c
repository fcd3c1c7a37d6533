/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels with AVX2. */
#include "rows.h"

#include "isp/cpu/unpack/unpack.h"

#ifdef UNPACK_X86
#include <immintrin.h>

#define TARGET __attribute__ ((target ("avx2")))
#define INLINE static inline __attribute__ ((always_inline)) TARGET
#define LANES 16

typedef __m256i Vector;

typedef __m256i Table;

#define load(at) _mm256_loadu_si256 ((const void *) (at))
#define load_half(at) _mm_loadu_si128 ((const void *) (at))
#define load_raw load
#define load_narrow(at) _mm256_cvtepu8_epi16 (load_half (at))
#define load_table(at) _mm256_broadcastsi128_si256 (load_half (at))
#define store(at, value) _mm256_storeu_si256 ((void *) (at), value)
#define store_bytes store
#define splat _mm256_set1_epi16
#define add _mm256_add_epi16
#define add_saturated _mm256_adds_epi16
#define subtract _mm256_sub_epi16
#define subtract_to_zero _mm256_subs_epu16
#define multiply _mm256_mullo_epi16
#define scale _mm256_mulhrs_epi16
#define absolute _mm256_abs_epi16
#define least _mm256_min_epi16
#define greatest _mm256_max_epi16
#define either _mm256_or_si256
#define is_greater _mm256_cmpgt_epi16
#define is_any(mask) _mm256_movemask_epi8 (mask)
#define choose(mask, a, b) _mm256_blendv_epi8 (b, a, mask)
#define SHIFT_LEFT _mm256_slli_epi16
#define SHIFT_RIGHT _mm256_srli_epi16
#define SHIFT_SIGNED _mm256_srai_epi16
/* A shuffle gives zero for an index with its top bit set. */
#define table_index(segment) either (segment, splat (G_MININT16))
#define look_up _mm256_shuffle_epi8
#define both _mm256_and_si256
#define LOW_HALVES 0x20
#define HIGH_HALVES 0x31
#define IN_ORDER 0xd8

/* Each half gets its even words, and then its odd ones. */
INLINE Vector
sort_words (Vector value)
{
  return _mm256_shuffle_epi8 (value,
      _mm256_broadcastsi128_si256 (_mm_setr_epi8 (
          0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15)));
}

#define evens(a, b) \
  _mm256_permute4x64_epi64 ( \
      _mm256_unpacklo_epi64 (sort_words (a), sort_words (b)), IN_ORDER)
#define odds(a, b) \
  _mm256_permute4x64_epi64 ( \
      _mm256_unpackhi_epi64 (sort_words (a), sort_words (b)), IN_ORDER)

INLINE Vector
gather (
    const gint16 *columns, const gint32 *starts, const guint16 *picks, gsize x)
{
  const gint32 *start = starts + x / MC_RESAMPLE_GROUP;

  return _mm256_shuffle_epi8 (
      _mm256_loadu2_m128i ((const void *) (columns + start[1]),
          (const void *) (columns + start[0])),
      load (picks + x));
}

INLINE void
store_narrow (guint8 *at, Vector value)
{
  _mm_storeu_si128 ((void *) at,
      _mm_packus_epi16 (
          _mm256_castsi256_si128 (value), _mm256_extracti128_si256 (value, 1)));
}

/* The low halves of the two go to at, and the high ones distance further. */
INLINE void
store_halves (guint8 *at, gsize distance, Vector first, Vector second)
{
  store (at, _mm256_permute2x128_si256 (first, second, LOW_HALVES));
  store (at + distance, _mm256_permute2x128_si256 (first, second, HIGH_HALVES));
}

INLINE void
store_two (guint8 *at, Vector a, Vector b)
{
  store_halves (
      at, 32, _mm256_unpacklo_epi16 (a, b), _mm256_unpackhi_epi16 (a, b));
}

INLINE void
store_four (guint8 *at, Vector a, Vector b, Vector c, Vector d)
{
  Vector ab = _mm256_unpacklo_epi16 (a, b), cd = _mm256_unpacklo_epi16 (c, d);

  store_halves (
      at, 64, _mm256_unpacklo_epi32 (ab, cd), _mm256_unpackhi_epi32 (ab, cd));
  ab = _mm256_unpackhi_epi16 (a, b);
  cd = _mm256_unpackhi_epi16 (c, d);
  store_halves (at + 32, 64, _mm256_unpacklo_epi32 (ab, cd),
      _mm256_unpackhi_epi32 (ab, cd));
}

/* Word n of a goes to place 3n, modulo 8, and so on for b and c. Then no two of
 * a vector's words want the same place, and blends do the rest. */
#define SPREAD(value, w0, w1, w2, w3, w4, w5, w6, w7) \
  _mm256_shuffle_epi8 (value, \
      _mm256_broadcastsi128_si256 (_mm_add_epi16 ( \
          _mm_mullo_epi16 (_mm_setr_epi16 (w0, w1, w2, w3, w4, w5, w6, w7), \
              _mm_set1_epi16 (0x0202)), \
          _mm_set1_epi16 (0x0100))))
#define THIRDS(first, second, third) \
  _mm256_blend_epi16 (_mm256_blend_epi16 (first, second, 0x92), third, 0x24)

INLINE void
store_three (guint8 *at, Vector a, Vector b, Vector c)
{
  Vector parts[3];

  a = SPREAD (a, 0, 3, 6, 1, 4, 7, 2, 5);
  b = SPREAD (b, 5, 0, 3, 6, 1, 4, 7, 2);
  c = SPREAD (c, 2, 5, 0, 3, 6, 1, 4, 7);
  parts[0] = THIRDS (a, b, c);
  parts[1] = THIRDS (c, a, b);
  parts[2] = THIRDS (b, c, a);
  store_halves (at, 48, parts[0], parts[1]);
  _mm256_storeu2_m128i ((void *) (at + 80), (void *) (at + 32), parts[2]);
}

#include "vector.h"
#include "filters.h"

static bool
is_usable (void)
{
  return unpack_avx2.is_usable ();
}

const McRowKernels mc_rows_avx2 = { "AVX2", is_usable, DEVELOP_KERNELS,
  FILTER_KERNELS };
#endif
