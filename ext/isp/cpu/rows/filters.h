/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels that denoise and sharpen. They follow vector.h.
 *
 * Their samples keep the half that rounds them, from convert () to the end. */

#define YUV_MOST ((256 << MC_YUV_BITS) - 1)
#define YUV_HALF (1 << (MC_YUV_BITS - 1))
/* A still scene takes a fifth of each frame, which leaves a third of the noise.
 */
#define LEAST_WEIGHT 6554
#define MOST_OVERSHOOT (2 << MC_YUV_BITS)

HELPER Vector
to_fraction (Vector converted)
{
  return least (SHIFT_RIGHT (converted, 6 - MC_YUV_BITS), splat (YUV_MOST));
}

KERNEL
to_yuv (const McCoefficients *given, const McRgbRow from[2],
    const McYuvRows *to, gsize pairs)
{
  const McCoefficients with = *given;
  const McRgbRow rows[2] = { from[0], from[1] };
  const McYuvRows out = *to;

  FOR_PAIRS (i) {
    Vector lumas[4], cb = chroma_at (with.cb, &rows[0], &rows[1], i),
                     cr = chroma_at (with.cr, &rows[0], &rows[1], i);

    EACH (k, 4)
      lumas[k] = luma_at (&with, &rows[k / 2], k % 2, i);
    EACH (k, 4)
      store (out.luma[k / 2].columns[k % 2] + i, to_fraction (lumas[k]));
    store (out.chroma[0] + i, to_fraction (cb));
    store (out.chroma[1] + i, to_fraction (cr));
  }
}

/* The six runs of a McYuvRows: four of luma, and then the chroma. */
HELPER gint16 *
run_of (const McYuvRows *rows, gsize k)
{
  return k < 4 ? rows->luma[k / 2].columns[k % 2] : rows->chroma[k - 4];
}

KERNEL
find_motion (const McYuvRows *given_now, const McYuvRows *given_before,
    const gint16 *inverse_scale, gint16 *out, gsize pairs)
{
  const McYuvRows now = *given_now, before = *given_before;

  FOR_PAIRS (i) {
    Vector changes[6], luma, chroma;

    EACH (k, 6)
      changes[k] = subtract (
          load (run_of (&now, k) + i), load (run_of (&before, k) + i));
    luma = absolute (
        add (add (changes[0], changes[1]), add (changes[2], changes[3])));
    chroma = add (absolute (changes[4]), absolute (changes[5]));
    store (out + i,
        least (scale (add (luma, chroma), load (inverse_scale + i)),
            splat (YUV_MOST)));
  }
}

HELPER Vector
sum_binomial (Vector first, Vector middle, Vector last)
{
  return add (add (first, last), add (middle, middle));
}

/* The sum fills all 16 bits, so only an unsigned shift will do. */
HELPER Vector
mean_binomial (Vector first, Vector middle, Vector last)
{
  return SHIFT_RIGHT (add (sum_binomial (first, middle, last), splat (8)), 4);
}

HELPER Vector
smooth_around (const gint16 *const rows[3], gsize reach, gsize i)
{
  Vector columns[3];

  EACH (k, 3)
    columns[k] = sum_binomial (load (rows[0] + i + k * reach - reach),
        load (rows[1] + i + k * reach - reach),
        load (rows[2] + i + k * reach - reach));
  return mean_binomial (columns[0], columns[1], columns[2]);
}

KERNEL
blend (const McFilterCoefficients *given, const McYuvRows *given_now,
    gint16 *const given_motion[3], const McYuvRows *given_history,
    const gint16 *noise, gint16 *noise_left, gsize pairs)
{
  const McFilterCoefficients with = *given;
  const McYuvRows now = *given_now, history = *given_history;
  const gint16 *const motion[3] = { given_motion[0], given_motion[1],
    given_motion[2] };

  FOR_PAIRS (i) {
    Vector excess = subtract_to_zero (
        least (smooth_around (motion, 1, i), splat (with.full_motion)),
        splat (with.still_motion));
    Vector weight = add_saturated (
        multiply (excess, splat (with.motion_slope)), splat (LEAST_WEIGHT));

    EACH (k, 6)
      store (run_of (&history, k) + i,
          move_towards (load (run_of (&history, k) + i),
              load (run_of (&now, k) + i), weight));
    store (noise_left + i,
        scale (load (noise + i), add_saturated (weight, splat (LEAST_WEIGHT))));
  }
}

/* The part of a value that noise explains. */
HELPER Vector
core (Vector value, Vector noise)
{
  return least (greatest (value, subtract (splat (0), noise)), noise);
}

KERNEL
smooth_chroma (gint16 *const given[3], gsize reach, const gint16 *noise,
    gint16 factor, gint16 *out, gsize pairs)
{
  const gint16 *const rows[3] = { given[0], given[1], given[2] };

  FOR_PAIRS (i) {
    Vector value = load (rows[1] + i);

    store (out + i,
        subtract (value,
            core (subtract (value, smooth_around (rows, reach, i)),
                scale (load (noise + i), splat (factor)))));
  }
}

KERNEL
filter_luma (const McFilterCoefficients *given, const McRow given_rows[3],
    const gint16 *noise, McRow out, const guint8 *const destinations[2],
    gsize pairs)
{
  const McFilterCoefficients with = *given;
  const McRow rows[3] = { given_rows[0], given_rows[1], given_rows[2] };
  const guint8 *first = destinations[0], *second = destinations[1];

  FOR_PAIRS (i) {
    Vector limit = scale (load (noise + i), splat (with.luma_noise));
    /* Of a pair's columns, and of the one on each side. */
    Vector middles[4], sums[4], lows[4], highs[4];

    __builtin_prefetch (first + 2 * i, 1);
    __builtin_prefetch (second + 2 * i, 1);

    EACH (k, 4) {
      gsize side = 1 - k % 2, at = i + (k + 1) / 2;
      Vector above = load (rows[0].columns[side] + at - 1),
             below = load (rows[2].columns[side] + at - 1);

      middles[k] = load (rows[1].columns[side] + at - 1);
      sums[k] = sum_binomial (above, middles[k], below);
      lows[k] = least (least (above, below), middles[k]);
      highs[k] = greatest (greatest (above, below), middles[k]);
    }
    EACH (side, 2) {
      gsize outer = 3 * side;
      Vector smooth =
                 mean_binomial (sums[side], sums[side + 1], sums[side + 2]),
             detail = subtract (middles[side + 1], smooth),
             faint = core (detail, limit);
      Vector value = add (add (smooth, scale (faint, splat (with.noise_kept))),
          scale (SHIFT_LEFT (subtract (detail, faint), 3),
              splat (with.detail_gain)));

      /* Staying near the neighbours' range leaves edges no halo. */
      value = greatest (value,
          subtract_to_zero (least (least (lows[1], lows[2]), lows[outer]),
              splat (MOST_OVERSHOOT)));
      store (out.columns[side] + i,
          least (least (value, splat (YUV_MOST)),
              add (greatest (greatest (highs[1], highs[2]), highs[outer]),
                  splat (MOST_OVERSHOOT))));
    }
  }
}

/* Three parts of the nearer row and one of the other, so four times a sample.
 */
HELPER Vector
chroma_between (const McYuvRow *row, gsize plane, gssize i)
{
  Vector near = load (row->near[plane] + i);

  return sum_binomial (near, near, load (row->far[plane] + i));
}

KERNEL
to_rgb (const McCoefficients *given, const McYuvRow *from, const McRgbRow *to,
    gsize pairs)
{
  const McYuvRow in = *from;
  const McRgbRow out = *to;
  const Vector weights[4] = { splat (given->rgb[0]), splat (given->rgb[1]),
    splat (given->rgb[2]), splat (given->rgb[3]) };
  const Vector neutral = splat (2 * ((128 << MC_YUV_BITS) + YUV_HALF));

  FOR_PAIRS (i) {
    EACH (side, 2) {
      Vector luma = load (in.luma.columns[side] + i), twice[2], rgb[3];

      EACH (plane, 2) {
        Vector own = chroma_between (&in, plane, (gssize) i);

        twice[plane] = subtract (
            SHIFT_RIGHT (
                sum_binomial (own, own,
                    chroma_between (&in, plane, (gssize) (i + 2 * side) - 1)),
                3),
            neutral);
      }
      rgb[0] = scale (twice[1], weights[0]);
      rgb[1] = add (scale (twice[0], weights[1]), scale (twice[1], weights[2]));
      rgb[2] = scale (twice[0], weights[3]);
      EACH (channel, 3)
        store (out.channels[channel].columns[side] + i,
            SHIFT_RIGHT (
                clamp (add (luma, rgb[channel]), YUV_MOST), MC_YUV_BITS));
    }
  }
}

#define LUMA_BYTE(side) \
  SHIFT_RIGHT (load (in.luma.columns[side] + i), MC_YUV_BITS)
#define NEAR_BYTE(plane) SHIFT_RIGHT (load (in.near[plane] + i), MC_YUV_BITS)
#define BETWEEN_BYTE(plane) \
  SHIFT_RIGHT (chroma_between (&in, plane, (gssize) i), MC_YUV_BITS + 2)

KERNEL
pack_yuv (McPacking packing, const McYuvRow *from, guint8 *out, gsize pairs)
{
  const McYuvRow in = *from;

  switch (packing) {
    case MC_PACK_YUYV:
      FOR_PAIRS (i)
        store_two (out + 4 * i, join (LUMA_BYTE (0), BETWEEN_BYTE (0)),
            join (LUMA_BYTE (1), BETWEEN_BYTE (1)));
      break;
    case MC_PACK_UYVY:
      FOR_PAIRS (i)
        store_two (out + 4 * i, join (BETWEEN_BYTE (0), LUMA_BYTE (0)),
            join (BETWEEN_BYTE (1), LUMA_BYTE (1)));
      break;
    case MC_PACK_LUMA:
      FOR_PAIRS (i)
        store_bytes (out + 2 * i, join (LUMA_BYTE (0), LUMA_BYTE (1)));
      break;
    case MC_PACK_CBCR:
      FOR_PAIRS (i)
        store_bytes (out + 2 * i, join (NEAR_BYTE (0), NEAR_BYTE (1)));
      break;
    default:
      FOR_PAIRS (i)
        store_narrow (out + i, NEAR_BYTE (packing == MC_PACK_CR));
      break;
  }
}

#define FILTER_KERNELS \
  to_yuv, find_motion, blend, smooth_chroma, filter_luma, to_rgb, pack_yuv
