/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels with NEON. */
#include "rows.h"

#include "isp/cpu/unpack/unpack.h"

#ifdef UNPACK_ARM
#include <arm_neon.h>

/* The build compiles this file for NEON. */
#define TARGET
#define INLINE static inline __attribute__ ((always_inline)) TARGET
#define LANES 8

typedef int16x8_t Vector;

#define BYTES vreinterpretq_u8_s16
#define WORDS vreinterpretq_s16_u8
#define SIGNED vreinterpretq_s16_u16
#define UNSIGNED vreinterpretq_u16_s16

#define load vld1q_s16
#define load_raw(at) SIGNED (vld1q_u16 (at))
#define load_narrow(at) SIGNED (vmovl_u8 (vld1_u8 (at)))

#define store vst1q_s16
#define store_bytes(at, value) vst1q_u8 (at, BYTES (value))
#define store_narrow(at, value) vst1_u8 (at, vmovn_u16 (UNSIGNED (value)))
#define splat vdupq_n_s16
#define add vaddq_s16
#define add_saturated vqaddq_s16
#define subtract vsubq_s16
#define subtract_to_zero(a, b) SIGNED (vqsubq_u16 (UNSIGNED (a), UNSIGNED (b)))
#define multiply vmulq_s16
#define scale vqrdmulhq_s16
#define absolute vabsq_s16
#define least vminq_s16
#define greatest vmaxq_s16
#define either vorrq_s16
#define is_greater(a, b) SIGNED (vcgtq_s16 (a, b))
#define is_any(mask) \
  vget_lane_u64 (vreinterpret_u64_u8 (vmovn_u16 (UNSIGNED (mask))), 0)
#define choose(mask, a, b) vbslq_s16 (UNSIGNED (mask), a, b)
#define evens(a, b) vuzpq_s16 (a, b).val[0]
#define odds(a, b) vuzpq_s16 (a, b).val[1]
#define SHIFT_LEFT vshlq_n_s16
#define SHIFT_RIGHT(value, bits) SIGNED (vshrq_n_u16 (UNSIGNED (value), bits))
#define SHIFT_SIGNED vshrq_n_s16

#ifdef __aarch64__
typedef uint8x16_t Table;
#define load_table vld1q_u8
#define look_up vqtbl1_u8
#define pick(bytes, indices) WORDS (vqtbl1q_u8 (bytes, indices))
#else
typedef uint8x8x2_t Table;
#define load_table(at) ((Table){ { vld1_u8 (at), vld1_u8 ((at) + 8) } })
#define look_up vtbl2_u8

INLINE Vector
pick (uint8x16_t bytes, uint8x16_t indices)
{
  uint8x8x2_t table = { { vget_low_u8 (bytes), vget_high_u8 (bytes) } };

  return WORDS (vcombine_u8 (vtbl2_u8 (table, vget_low_u8 (indices)),
      vtbl2_u8 (table, vget_high_u8 (indices))));
}

#endif

#define gather(columns, starts, picks, x) \
  pick (BYTES (load ((columns) + (starts)[(x) / MC_RESAMPLE_GROUP])), \
      BYTES (load_raw ((picks) + (x))))

/* On bytes, since 32-bit ARM looks up only eight at a time. */
#define interpolate interpolate_bytes
INLINE Vector
interpolate_bytes (Table knots, Table rises, Vector place)
{
  uint8x8_t segment = vshr_n_u8 (vshrn_n_u16 (UNSIGNED (place), 8), 2);

  return SIGNED (vrsraq_n_u16 (vmovl_u8 (look_up (knots, segment)),
      vmull_u8 (look_up (rises, segment), vshrn_n_u16 (UNSIGNED (place), 2)),
      8));
}

/* By lanes, since 32-bit ARM has no nine registers to spare. */
typedef int16x4x3_t Matrix;
#define load_matrix(values) \
  ((Matrix){ { vld1_s16 ((values)[0]), vld1_s16 ((values)[1]), \
      vld1_s16 ((values)[2]) } })
#define weigh(value, matrix, row, column) \
  vqrdmulhq_lane_s16 (value, (matrix).val[row], column)

/* Rows may start at any byte, so the words are stored as pairs of bytes. */
INLINE void
store_two (guint8 *at, Vector a, Vector b)
{
  int16x8x2_t zipped = vzipq_s16 (a, b);

  store_bytes (at, zipped.val[0]);
  store_bytes (at + 16, zipped.val[1]);
}

INLINE void
store_three (guint8 *at, Vector a, Vector b, Vector c)
{
  uint8x16x2_t ab = vtrnq_u8 (BYTES (a), BYTES (b)),
               bc = vtrnq_u8 (BYTES (b), BYTES (c));
  uint8x16x2_t crossed = vtrnq_u8 (BYTES (SHIFT_RIGHT (a, 8)), BYTES (c));
  uint8x16x3_t planes = { { vtrnq_u8 (ab.val[0], bc.val[1]).val[0],
      crossed.val[0],
      vtrnq_u8 (bc.val[0], BYTES (SHIFT_RIGHT (c, 8))).val[0] } };

  vst3q_u8 (at, planes);
}

INLINE void
store_four (guint8 *at, Vector a, Vector b, Vector c, Vector d)
{
  uint8x16x2_t ac = vtrnq_u8 (BYTES (a), BYTES (c)),
               bd = vtrnq_u8 (BYTES (b), BYTES (d));
  uint8x16x4_t planes = { { ac.val[0], ac.val[1], bd.val[0], bd.val[1] } };

  vst4q_u8 (at, planes);
}

#include "vector.h"
#include "filters.h"

const McRowKernels mc_rows_neon = { "NEON", unpack_has_neon, DEVELOP_KERNELS,
  FILTER_KERNELS };
#endif
