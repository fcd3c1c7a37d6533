/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out the taps of the scaler. */
#include "scaling.h"

#include <math.h>

static gdouble
centre_of (const McAxis *axis, guint output)
{
  return axis->start + (output + 0.5) * axis->ratio - 0.5;
}

static guint
clamp_to_frame (const McAxis *axis, gdouble input)
{
  return (guint) CLAMP (input, 0, axis->limit - 1);
}

guint
mc_axis_first (const McAxis *axis, guint output)
{
  return clamp_to_frame (
      axis, floor (centre_of (axis, output) - axis->ratio) + 1);
}

guint
mc_axis_last (const McAxis *axis, guint output)
{
  return clamp_to_frame (
      axis, ceil (centre_of (axis, output) + axis->ratio) - 1);
}

gint16
mc_axis_weight (const McAxis *axis, guint output, guint input)
{
  gdouble centre = centre_of (axis, output), before = 0, own = 0, all = 0;
  guint last = mc_axis_last (axis, output);

  for (guint i = mc_axis_first (axis, output); i <= last; i++) {
    gdouble weight = MAX (1 - fabs (i - centre) / axis->ratio, 1e-9);

    before += i < input ? weight : 0;
    own += i == input ? weight : 0;
    all += weight;
  }
  /* Rounding the running sum makes the weights add up. */
  return (gint16) (lround ((before + own) / all * G_MAXINT16) -
      lround (before / all * G_MAXINT16));
}

static void
draw_taps (McTaps *taps, const McAxis *axis, guint width)
{
  gsize padded = width + (gsize) 2 * MC_ROW_BLOCK;

  for (guint side = 0; side < 2; side++) {
    gint32 *starts = taps->starts[side] =
        g_new0 (gint32, padded / MC_RESAMPLE_GROUP + 1);

    taps->picks[side] = g_new0 (guint16, padded);
    for (guint tap = 0; tap < 2; tap++)
      taps->weights[2 * side + tap] = g_new0 (gint16, padded);

    for (guint x = 0; x < width; x++) {
      guint pair = (mc_axis_first (axis, x) + 1 - side) / 2;

      if (x % MC_RESAMPLE_GROUP == 0)
        starts[x / MC_RESAMPLE_GROUP] = (gint32) pair;
      taps->picks[side][x] =
          (guint16) ((pair - (guint) starts[x / MC_RESAMPLE_GROUP]) * 0x0202 +
              0x0100);
      for (guint tap = 0; tap < 2; tap++)
        taps->weights[2 * side + tap][x] =
            mc_axis_weight (axis, x, 2 * (pair + tap) + side);
    }
  }
}

static void
halve_axis (McAxis *axis, guint limit)
{
  *axis = (McAxis){ axis->start / 2, axis->ratio / 2, limit };
}

void
mc_scaling_init (
    McScaling *scaling, const McRawFormat *raw, McRect window, McSize size)
{
  McAxis *across = &scaling->across, *down = &scaling->down;

  *scaling =
      (McScaling){ .across = { window.left, (gdouble) window.width / size.width,
                       raw->size.width },
        .down = { window.top, (gdouble) window.height / size.height,
            raw->size.height } };
  scaling->bins = !raw->is_grey && across->ratio >= 2 && down->ratio >= 2;
  if (scaling->bins) {
    halve_axis (across, across->limit / 2);
    halve_axis (down, down->limit / 2);
  }
  scaling->width = across->limit;
  scaling->resamples =
      across->ratio > 1 || down->ratio > 1 || (guint) across->start % 2;
  for (; across->ratio > 2; scaling->halvings++)
    halve_axis (across, (across->limit + 1) / 2);
  if (scaling->resamples)
    draw_taps (&scaling->taps, across, size.width);
}

void
mc_scaling_clear (McScaling *scaling)
{
  for (guint side = 0; side < 2; side++) {
    g_free (scaling->taps.starts[side]);
    g_free (scaling->taps.picks[side]);
  }
  for (guint tap = 0; tap < 4; tap++)
    g_free (scaling->taps.weights[tap]);
}
