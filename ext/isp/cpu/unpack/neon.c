/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Unpacks with NEON. */
#include "unpack.h"

#ifdef UNPACK_ARM
#include <arm_neon.h>

/* The build compiles this file for NEON. */
#define TARGET
#define LANES 1

typedef uint16x8_t Vector;

#define BYTES vreinterpretq_u8_u16
#define WORDS vreinterpretq_u16_u8

#define load(at, lane_distance) WORDS (vld1q_u8 (at))
#define SPLICE(low, high, bytes) \
  WORDS (vextq_u8 (BYTES (low), BYTES (high), bytes))
#define multiply vmulq_u16
#define shift_right(vector, bits) \
  vshlq_u16 (vector, vdupq_n_s16 ((int16_t) - (bits)))
#define blend(mask, a, b) vbslq_u16 (mask, a, b)
#define both vandq_u16
#define either vorrq_u16
#define narrow(a, b) WORDS (vcombine_u8 (vmovn_u16 (a), vmovn_u16 (b)))

static inline TARGET Vector
pick (Vector vector, Vector indices)
{
#ifdef __aarch64__
  return WORDS (vqtbl1q_u8 (BYTES (vector), BYTES (indices)));
#else
  uint8x8x2_t table = { { vget_low_u8 (BYTES (vector)),
      vget_high_u8 (BYTES (vector)) } };

  return WORDS (vcombine_u8 (vtbl2_u8 (table, vget_low_u8 (BYTES (indices))),
      vtbl2_u8 (table, vget_high_u8 (BYTES (indices)))));
#endif
}

static inline TARGET void
store_pair (uint8_t *at, size_t lane_distance, Vector first, Vector second)
{
  (void) lane_distance;
  vst1q_u8 (at, BYTES (first));
  vst1q_u8 (at + 16, BYTES (second));
}

#include "vector.h"

const UnpackKernel unpack_neon = { "NEON", unpack_has_neon, vector_row };
#endif
