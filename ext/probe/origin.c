/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asks the camera for its modes. */
#include "origin.h"

#include <stdio.h>
#include <string.h>

#include "graph/formats.h"
#include "kernel/video.h"
#include "base/log.h"
#include "sensorcrop.h"

/* What a sensor's alignment may move an edge of its crop by. */
#define MAX_CROP_ERROR 16

typedef struct
{
  guint64 key; /* the code and the size that were asked for */
  gboolean is_taken;
  McPicture picture;
} TriedPicture;

struct McOrigin
{
  const McPipeline *pipeline;
  const McPipelineHop *hop;
  McSignal signal;
  gboolean is_locked; /* the input is set to signal already */
  McSensorMode forced;
  GArray *codes;
  GHashTable *sizes, *views, *pictures;
  McSensorCrop crop;
};

static gboolean
parse_size (const gchar *text, McSize *size)
{
  g_auto (GStrv) parts = g_strsplit_set (text, "xX", 2);
  guint64 width = 0, height = 0;
  gboolean valid = g_strv_length (parts) == 2 &&
      g_ascii_string_to_unsigned (
          parts[0], 10, 1, MC_MAX_DIMENSION, &width, NULL) &&
      g_ascii_string_to_unsigned (
          parts[1], 10, 1, MC_MAX_DIMENSION, &height, NULL);

  *size = (McSize){ (guint32) width, (guint32) height };
  return valid;
}

gboolean
mc_sensor_mode_parse (const gchar *text, McSensorMode *forced, GError **error)
{
  g_autofree gchar *copy = g_strstrip (g_strdup (text ? text : ""));
  gchar *slash = strchr (copy, '/');

  *forced = (McSensorMode){ 0 };
  if (slash) {
    *slash = '\0';
    forced->code = mc_code_from_name (copy);
  }
  if (!text ||
      ((!slash || forced->code) &&
          parse_size (slash ? slash + 1 : copy, &forced->size)))
    return TRUE;
  return mc_fail (error, MC_ERROR_INPUT,
      "sensor-mode \"%s\" is neither like 1640x1232 nor like "
      "SRGGB10_1X10/1640x1232",
      text);
}

static McPort
port (const McOrigin *origin, guint32 which)
{
  if (mc_pipeline_is_node_driven (origin->pipeline))
    return (McPort){ origin->hop->node, 0, 0, which };
  return mc_hop_source (origin->hop, which);
}

static gboolean
is_plain_subdev (const McOrigin *origin)
{
  return !origin->pipeline->n_shared &&
      !mc_pipeline_is_node_driven (origin->pipeline);
}

McOrigin *
mc_origin_new (
    const McPipeline *pipeline, const McSignal *signal, McSensorMode forced)
{
  McOrigin *origin = g_new0 (McOrigin, 1);
  McSignal present = signal->kind == MC_SIGNAL_NONE
      ? *signal
      : mc_input_get (pipeline->hops->node);

  origin->pipeline = pipeline;
  origin->hop = pipeline->hops;
  origin->signal = *signal;
  origin->is_locked = mc_signal_equal (signal, &present);
  origin->forced = pipeline->n_shared
      ? (McSensorMode){ .pixel_aspect = forced.pixel_aspect }
      : forced;
  origin->sizes =
      g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_array_unref);
  origin->pictures =
      g_hash_table_new_full (g_int64_hash, g_int64_equal, g_free, NULL);
  origin->views = g_hash_table_new_full (NULL, NULL, NULL, g_free);

  mc_pipeline_enter (pipeline);
  origin->crop.port = port (origin, MC_TRY);
  if (is_plain_subdev (origin) && origin->hop->try_support == MC_TRY_ANSWERED &&
      origin->is_locked)
    origin->crop = mc_sensor_crop_examine (origin->crop.port);
  /* Only reset an input's crop: tvp5150's TRY format follows its ACTIVE crop.
   */
  if (origin->crop.kind && signal->kind != MC_SIGNAL_NONE)
    origin->crop.kind = MC_SENSOR_CROP_FREE;
  return origin;
}

void
mc_origin_free (McOrigin *origin)
{
  g_clear_pointer (&origin->codes, g_array_unref);
  g_hash_table_unref (origin->sizes);
  g_hash_table_unref (origin->views);
  g_hash_table_unref (origin->pictures);
  g_free (origin);
}

static gint
compare_families (gconstpointer a, gconstpointer b)
{
  return (gint) mc_code_family (((const McBusCode *) a)->code) -
      (gint) mc_code_family (((const McBusCode *) b)->code);
}

static GArray *
list_bus_codes (const McOrigin *origin)
{
  GArray *codes = mc_subdev_list_codes (port (
      origin, origin->hop->try_support == MC_TRY_IGNORED ? MC_ACTIVE : MC_TRY));
  McBusFormat now;

  if (codes->len == 0 && !mc_subdev_get_format (port (origin, MC_ACTIVE), &now))
    mc_array_add_unique (codes, &(McBusCode){ now.code, 0 });

  for (guint i = codes->len; i-- > 0;) {
    guint32 code = g_array_index (codes, McBusCode, i).code;

    /* s5k5baf's array sends a fixed code to the chip's own processor. */
    if ((mc_code_family (code) == MC_FAMILY_DATA &&
            (code != MEDIA_BUS_FMT_FIXED || origin->pipeline->n_hops <= 2)) ||
        (origin->forced.code && origin->forced.code != code))
      g_array_remove_index (codes, i);
  }
  /* The sort is stable: within a family, the driver's order is its advice. */
  g_array_sort (codes, compare_families);
  return codes;
}

const GArray *
mc_origin_codes (McOrigin *origin)
{
  if (origin->codes)
    return origin->codes;
  if (is_plain_subdev (origin))
    return origin->codes = list_bus_codes (origin);

  origin->codes = g_array_new (FALSE, FALSE, sizeof (McBusCode));
  if (origin->pipeline->n_shared) {
    mc_array_add_unique (
        origin->codes, &(McBusCode){ origin->pipeline->shared_format.code, 0 });
  } else {
    g_autoptr (GArray) fourccs = mc_video_list_formats (origin->hop->node, 0);

    MC_FOREACH_VALUE (McFourcc, entry, fourccs)
      mc_array_add_unique (origin->codes, &(McBusCode){ entry->fourcc, 0 });
  }
  return origin->codes;
}

static gboolean
try_on_node (const McOrigin *origin, McBusFormat *format)
{
  McPixFormat pix = { .fourcc = format->code, .size = format->size };
  gint result = mc_video_try_format (origin->hop->node, &pix);

  if (!result)
    *format =
        (McBusFormat){ pix.fourcc, pix.size, pix.field, pix.color, FALSE };
  return !result || result == ENOTTY || result == EBUSY;
}

static gboolean
try_on_subdev (const McOrigin *origin, McBusFormat *format)
{
  gint result = origin->hop->try_support == MC_TRY_ANSWERED
      ? mc_subdev_try_format (port (origin, MC_TRY), format)
      : EBUSY;
  McBusFormat now;

  if (result != EBUSY)
    return !result;
  if (mc_subdev_get_format (port (origin, MC_ACTIVE), &now))
    return FALSE;

  /* Take the enumeration on trust. */
  format->field = now.field;
  if (format->code == now.code)
    format->color = now.color;
  if (!format->size.width || origin->signal.kind != MC_SIGNAL_NONE)
    format->size = now.size;
  return TRUE;
}

/* Samples of ITU-R BT.601 video are not square. */
static McFraction
signal_pixel_aspect (const McSignal *signal, McSize frame)
{
  if (signal->kind == MC_SIGNAL_ANALOGUE && frame.width >= 704 &&
      frame.width <= 720)
    return mc_signal_is_525_lines (signal) ? (McFraction){ 10, 11 }
                                           : (McFraction){ 12, 11 };
  return (McFraction){ 1, 1 };
}

static gboolean
offers_color (McOrigin *origin, guint32 code)
{
  MC_FOREACH_VALUE (McBusCode, entry, mc_origin_codes (origin)) {
    if (entry->code == code)
      return (entry->flags & MC_CODE_CONVERTS_COLOR) != 0;
  }
  return FALSE;
}

static gboolean
sends_counts (McOrigin *origin)
{
  MC_FOREACH_VALUE (McBusCode, entry, mc_origin_codes (origin)) {
    const McFormat *stored = mc_pipeline_is_node_driven (origin->pipeline)
        ? mc_format_from_fourcc (entry->code)
        : NULL;

    if ((stored ? stored->family : mc_code_family (entry->code)) <=
        MC_FAMILY_RGB)
      return FALSE;
  }
  return origin->signal.kind == MC_SIGNAL_NONE;
}

static gboolean
try_picture (McOrigin *origin, guint32 code, McSize size, const McColor *color,
    McPicture *picture)
{
  McBusFormat *format = &picture->format;
  gboolean taken = TRUE;
  guint fields;

  *picture = (McPicture){ .format = { .code = code, .size = size },
    .crop = origin->crop.whole,
    .signal = origin->signal.kind,
    .has_counts = sends_counts (origin) };
  if (color && offers_color (origin, code)) {
    format->color = *color;
    format->convert_color = TRUE;
  }

  if (origin->pipeline->n_shared)
    *format = origin->pipeline->shared_format;
  else if (mc_pipeline_is_node_driven (origin->pipeline))
    taken = try_on_node (origin, format);
  else if (origin->crop.kind && origin->signal.kind == MC_SIGNAL_NONE)
    taken = mc_sensor_crop_find (&origin->crop, &picture->crop, format);
  else
    taken = try_on_subdev (origin, format);

  format->field = MAX (format->field, V4L2_FIELD_NONE);
  fields = format->field == V4L2_FIELD_ALTERNATE ? 2 : 1;
  if (!origin->is_locked && !origin->pipeline->n_shared) {
    McSize coming = mc_signal_size (&origin->signal);

    format->size = (McSize){ coming.width ? coming.width : format->size.width,
      coming.height / fields };
  } else if (origin->signal.kind == MC_SIGNAL_DIGITAL &&
      mc_pipeline_is_node_driven (origin->pipeline) &&
      ABS ((gint64) format->size.width -
          mc_signal_size (&origin->signal).width) <= MC_MAX_PADDING) {
    /* The node has rounded the width. */
    format->size.width = mc_signal_size (&origin->signal).width;
  } else if (origin->crop.kind && origin->signal.kind != MC_SIGNAL_NONE) {
    format->size =
        (McSize){ picture->crop.width, picture->crop.height / fields };
  }
  picture->view = origin->crop.kind
      ? MIN ((gdouble) mc_size_area (mc_rect_size (picture->crop)) /
                (gdouble) mc_size_area (mc_rect_size (origin->crop.whole)),
            1)
      : 1;
  picture->bounds = picture->frame =
      (McSize){ format->size.width, format->size.height * fields };
  picture->pixel_aspect = origin->forced.pixel_aspect.num
      ? origin->forced.pixel_aspect
      : signal_pixel_aspect (&origin->signal, picture->frame);
  return taken && format->code == code && mc_size_is_sane (format->size);
}

gboolean
mc_origin_try (McOrigin *origin, guint32 code, McSize size,
    const McColor *color, McPicture *picture)
{
  TriedPicture tried = { (guint64) code << 32 | size.width << 16 |
    (size.height & 0xffff) };
  TriedPicture *known = g_hash_table_lookup (origin->pictures, &tried);

  if (color)
    return try_picture (origin, code, size, color, picture);
  if (!known) {
    tried.is_taken = try_picture (origin, code, size, NULL, &tried.picture);
    g_hash_table_add (
        origin->pictures, known = g_memdup2 (&tried, sizeof tried));
  }
  *picture = known->picture;
  return known->is_taken;
}

static gboolean
is_near (McRect a, McRect b)
{
  return ABS ((gint64) a.left - b.left) <= MAX_CROP_ERROR &&
      ABS ((gint64) a.top - b.top) <= MAX_CROP_ERROR &&
      ABS ((gint64) a.width - b.width) <= MAX_CROP_ERROR &&
      ABS ((gint64) a.height - b.height) <= MAX_CROP_ERROR;
}

void
mc_origin_crop (McOrigin *origin, McMargins margins, McPicture *picture)
{
  McSize frame = picture->frame;
  gdouble across = (gdouble) picture->crop.width / frame.width,
          down = (gdouble) picture->crop.height / frame.height;
  McBusFormat format = picture->format;
  McRect asked, rect;

  if (!origin->crop.kind || origin->signal.kind != MC_SIGNAL_NONE ||
      (guint64) margins.left + margins.right >= frame.width ||
      (guint64) margins.top + margins.bottom >= frame.height)
    return;

  format.size = (McSize){ frame.width - margins.left - margins.right,
    frame.height - margins.top - margins.bottom };
  /* An odd offset would change a Bayer order. */
  asked = rect =
      (McRect){ picture->crop.left + ((gint32) (margins.left * across) & ~1),
        picture->crop.top + ((gint32) (margins.top * down) & ~1),
        (guint32) (format.size.width * across),
        (guint32) (format.size.height * down) };
  if (!mc_sensor_crop_try (&origin->crop, &rect, &format) ||
      !is_near (asked, rect) || format.code != picture->format.code ||
      !mc_size_is_sane (format.size) ||
      /* ccs takes a crop, and goes on sending its whole array. */
      mc_size_is_enlarged (mc_rect_size (rect), format.size))
    return;

  picture->format.size = picture->frame = format.size;
  picture->crop = rect;
  picture->is_cropped = TRUE;
}

/* A sensor with a free crop, such as ov2680, may list only its binned modes. */
static void
add_cropped_sizes (McOrigin *origin, guint32 code, GArray *sizes)
{
  McSize whole = mc_rect_size (origin->crop.whole),
         between = { whole.width * 7 / 10 & ~15U,
           whole.height * 7 / 10 & ~15U };
  McPicture picture;

  MC_FOREACH_VALUE (McSizeRange, range, sizes) {
    if (mc_size_range_contains (range, between))
      return;
  }
  if (mc_size_is_sane (between) &&
      mc_origin_try (origin, code, between, NULL, &picture) &&
      mc_size_equal (picture.format.size, between))
    mc_array_add_unique (sizes, &(McSizeRange){ { 2, 2 }, whole, { 1, 1 } });
}

static GArray *
list_sizes (McOrigin *origin, guint32 code)
{
  gboolean tries = origin->hop->try_support == MC_TRY_ANSWERED;
  McPicture least, most;
  GArray *sizes;

  mc_sensor_crop_reset (&origin->crop);
  if (origin->pipeline->n_shared || origin->signal.kind != MC_SIGNAL_NONE)
    sizes = g_array_new (FALSE, FALSE, sizeof (McSizeRange));
  else if (mc_pipeline_is_node_driven (origin->pipeline))
    sizes = mc_video_list_sizes (origin->hop->node, code);
  else
    sizes = mc_subdev_list_sizes (
        port (origin,
            origin->hop->try_support == MC_TRY_IGNORED ? MC_ACTIVE : MC_TRY),
        code);

  /* Without an enumeration, see what becomes of the extremes. */
  if (sizes->len == 0 &&
      mc_origin_try (origin, code, tries ? (McSize){ 1, 1 } : (McSize){ 0, 0 },
          NULL, &least) &&
      mc_origin_try (origin, code,
          tries ? (McSize){ MC_MAX_DIMENSION, MC_MAX_DIMENSION }
                : least.format.size,
          NULL, &most) &&
      least.format.size.width <= most.format.size.width &&
      least.format.size.height <= most.format.size.height)
    mc_array_add_unique (
        sizes, &(McSizeRange){ least.format.size, most.format.size, { 1, 1 } });
  if (origin->crop.kind == MC_SENSOR_CROP_FREE &&
      origin->signal.kind == MC_SIGNAL_NONE)
    add_cropped_sizes (origin, code, sizes);
  return sizes;
}

const GArray *
mc_origin_sizes (McOrigin *origin, guint32 code)
{
  GArray *sizes = g_hash_table_lookup (origin->sizes, GUINT_TO_POINTER (code));

  if (sizes)
    return sizes;

  sizes = list_sizes (origin, code);
  for (guint i = sizes->len; origin->forced.size.width && i-- > 0;) {
    McSizeRange *range = &g_array_index (sizes, McSizeRange, i);
    McPicture picture;

    if (mc_size_range_contains (range, origin->forced.size) &&
        mc_origin_try (origin, code, origin->forced.size, NULL, &picture) &&
        mc_size_equal (picture.format.size, origin->forced.size))
      *range = mc_size_range_single (origin->forced.size);
    else
      g_array_remove_index (sizes, i);
  }
  MC_FOREACH_VALUE (McSizeRange, range, sizes)
    MC_LOG (PROBE, DEBUG, "\"%s\" sends %s from %ux%u to %ux%u",
        origin->hop->entity->name,
        mc_pipeline_code_label (origin->pipeline, code).text, range->min.width,
        range->min.height, range->max.width, range->max.height);
  g_hash_table_insert (origin->sizes, GUINT_TO_POINTER (code), sizes);
  return sizes;
}

static gpointer
size_key (McSize size)
{
  return GUINT_TO_POINTER (size.width << 16 | (size.height & 0xffff));
}

static gdouble
aspect (McSize size)
{
  return (gdouble) size.width / size.height;
}

/* A mode's TRY crop is its field of view, unless the driver reports the same
 * crop for all. Then each is taken to see as much as its shape allows. */
static void
measure_views (McOrigin *origin, guint32 code)
{
  const GArray *sizes = mc_origin_sizes (origin, code);
  g_autofree guint64 *areas = g_new0 (guint64, sizes->len);
  guint64 least = G_MAXUINT64, most = 0;
  McSize largest = { 1, 1 };
  McRect crop;

  for (guint i = 0; i < sizes->len; i++) {
    McSize size = g_array_index (sizes, McSizeRange, i).max;
    McPicture picture;

    if (is_plain_subdev (origin) &&
        origin->hop->try_support == MC_TRY_ANSWERED &&
        try_picture (origin, code, size, NULL, &picture) &&
        !mc_subdev_get_selection (
            port (origin, MC_TRY), V4L2_SEL_TGT_CROP, &crop))
      areas[i] = mc_size_area (mc_rect_size (crop));
    least = MIN (least, areas[i]);
    most = MAX (most, areas[i]);
    if (mc_size_area (size) > mc_size_area (largest))
      largest = size;
  }

  for (guint i = 0; i < sizes->len; i++) {
    McSize size = g_array_index (sizes, McSizeRange, i).max;
    gdouble stretch = aspect (size) / aspect (largest);
    gdouble view = least && least < most ? (gdouble) areas[i] / (gdouble) most
                                         : MIN (stretch, 1 / stretch);

    if (!g_hash_table_contains (origin->views, size_key (size)))
      g_hash_table_insert (
          origin->views, size_key (size), g_memdup2 (&view, sizeof view));
  }
}

gdouble
mc_origin_view (McOrigin *origin, guint32 code, McSize size)
{
  const gdouble *view;
  gdouble stretch = 1;

  MC_FOREACH_VALUE (McSizeRange, range, mc_origin_sizes (origin, code)) {
    if (mc_size_equal (range->min, size) && mc_size_equal (range->max, size) &&
        !g_hash_table_contains (origin->views, size_key (size)))
      measure_views (origin, code);
    if (mc_size_range_contains (range, size))
      stretch = aspect (size) / aspect (range->max);
  }
  view = g_hash_table_lookup (origin->views, size_key (size));
  return view ? *view : MIN (stretch, 1 / stretch);
}

void
mc_origin_add_steps (
    const McOrigin *origin, const McPicture *picture, GArray *steps)
{
  const McPipelineHop *hop = origin->hop;
  McPort camera = port (origin, MC_ACTIVE);

  if (origin->pipeline->n_shared)
    return;

  if (origin->signal.kind != MC_SIGNAL_NONE)
    mc_steps_add (steps,
        (McStep){ MC_STEP_SIGNAL, hop->entity, camera.pad, .lazy = TRUE,
            .signal = origin->signal });
  if (!mc_pipeline_is_node_driven (origin->pipeline))
    mc_sensor_crop_add_steps (
        &origin->crop, hop->source, picture->crop, &picture->format, steps);
}
