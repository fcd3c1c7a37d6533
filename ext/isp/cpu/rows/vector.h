/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels, for any vector of LANES signed words. Whoever includes this
 * defines Vector, TARGET and the operations. */

#define KERNEL static TARGET void
#define HELPER static inline __attribute__ ((always_inline)) TARGET
/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is declared */
#define FOR_PAIRS(i) for (gsize i = 0; i < pairs; i += LANES)
#define EACH(i, count) \
  _Pragma ("GCC unroll 6") for (gsize i = 0; i < (count); i++)
/* NOLINTEND(bugprone-macro-parentheses) */

HELPER Vector
clamp (Vector value, gint16 most)
{
  return least (greatest (value, splat (0)), splat (most));
}

HELPER Vector
mean (Vector a, Vector b)
{
  return SHIFT_SIGNED (add (a, b), 1);
}

HELPER Vector
move_towards (Vector from, Vector to, Vector share)
{
  return add (from, scale (subtract (to, from), share));
}

HELPER void
store_row (McRow out, gsize i, Vector first, Vector second)
{
  store (out.columns[0] + i, evens (first, second));
  store (out.columns[1] + i, odds (first, second));
}

KERNEL
widen (const guint8 *in, guint16 *out, gsize count)
{
  gsize i = 0;

  for (; i + LANES <= count; i += LANES)
    store_bytes ((guint8 *) (out + i), SHIFT_LEFT (load_narrow (in + i), 8));
  for (; i < count; i++)
    out[i] = GUINT16_TO_LE ((guint16) (in[i] << 8));
}

HELPER void
apply_gains (const McCoefficients *with, const guint channels[2],
    gboolean is_shaded, McShadingRow shading, const guint16 *in, McRow out,
    gsize pairs)
{
  const McGain gains[2] = { with->gains[channels[0]],
    with->gains[channels[1]] };
  const Vector black = splat ((gint16) with->black),
               ceiling = splat (with->ceiling);

  FOR_PAIRS (i) {
    Vector first =
               SHIFT_RIGHT (subtract_to_zero (load_raw (in + 2 * i), black), 1),
           second = SHIFT_RIGHT (
               subtract_to_zero (load_raw (in + 2 * i + LANES), black), 1);

    EACH (side, 2) {
      Vector value =
          (Vector) (side ? odds (first, second) : evens (first, second));

      if (is_shaded)
        value = scale (value,
            move_towards (load (shading.upper.columns[side] + i),
                load (shading.lower.columns[side] + i), splat (shading.share)));
      value = least (value, splat (gains[side].limit));

      /* Clipping all channels alike, after their gains, keeps highlights white.
       */
      value = scale (multiply (value, splat (gains[side].boost)),
          splat (gains[side].fraction));
      store (out.columns[side] + i, least (value, ceiling));
    }
  }
}

KERNEL
level (const McCoefficients *with, const guint channels[2],
    const McShadingRow *shading, const guint16 *in, McRow out, gsize pairs)
{
  if (shading)
    apply_gains (with, channels, TRUE, *shading, in, out, pairs);
  else
    apply_gains (with, channels, FALSE, (McShadingRow){ 0 }, in, out, pairs);
}

/* Hot pixels come in twins too, so the yardstick is the second brightest of the
 * eight neighbours. The margin grows with their spread, which spares detail. */
HELPER Vector
is_hot (Vector value, Vector second, Vector darkest, Vector margin)
{
  return is_greater (subtract (subtract (value, second), margin),
      SHIFT_RIGHT (subtract (second, darkest), 1));
}

HELPER Vector
mend_defect (
    const gint16 *above, const gint16 *own, const gint16 *below, Vector margin)
{
  const gint16 *const others[] = { above - 1, above, above + 1, below - 1,
    below, below + 1 };
  Vector first = greatest (load (own - 1), load (own + 1)),
         second = least (load (own - 1), load (own + 1)), darkest = second;

  EACH (i, G_N_ELEMENTS (others)) {
    Vector other = load (others[i]);

    second = greatest (second, least (first, other));
    first = greatest (first, other);
    darkest = least (darkest, other);
  }
  return choose (
      is_hot (load (own), second, darkest, margin), second, load (own));
}

KERNEL
mend_defects (const McRow rows[3], gint16 margin, McRow out, gsize pairs)
{
  for (gsize side = 0; side < 2; side++) {
    const gint16 *above = rows[0].columns[side], *own = rows[1].columns[side],
                 *below = rows[2].columns[side];
    gint16 *to = out.columns[side];

    FOR_PAIRS (i) {
      Vector value = load (own + i), left = load (own + i - 1),
             right = load (own + i + 1), up = load (above + i),
             down = load (below + i);
      Vector lower_across = least (left, right), lower_along = least (up, down);

      /* Four of the neighbours bound both from within, and clear most pixels.
       */
      if (is_any (is_hot (value,
              greatest (least (greatest (left, right), greatest (up, down)),
                  greatest (lower_across, lower_along)),
              least (lower_across, lower_along), splat (margin))))
        value = mend_defect (above + i, own + i, below + i, splat (margin));
      store (to + i, value);
    }
  }
}

/* Hamilton and Adams: the mean of two greens, sharpened by the colour's own
 * curvature. */
HELPER Vector
guess_green (Vector twice, Vector green1, Vector green2, Vector color1,
    Vector color2, Vector *roughness)
{
  Vector curvature = subtract (twice, add (color1, color2));

  *roughness = add_saturated (
      absolute (subtract (green1, green2)), absolute (curvature));
  return add (mean (green1, green2), SHIFT_SIGNED (curvature, 2));
}

KERNEL
find_differences (const McRow rows[5], guint side, gint16 *out, gsize pairs)
{
  const gint16 *own = rows[2].columns[side],
               *beside = rows[2].columns[!side] - !side;
  const gint16 *above2 = rows[0].columns[side], *above = rows[1].columns[side],
               *below = rows[3].columns[side], *below2 = rows[4].columns[side];

  FOR_PAIRS (i) {
    Vector color = load (own + i), twice = add (color, color), rough_across,
           rough_down;
    Vector across =
        guess_green (twice, load (beside + i), load (beside + i + 1),
            load (own + i - 1), load (own + i + 1), &rough_across);
    Vector down = guess_green (twice, load (above + i), load (below + i),
        load (above2 + i), load (below2 + i), &rough_down);
    /* Where neither way is clearly smoother, both count. */
    Vector first = choose (
        is_greater (
            subtract (rough_across, SHIFT_RIGHT (rough_across, 2)), rough_down),
        down, across);
    Vector second =
        choose (is_greater (subtract (rough_down, SHIFT_RIGHT (rough_down, 2)),
                    rough_across),
            across, down);

    store (out + i,
        subtract (color,
            clamp (add (SHIFT_SIGNED (first, 1), SHIFT_SIGNED (second, 1)),
                MC_LINEAR_ONE)));
  }
}

KERNEL
fill_colors (McRow row, guint side, gint16 *const differences[3],
    const McRgbRow *given, gsize pairs)
{
  const McRgbRow out = *given;
  const gint16 *above = differences[0], *own = differences[1],
               *below = differences[2];
  /* From a pair's green to the colour on its other side. */
  const gssize next = side ? -1 : 1;

  FOR_PAIRS (i) {
    Vector color = load (row.columns[side] + i),
           green = load (row.columns[!side] + i), difference = load (own + i);
    Vector guessed = subtract (color, difference),
           vertical = mean (load (above + i), load (below + i));
    Vector diagonal = mean (
        vertical, mean (load (above + i - next), load (below + i - next)));

    store (out.channels[0].columns[side] + i, color);
    store (out.channels[1].columns[side] + i, guessed);
    store (out.channels[2].columns[side] + i,
        clamp (add (guessed, diagonal), MC_LINEAR_ONE));
    store (out.channels[0].columns[!side] + i,
        clamp (add (green, mean (difference, load (own + i + next))),
            MC_LINEAR_ONE));
    store (out.channels[1].columns[!side] + i, green);
    store (out.channels[2].columns[!side] + i,
        clamp (add (green, vertical), MC_LINEAR_ONE));
  }
}

KERNEL
merge (const gint16 *const runs[3], McRow out, gsize pairs)
{
  const gint16 *first = runs[0], *second = runs[1], *third = runs[2];

  FOR_PAIRS (i) {
    Vector merged[2];

    EACH (half, 2) {
      gsize at = 2 * i + half * LANES;

      merged[half] = mean (
          load (first + at), mean (load (second + at), load (third + at)));
    }
    store_row (out, i, merged[0], merged[1]);
  }
}

KERNEL
accumulate (
    McRow in, const McRow given[2], const gint16 weights[2], gsize pairs)
{
  const McRow sums[2] = { given[0], given[1] };
  const Vector factors[2] = { splat (weights[0]), splat (weights[1]) };

  FOR_PAIRS (i) {
    EACH (side, 2) {
      Vector value = load (in.columns[side] + i);

      EACH (sum, 2)
        store (sums[sum].columns[side] + i,
            add (load (sums[sum].columns[side] + i),
                scale (value, factors[sum])));
    }
  }
}

/* Weighs four columns 1, 3, 3, 1. */
HELPER Vector
smooth_pair (McRow in, gsize i)
{
  Vector inner =
      SHIFT_RIGHT (add (load (in.columns[0] + i), load (in.columns[1] + i)), 1);
  Vector outer = SHIFT_RIGHT (
      add (load (in.columns[1] + i - 1), load (in.columns[0] + i + 1)), 1);

  return add (inner, SHIFT_SIGNED (subtract (outer, inner), 2));
}

KERNEL
halve (McRow in, McRow out, gsize pairs)
{
  FOR_PAIRS (i)
    store_row (
        out, i, smooth_pair (in, 2 * i), smooth_pair (in, 2 * i + LANES));
}

HELPER Vector
weigh_taps (const McTaps *taps, McRow in, gsize x)
{
  Vector sum = splat (0);

  EACH (tap, 4)
    sum = add (sum,
        scale (gather (in.columns[tap / 2] + tap % 2, taps->starts[tap / 2],
                   taps->picks[tap / 2], x),
            load (taps->weights[tap] + x)));
  return sum;
}

KERNEL
resample (
    const McTaps *given, const McRgbRow *from, const McRgbRow *to, gsize pairs)
{
  const McTaps taps = *given;
  const McRgbRow in = *from, out = *to;

  FOR_PAIRS (i) {
    Vector halves[2][3];

    EACH (half, 2)
      EACH (channel, 3)
        halves[half][channel] =
            weigh_taps (&taps, in.channels[channel], 2 * i + half * LANES);
    EACH (channel, 3)
      store_row (
          out.channels[channel], i, halves[0][channel], halves[1][channel]);
  }
}

/* The least of four lines stretches each of the curve's segments to 512. */
#ifndef interpolate
/* place holds the segment, and below it ten bits of which eight count. */
HELPER Vector
interpolate (Table knots, Table rises, Vector place)
{
  Vector segment = table_index (SHIFT_RIGHT (place, 10));

  return add (look_up (knots, segment),
      scale (look_up (rises, segment),
          SHIFT_LEFT (both (place, splat (1020)), 5)));
}
#endif

/* Stretches each of the curve's segments to 1024, by slopes of 32, 8, 2 and 1.
 */
HELPER Vector
apply_curve (Table knots, Table rises, Vector linear)
{
  Vector low = least (linear, splat (2048));

  return interpolate (knots, rises,
      least (
          SHIFT_LEFT (least (SHIFT_LEFT (low, 2), add (low, splat (384))), 3),
          add (add (linear, low), splat (6 * 1024))));
}

#ifndef weigh
typedef struct
{
  Vector rows[3][3];
} Matrix;

HELPER Matrix
load_matrix (const gint16 values[3][4])
{
  Matrix matrix;

  EACH (row, 3)
    EACH (column, 3)
      matrix.rows[row][column] = splat (values[row][column]);
  return matrix;
}

#define weigh(value, matrix, row, column) \
  scale (value, (matrix).rows[row][column])
#endif

HELPER void
apply_matrix (const McCoefficients *with, gboolean is_steep,
    const gint16 *const from[3], gint16 *const to[3], gsize pairs)
{
  const Matrix matrix = load_matrix (with->matrix);

  FOR_PAIRS (i) {
    Vector rgb[3];

    EACH (channel, 3) {
      rgb[channel] = load (from[channel] + i);
      if (is_steep)
        rgb[channel] = add_saturated (rgb[channel], rgb[channel]);
    }
    EACH (row, 3)
      store (to[row] + i,
          clamp (add_saturated (add_saturated (weigh (rgb[0], matrix, row, 0),
                                    weigh (rgb[1], matrix, row, 1)),
                     weigh (rgb[2], matrix, row, 2)),
              MC_MATRIX_ONE - 1));
  }
}

KERNEL
tone (const McCoefficients *with, const McRgbRow *in, const McRgbRow *out,
    const guint8 *destination, gsize pairs)
{
  const Table knots = load_table (with->knots),
              rises = load_table (with->rises);

  for (gsize side = 0; side < 2; side++) {
    const gint16 *from[3] = { in->channels[0].columns[side],
      in->channels[1].columns[side], in->channels[2].columns[side] };
    gint16 *to[3] = { out->channels[0].columns[side],
      out->channels[1].columns[side], out->channels[2].columns[side] };

    if (with->is_matrix_steep)
      apply_matrix (with, TRUE, from, to, pairs);
    else
      apply_matrix (with, FALSE, from, to, pairs);
    /* In one loop, the chain of results is too long for a core to overlap. */
    FOR_PAIRS (i) {
      /* This loop leaves the memory idle, and the next stage would wait for it.
       */
      __builtin_prefetch (destination + 4 * (side * pairs + i), 1);
      EACH (channel, 3)
        store (to[channel] + i,
            apply_curve (knots, rises, load (to[channel] + i)));
    }
  }
}

HELPER Vector
join (Vector low, Vector high)
{
  return either (low, SHIFT_LEFT (high, 8));
}

/* rgb has seven bits below the byte, and the result has six. It holds the half
 * that rounds it. */
HELPER Vector
convert (const Vector rgb[3], const gint16 weights[3], gint16 offset)
{
  Vector sum = splat ((gint16) (offset * 64 + 32));

  EACH (channel, 3)
    sum = add (sum, scale (rgb[channel], splat (weights[channel])));
  return sum;
}

HELPER Vector
to_byte (Vector converted)
{
  return least (SHIFT_RIGHT (converted, 6), splat (255));
}

HELPER Vector
luma_at (const McCoefficients *with, const McRgbRow *row, gsize side, gsize i)
{
  Vector rgb[3];

  EACH (channel, 3)
    rgb[channel] =
        SHIFT_LEFT (load (row->channels[channel].columns[side] + i), 7);
  return convert (rgb, with->luma, with->luma_offset);
}

/* Of the middle of a pair in two rows, which may be one. */
HELPER Vector
chroma_at (const gint16 weights[3], const McRgbRow *upper,
    const McRgbRow *lower, gsize i)
{
  Vector rgb[3];

  EACH (channel, 3) {
    const McRow *a = &upper->channels[channel], *b = &lower->channels[channel];

    rgb[channel] = SHIFT_LEFT (
        add (add (load (a->columns[0] + i), load (a->columns[1] + i)),
            add (load (b->columns[0] + i), load (b->columns[1] + i))),
        5);
  }
  return convert (rgb, weights, 128);
}

#define AT(channel, side) load (row.channels[channel].columns[side] + i)
#define LUMA(side) to_byte (luma_at (&with, &row, side, i))
#define CHROMA(weights, lower) \
  to_byte (chroma_at (with.weights, &row, &(lower), i))

KERNEL
pack (const McCoefficients *given, McPacking packing, const McRgbRow rows[2],
    guint8 *out, gsize pairs)
{
  const McCoefficients with = *given;
  const McRgbRow row = rows[0], next = rows[1];
  const Vector opaque = splat (255);

  switch (packing) {
    case MC_PACK_RGBX:
      FOR_PAIRS (i)
        store_four (out + 8 * i, join (AT (0, 0), AT (1, 0)),
            join (AT (2, 0), opaque), join (AT (0, 1), AT (1, 1)),
            join (AT (2, 1), opaque));
      break;
    case MC_PACK_XRGB:
      FOR_PAIRS (i)
        store_four (out + 8 * i, join (opaque, AT (0, 0)),
            join (AT (1, 0), AT (2, 0)), join (opaque, AT (0, 1)),
            join (AT (1, 1), AT (2, 1)));
      break;
    case MC_PACK_RGB:
      FOR_PAIRS (i)
        store_three (out + 6 * i, join (AT (0, 0), AT (1, 0)),
            join (AT (2, 0), AT (0, 1)), join (AT (1, 1), AT (2, 1)));
      break;
    case MC_PACK_YUYV:
      FOR_PAIRS (i)
        store_two (out + 4 * i, join (LUMA (0), CHROMA (cb, row)),
            join (LUMA (1), CHROMA (cr, row)));
      break;
    case MC_PACK_UYVY:
      FOR_PAIRS (i)
        store_two (out + 4 * i, join (CHROMA (cb, row), LUMA (0)),
            join (CHROMA (cr, row), LUMA (1)));
      break;
    case MC_PACK_LUMA:
      FOR_PAIRS (i)
        store_bytes (out + 2 * i, join (LUMA (0), LUMA (1)));
      break;
    case MC_PACK_CBCR:
      FOR_PAIRS (i)
        store_bytes (out + 2 * i, join (CHROMA (cb, next), CHROMA (cr, next)));
      break;
    default:
      FOR_PAIRS (i)
        store_narrow (out + i,
            to_byte (chroma_at (
                packing == MC_PACK_CB ? with.cb : with.cr, &row, &next, i)));
      break;
  }
}

#define DEVELOP_KERNELS \
  widen, level, mend_defects, find_differences, fill_colors, merge, \
      accumulate, halve, resample, tone, pack
