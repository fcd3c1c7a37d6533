/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small values that every layer trades in, and the limits on them. */
#pragma once

#include <errno.h>
#include <glib.h>

#include "uapi.h"

/* What a driver says beyond these is taken for a fault. */
#define MC_MAX_DIMENSION 32768U
#define MC_MAX_ENUMERATION 256U
#define MC_MAX_PLANES 4U

/* Aspect ratios that differ by less look the same. */
#define MC_SHAPE_TOLERANCE 0.01

#define MC_TRY V4L2_SUBDEV_FORMAT_TRY
#define MC_ACTIVE V4L2_SUBDEV_FORMAT_ACTIVE

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declared */
/* Visits the pointers of a GPtrArray, none of which may be NULL. */
#define MC_FOREACH(Type, item, array) \
  for (Type * item, **item##_at = (Type **) (array)->pdata; \
       item##_at && item##_at < (Type **) (array)->pdata + (array)->len && \
       (item = *item##_at); \
       item##_at++)

/* Visits the elements of a GArray, by address. */
#define MC_FOREACH_VALUE(Type, item, array) \
  for (Type *item = (Type *) (gpointer) (array)->data; \
       item && item < (Type *) (gpointer) (array)->data + (array)->len; \
       item++)
/* NOLINTEND(bugprone-macro-parentheses) */

typedef struct
{
  guint32 width, height;
} McSize;

typedef struct v4l2_rect McRect;

/* Sizes from min to max; a single size if they are equal. */
typedef struct
{
  McSize min, max, step;
} McSizeRange;

/* As a frame rate, 0/1 means unknown. */
typedef struct
{
  guint32 num, den;
} McFraction;

typedef struct
{
  McFraction min, max;
} McFractionRange;

typedef struct
{
  guint32 colorspace, ycbcr_enc, quantization, xfer_func;
} McColor;

/* The format on a pad. */
typedef struct
{
  guint32 code;
  McSize size;
  guint32 field;
  McColor color;
  gboolean convert_color; /* color is a request, not a description */
} McBusFormat;

/* The format in memory. */
typedef struct
{
  guint32 fourcc;
  McSize size;
  guint32 field;
  McColor color;
  gboolean convert_color;

  guint n_planes;
  guint32 stride[MC_MAX_PLANES];
  guint32 bytes[MC_MAX_PLANES];
  guint32 padding; /* by which the node rounds the width up */
} McPixFormat;

#define MC_UNKNOWN_RATE ((McFraction){ 0, 1 })

gboolean mc_size_equal (McSize a, McSize b);
gboolean mc_size_is_sane (McSize size);
/* By more than drivers round. */
gboolean mc_size_is_enlarged (McSize from, McSize to);
guint64 mc_size_area (McSize size);
McRect mc_size_to_rect (McSize size);
McSize mc_rect_size (McRect rect);
gboolean mc_rect_equal (McRect a, McRect b);
/* A rectangle of that size in the middle of outer, at an even offset so that a
 * Bayer order stays. */
McRect mc_rect_centre (McRect outer, McSize size);
/* The largest such rectangle whose width is aspect times its height. A side
 * that is cut is a multiple of step. */
McRect mc_rect_crop_to_aspect (McRect outer, gdouble aspect, guint32 step);
/* A key for g_int64_hash (). */
guint64 mc_mode_key (guint32 code, McSize size);

McSizeRange mc_size_range_single (McSize size);
gboolean mc_size_range_contains (const McSizeRange *range, McSize size);
gboolean mc_size_range_covers (
    const McSizeRange *outer, const McSizeRange *inner);
/* The nearest size in the range, rounding down. */
McSize mc_size_range_clamp (const McSizeRange *range, McSize size);

/* In lowest terms, and approximated if it would not fit a gint. */
McFraction mc_fraction (guint64 num, guint64 den);
gint mc_fraction_compare (McFraction a, McFraction b);
gdouble mc_fraction_to_double (McFraction fraction);
gboolean mc_fraction_range_contains (
    const McFractionRange *range, McFraction value);
McFraction mc_fraction_range_clamp (
    const McFractionRange *range, McFraction value);

/* Both hold McFractionRange, and none is an unknown rate. */
gboolean mc_rates_cover (const GArray *outer, const GArray *inner);

/* Appends element unless the array holds the same bytes already. */
void mc_array_add_unique (GArray *array, gconstpointer element);

/* The caller's: valid UTF-8 from a driver's fixed-size field, terminated or
 * not. */
gchar *mc_text_from_field (gconstpointer field, gsize size);

/* Holds a GMutex to the end of the scope, as GLib 2.80's G_MUTEX_AUTO_LOCK
 * does. */
#define MC_AUTO_LOCK(mutex) \
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (mutex)
