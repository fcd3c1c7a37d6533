/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels in plain C, and the choice among kernels. */
#include "rows.h"

#include "isp/cpu/unpack/unpack.h"

#define TARGET
#define LANES 1

typedef gint16 Vector;
typedef const guint8 *Table;

#define WORD(value) ((Vector) (guint16) (value))
#define load(at) (*(at))
#define load_raw(at) WORD (GUINT16_FROM_LE (*(at)))
#define load_narrow(at) WORD (*(at))
#define load_table(at) (at)
#define store(at, value) (*(at) = (value))
#define store_narrow(at, value) (*(at) = (guint8) (value))
#define splat(value) WORD (value)
#define add(a, b) WORD ((a) + (b))
#define subtract(a, b) WORD ((a) - (b))
#define multiply(a, b) WORD ((a) * (b))
#define scale(a, b) WORD (((a) * (b) + 0x4000) >> 15)
#define either(a, b) WORD ((a) | (b))
#define is_greater(a, b) WORD ((a) > (b))
#define is_any(mask) (mask)
#define choose(mask, a, b) WORD ((mask) ? (a) : (b))
#define evens(a, b) (a)
#define odds(a, b) ((void) (a), (b))
#define SHIFT_LEFT(value, bits) WORD ((guint16) (value) << (bits))
#define SHIFT_RIGHT(value, bits) WORD ((guint16) (value) >> (bits))
#define SHIFT_SIGNED(value, bits) WORD ((value) >> (bits))
#define table_index(segment) (segment)
#define look_up(table, index) WORD ((table)[index])
#define both(a, b) WORD ((a) & (b))
#define gather(columns, starts, picks, x) \
  ((columns)[(starts)[(x) / MC_RESAMPLE_GROUP] + ((picks)[x] & 0xff) / 2])

static inline Vector
least (Vector a, Vector b)
{
  return WORD (MIN (a, b));
}

static inline Vector
greatest (Vector a, Vector b)
{
  return WORD (MAX (a, b));
}

static inline Vector
absolute (Vector value)
{
  return WORD (ABS (value));
}

static inline Vector
add_saturated (Vector a, Vector b)
{
  return WORD (CLAMP (a + b, G_MININT16, G_MAXINT16));
}

static inline Vector
subtract_to_zero (Vector a, Vector b)
{
  return WORD (MAX ((guint16) a - (guint16) b, 0));
}

static inline void
store_bytes (guint8 *at, Vector value)
{
  at[0] = (guint8) value;
  at[1] = (guint8) ((guint16) value >> 8);
}

#define store_two(at, a, b) (store_bytes (at, a), store_bytes ((at) + 2, b))
#define store_three(at, a, b, c) \
  (store_two (at, a, b), store_bytes ((at) + 4, c))
#define store_four(at, a, b, c, d) \
  (store_two (at, a, b), store_two ((at) + 4, c, d))

#include "vector.h"
#include "filters.h"

static bool
always (void)
{
  return true;
}

const McRowKernels mc_rows_plain = { "C", always, DEVELOP_KERNELS,
  FILTER_KERNELS };

const McRowKernels *const mc_row_kernels[] = {
#if defined(UNPACK_X86)
  &mc_rows_avx2,
#elif defined(UNPACK_ARM)
  &mc_rows_neon,
#endif
  &mc_rows_plain,
  NULL,
};

const McRowKernels *
mc_row_kernels_best (void)
{
  const McRowKernels *const *kernels = mc_row_kernels;

  while (kernels[1] && !(*kernels)->is_usable ())
    kernels++;
  return *kernels;
}
