/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asks the camera for its modes. */
#include "origin.h"

#include <stdio.h>
#include <string.h>

#include "graph/formats.h"
#include "kernel/video.h"
#include "base/log.h"

#define MAX_BINNING 8U

struct McOrigin
{
  const McPipeline *pipeline;
  const McPipelineHop *hop;
  McSignal signal;
  gboolean is_locked; /* the input is set to signal already */
  McSensorMode forced;
  GArray *codes;
  GHashTable *sizes, *views;
  gboolean can_crop;
  McRect whole; /* the default crop */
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
  origin->views = g_hash_table_new_full (NULL, NULL, NULL, g_free);

  mc_pipeline_enter (pipeline);
  origin->can_crop = is_plain_subdev (origin) &&
      origin->hop->try_support == MC_TRY_ANSWERED && origin->is_locked &&
      (!mc_subdev_get_selection (
           port (origin, MC_TRY), V4L2_SEL_TGT_CROP_DEFAULT, &origin->whole) ||
          !mc_subdev_get_selection (port (origin, MC_TRY),
              V4L2_SEL_TGT_CROP_BOUNDS, &origin->whole)) &&
      !mc_subdev_try_selection (
          port (origin, MC_TRY), V4L2_SEL_TGT_CROP, &origin->whole) &&
      mc_size_is_sane (mc_rect_size (origin->whole));
  return origin;
}

void
mc_origin_free (McOrigin *origin)
{
  g_clear_pointer (&origin->codes, g_array_unref);
  g_hash_table_unref (origin->sizes);
  g_hash_table_unref (origin->views);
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

    if (mc_code_family (code) == MC_FAMILY_DATA ||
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

/* A sensor with a crop of its own gets its size from crop and binning. The crop
 * takes the shape of the size, so that nothing is squeezed. */
static gboolean
try_with_crop (const McOrigin *origin, McPicture *picture)
{
  const McBusFormat asked = picture->format;
  McSize whole = mc_rect_size (origin->whole),
         size = { MAX (asked.size.width, 1), MAX (asked.size.height, 1) };
  gdouble factor = MIN (
      (gdouble) whole.width / size.width, (gdouble) whole.height / size.height);

  for (guint binning = MIN ((guint) factor, MAX_BINNING) + 1; binning > 0;
       binning--) {
    McSize part = { (guint32) (size.width * factor),
      (guint32) (size.height * factor) };

    picture->crop = (McRect){ origin->whole.left +
          (gint32) ((whole.width - part.width) / 4 * 2),
      origin->whole.top + (gint32) ((whole.height - part.height) / 4 * 2),
      part.width, part.height };
    picture->format = asked;
    if (!mc_subdev_try_selection (
            port (origin, MC_TRY), V4L2_SEL_TGT_CROP, &picture->crop) &&
        try_on_subdev (origin, &picture->format) &&
        mc_size_equal (picture->format.size, asked.size))
      return TRUE;
    factor = binning - 1;
  }

  picture->crop = origin->whole;
  picture->format = asked;
  return !mc_subdev_try_selection (
             port (origin, MC_TRY), V4L2_SEL_TGT_CROP, &picture->crop) &&
      try_on_subdev (origin, &picture->format);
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

gboolean
mc_origin_try (McOrigin *origin, guint32 code, McSize size,
    const McColor *color, McPicture *picture)
{
  McBusFormat *format = &picture->format;
  gboolean taken = TRUE;
  guint fields;

  *picture = (McPicture){ .format = { .code = code, .size = size },
    .crops = origin->can_crop };
  if (color && offers_color (origin, code)) {
    format->color = *color;
    format->convert_color = TRUE;
  }

  if (origin->pipeline->n_shared)
    *format = origin->pipeline->shared_format;
  else if (mc_pipeline_is_node_driven (origin->pipeline))
    taken = try_on_node (origin, format);
  else if (origin->can_crop && origin->signal.kind == MC_SIGNAL_NONE)
    taken = try_with_crop (origin, picture);
  else
    taken = try_on_subdev (origin, format);

  format->field = MAX (format->field, V4L2_FIELD_NONE);
  fields = format->field == V4L2_FIELD_ALTERNATE ? 2 : 1;
  if (!origin->is_locked && !origin->pipeline->n_shared) {
    McSize coming = mc_signal_size (&origin->signal);

    format->size = (McSize){ coming.width ? coming.width : format->size.width,
      coming.height / fields };
  } else if (origin->can_crop && origin->signal.kind != MC_SIGNAL_NONE) {
    /* Only reset an input's crop: tvp5150's TRY format follows its ACTIVE crop.
     */
    picture->crop = origin->whole;
    format->size =
        (McSize){ origin->whole.width, origin->whole.height / fields };
  }
  picture->view = picture->crops
      ? MIN ((gdouble) mc_size_area (mc_rect_size (picture->crop)) /
                (gdouble) mc_size_area (mc_rect_size (origin->whole)),
            1)
      : 1;
  picture->frame = (McSize){ format->size.width, format->size.height * fields };
  picture->pixel_aspect = origin->forced.pixel_aspect.num
      ? origin->forced.pixel_aspect
      : signal_pixel_aspect (&origin->signal, picture->frame);
  return taken && format->code == code && mc_size_is_sane (format->size);
}

/* A sensor with a free crop, such as ov2680, may list only its binned modes. */
static void
add_cropped_sizes (McOrigin *origin, guint32 code, GArray *sizes)
{
  McSize whole = mc_rect_size (origin->whole),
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
  if (origin->can_crop && origin->signal.kind == MC_SIGNAL_NONE)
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
        mc_origin_try (origin, code, size, NULL, &picture) &&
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

  MC_FOREACH_VALUE (McSizeRange, range, mc_origin_sizes (origin, code)) {
    if (mc_size_equal (range->min, size) && mc_size_equal (range->max, size) &&
        !g_hash_table_contains (origin->views, size_key (size)))
      measure_views (origin, code);
  }
  view = g_hash_table_lookup (origin->views, size_key (size));
  return view ? *view : 1;
}

static McRates
single_rate (McRateMethod method, McFractionRange range)
{
  McRates rates = { method, method != MC_RATE_FIXED,
    g_array_new (FALSE, FALSE, sizeof (McFractionRange)) };

  if (range.min.num)
    g_array_append_val (rates.ranges, range);
  return rates;
}

static McRates
fixed_rate (McFraction rate)
{
  return single_rate (MC_RATE_FIXED, (McFractionRange){ rate, rate });
}

McRates
mc_origin_rates (McOrigin *origin, guint32 code, McSize size)
{
  McNode *node = origin->hop->node;
  McFraction now = MC_UNKNOWN_RATE;
  McTiming timing;

  if (origin->pipeline->n_shared)
    return fixed_rate (origin->pipeline->shared_rate);
  if (origin->signal.kind != MC_SIGNAL_NONE)
    return fixed_rate (mc_signal_rate (&origin->signal));

  if (!mc_rate_read (port (origin, MC_ACTIVE), MC_RATE_INTERVAL, &now)) {
    g_autoptr (GArray) listed = node->is_subdev
        ? mc_subdev_list_rates (
              port (origin,
                  origin->hop->try_support == MC_TRY_IGNORED ? MC_ACTIVE
                                                             : MC_TRY),
              code, size)
        : mc_video_list_rates (node, code, size);

    if (listed->len)
      return (McRates){ MC_RATE_INTERVAL, FALSE, g_steal_pointer (&listed) };
  }
  if (node->is_subdev && !mc_timing_read (port (origin, MC_ACTIVE), &timing))
    return single_rate (MC_RATE_BLANKING, mc_timing_estimate (&timing, size));
  return now.num ? single_rate (MC_RATE_INTERVAL, (McFractionRange){ now, now })
                 : fixed_rate (MC_UNKNOWN_RATE);
}

McFraction
mc_origin_current_rate (const McPipeline *pipeline)
{
  McPort camera = mc_hop_source (pipeline->hops, MC_ACTIVE);
  McSignal signal = mc_input_get (camera.node);
  McFraction rate = MC_UNKNOWN_RATE;

  if (signal.kind != MC_SIGNAL_NONE)
    return mc_signal_rate (&signal);
  if (mc_rate_read (camera, MC_RATE_INTERVAL, &rate) || !rate.num)
    mc_rate_read (camera, MC_RATE_BLANKING, &rate);
  return rate;
}

void
mc_origin_add_steps (const McOrigin *origin, const McPicture *picture,
    const McRateTarget *rate, GArray *steps)
{
  const McPipelineHop *hop = origin->hop;
  McPort camera = port (origin, MC_ACTIVE);

  if (origin->pipeline->n_shared)
    return;

  if (origin->signal.kind != MC_SIGNAL_NONE)
    mc_steps_add (steps,
        (McStep){ MC_STEP_SIGNAL, hop->entity, camera.pad, .lazy = TRUE,
            .signal = origin->signal });
  if (mc_pipeline_is_node_driven (origin->pipeline))
    return;

  if (picture->crops)
    mc_steps_add_selection (
        steps, hop->source, camera.stream, V4L2_SEL_TGT_CROP, picture->crop);
  mc_steps_add_format (steps, hop->source, camera.stream, &picture->format);
  if (rate->method != MC_RATE_FIXED)
    mc_steps_add (steps,
        (McStep){ MC_STEP_RATE, hop->entity, camera.pad, camera.stream,
            .rate = *rate });
}
