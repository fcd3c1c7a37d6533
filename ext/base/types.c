/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Arithmetic on sizes, ranges and fractions. */
#include "types.h"

#include <string.h>
#include <math.h>

gboolean
mc_size_equal (McSize a, McSize b)
{
  return a.width == b.width && a.height == b.height;
}

gboolean
mc_rect_equal (McRect a, McRect b)
{
  return a.left == b.left && a.top == b.top &&
      mc_size_equal (mc_rect_size (a), mc_rect_size (b));
}

gboolean
mc_size_is_sane (McSize size)
{
  return size.width > 0 && size.width <= MC_MAX_DIMENSION && size.height > 0 &&
      size.height <= MC_MAX_DIMENSION;
}

gboolean
mc_size_is_enlarged (McSize from, McSize to)
{
  return to.width > from.width * 1.01 || to.height > from.height * 1.01;
}

guint64
mc_size_area (McSize size)
{
  return (guint64) size.width * size.height;
}

McRect
mc_size_to_rect (McSize size)
{
  return (McRect){ 0, 0, size.width, size.height };
}

McSize
mc_rect_size (McRect rect)
{
  return (McSize){ rect.width, rect.height };
}

McRect
mc_rect_centre (McRect outer, McSize size)
{
  size = (McSize){ MIN (size.width, outer.width),
    MIN (size.height, outer.height) };
  return (McRect){ outer.left + (gint32) ((outer.width - size.width) / 4 * 2),
    outer.top + (gint32) ((outer.height - size.height) / 4 * 2), size.width,
    size.height };
}

static guint32
round_to_step (gdouble length, guint32 step, guint32 most)
{
  return MIN (
      MAX ((guint32) round (MIN (length, most) / step) * step, step), most);
}

McRect
mc_rect_crop_to_aspect (McRect outer, gdouble aspect, guint32 step)
{
  McSize size = mc_rect_size (outer);
  gdouble present = (gdouble) size.width / size.height;

  /* Half the tolerance is left for what drivers round. */
  if (fabs (present / aspect - 1) <= MC_SHAPE_TOLERANCE / 2)
    return outer;
  if (present > aspect)
    size.width = round_to_step (size.height * aspect, step, size.width);
  else
    size.height = round_to_step (size.width / aspect, step, size.height);
  return mc_rect_centre (outer, size);
}

guint64
mc_mode_key (guint32 code, McSize size)
{
  return (guint64) code << 32 | size.width << 16 | (size.height & 0xffff);
}

McSizeRange
mc_size_range_single (McSize size)
{
  return (McSizeRange){ size, size, { 1, 1 } };
}

gboolean
mc_size_range_contains (const McSizeRange *range, McSize size)
{
  return mc_size_equal (mc_size_range_clamp (range, size), size);
}

static guint32
clamp_to_steps (guint32 value, guint32 min, guint32 max, guint32 step)
{
  value = CLAMP (value, min, max);
  return value - (value - min) % MAX (step, 1);
}

McSize
mc_size_range_clamp (const McSizeRange *range, McSize size)
{
  return (McSize){ clamp_to_steps (size.width, range->min.width,
                       range->max.width, range->step.width),
    clamp_to_steps (size.height, range->min.height, range->max.height,
        range->step.height) };
}

McFraction
mc_fraction (guint64 num, guint64 den)
{
  guint64 divisor = num, rest = den;

  if (num == 0 || den == 0)
    return MC_UNKNOWN_RATE;

  while (rest) {
    guint64 next = divisor % rest;

    divisor = rest;
    rest = next;
  }
  num /= divisor;
  den /= divisor;
  while (num > G_MAXINT || den > G_MAXINT) {
    num = MAX (num / 2, 1);
    den = MAX (den / 2, 1);
  }
  return (McFraction){ (guint32) num, (guint32) den };
}

gint
mc_fraction_compare (McFraction a, McFraction b)
{
  guint64 left = (guint64) a.num * b.den, right = (guint64) b.num * a.den;

  return (left > right) - (left < right);
}

gdouble
mc_fraction_to_double (McFraction fraction)
{
  return (gdouble) fraction.num / MAX (fraction.den, 1);
}

gboolean
mc_fraction_range_contains (const McFractionRange *range, McFraction value)
{
  return mc_fraction_compare (range->min, value) <= 0 &&
      mc_fraction_compare (value, range->max) <= 0;
}

McFraction
mc_fraction_range_clamp (const McFractionRange *range, McFraction value)
{
  if (mc_fraction_compare (value, range->min) < 0)
    return range->min;
  return mc_fraction_compare (value, range->max) > 0 ? range->max : value;
}

void
mc_array_add_unique (GArray *array, gconstpointer element)
{
  gsize size = g_array_get_element_size (array);

  for (guint i = 0; i < array->len; i++) {
    if (memcmp (array->data + i * size, element, size) == 0)
      return;
  }
  g_array_append_vals (array, element, 1);
}

gchar *
mc_text_from_field (gconstpointer field, gsize size)
{
  return g_utf8_make_valid (field, (gssize) strnlen (field, size));
}

gboolean
mc_size_range_covers (const McSizeRange *outer, const McSizeRange *inner)
{
  return mc_size_range_contains (outer, inner->min) &&
      mc_size_range_contains (outer, inner->max) &&
      (mc_size_equal (inner->min, inner->max) ||
          (inner->step.width % outer->step.width == 0 &&
              inner->step.height % outer->step.height == 0));
}

gboolean
mc_rates_cover (const GArray *outer, const GArray *inner)
{
  MC_FOREACH_VALUE (McFractionRange, needed, inner) {
    gboolean covered = FALSE;

    MC_FOREACH_VALUE (McFractionRange, range, outer)
      covered = covered ||
          (mc_fraction_range_contains (range, needed->min) &&
              mc_fraction_range_contains (range, needed->max));
    if (!covered)
      return FALSE;
  }
  return inner->len > 0 || outer->len == 0;
}
