/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asks the camera for its modes. */
#include "source.h"

#include <stdio.h>
#include <string.h>

#include "format/formats.h"
#include "kernel/video.h"
#include "base/log.h"
#include "format/request.h"

/* What a sensor's alignment may move an edge of its crop by. */
#define MAX_CROP_ERROR 16

/* What is left of an array at least, without its borders. */
#define BORDERLESS_SHARE 0.9

typedef struct
{
  guint64 key; /* the code and the size that were asked for */
  gboolean is_taken;
  McSensorConfig config;
} TriedConfig;

/* The share of the sensor's area that a mode sees. */
typedef struct
{
  gdouble share;
  gboolean is_guess;
} View;

struct McSource
{
  const McPipeline *pipeline;
  const McPipelineHop *hop;
  McSignal signal;
  gboolean is_locked; /* the input is set to signal already */
  McSensorMode forced;
  GArray *codes;
  GHashTable *sizes, *views, *configs;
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
port (const McSource *source, guint32 which)
{
  if (mc_pipeline_is_node_driven (source->pipeline))
    return (McPort){ source->hop->node, 0, 0, which };
  return mc_hop_source (source->hop, which);
}

static gboolean
is_plain_subdev (const McSource *source)
{
  return !source->pipeline->n_shared &&
      !mc_pipeline_is_node_driven (source->pipeline);
}

McSource *
mc_source_new (
    const McPipeline *pipeline, const McSignal *signal, McSensorMode forced)
{
  McSource *source = g_new0 (McSource, 1);
  McSignal present = signal->kind == MC_SIGNAL_NONE
      ? *signal
      : mc_input_get (pipeline->hops->node);

  source->pipeline = pipeline;
  source->hop = pipeline->hops;
  source->signal = *signal;
  source->is_locked = mc_signal_equal (signal, &present);
  source->forced = pipeline->n_shared
      ? (McSensorMode){ .pixel_aspect = forced.pixel_aspect }
      : forced;
  source->sizes =
      g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_array_unref);
  source->configs =
      g_hash_table_new_full (g_int64_hash, g_int64_equal, g_free, NULL);
  source->views = g_hash_table_new_full (NULL, NULL, NULL, g_free);

  mc_pipeline_enter (pipeline);
  source->crop.port = port (source, MC_TRY);
  if (is_plain_subdev (source) && source->hop->try_support == MC_TRY_ANSWERED &&
      source->is_locked)
    source->crop = mc_sensor_crop_examine (source->crop.port);
  /* Only reset an input's crop: tvp5150's TRY format follows its ACTIVE crop.
   */
  if (source->crop.kind && signal->kind != MC_SIGNAL_NONE)
    source->crop.kind = MC_SENSOR_CROP_FREE;
  return source;
}

void
mc_source_free (McSource *source)
{
  g_clear_pointer (&source->codes, g_array_unref);
  g_hash_table_unref (source->sizes);
  g_hash_table_unref (source->views);
  g_hash_table_unref (source->configs);
  g_free (source);
}

static gint
compare_families (gconstpointer a, gconstpointer b)
{
  return (gint) mc_code_family (((const McBusCode *) a)->code) -
      (gint) mc_code_family (((const McBusCode *) b)->code);
}

static GArray *
list_bus_codes (const McSource *source)
{
  GArray *codes = mc_subdev_list_codes (port (
      source, source->hop->try_support == MC_TRY_IGNORED ? MC_ACTIVE : MC_TRY));
  McBusFormat now;

  if (codes->len == 0 && !mc_subdev_get_format (port (source, MC_ACTIVE), &now))
    mc_array_add_unique (codes, &(McBusCode){ now.code, 0 });

  for (guint i = codes->len; i-- > 0;) {
    guint32 code = g_array_index (codes, McBusCode, i).code;

    /* s5k5baf's array sends a fixed code to the chip's own processor. */
    if ((mc_code_family (code) == MC_FAMILY_DATA &&
            (code != MEDIA_BUS_FMT_FIXED || source->pipeline->n_hops <= 2)) ||
        (source->forced.code && source->forced.code != code))
      g_array_remove_index (codes, i);
  }
  /* The sort is stable: within a family, the driver's order is its advice. */
  g_array_sort (codes, compare_families);
  return codes;
}

const GArray *
mc_source_codes (McSource *source)
{
  if (source->codes)
    return source->codes;
  if (is_plain_subdev (source))
    return source->codes = list_bus_codes (source);

  source->codes = g_array_new (FALSE, FALSE, sizeof (McBusCode));
  if (source->pipeline->n_shared) {
    mc_array_add_unique (
        source->codes, &(McBusCode){ source->pipeline->shared_format.code, 0 });
  } else {
    g_autoptr (GArray) fourccs = mc_video_list_formats (source->hop->node, 0);

    MC_FOREACH_VALUE (McFourcc, entry, fourccs)
      mc_array_add_unique (source->codes, &(McBusCode){ entry->fourcc, 0 });
  }
  return source->codes;
}

static gboolean
try_on_node (const McSource *source, McBusFormat *format)
{
  McPixFormat pix = { .fourcc = format->code, .size = format->size };
  gint result = mc_video_try_format (source->hop->node, &pix);

  if (!result)
    *format =
        (McBusFormat){ pix.fourcc, pix.size, pix.field, pix.color, FALSE };
  return !result || result == ENOTTY || result == EBUSY;
}

static gboolean
try_on_subdev (const McSource *source, McBusFormat *format)
{
  gint result = source->hop->try_support == MC_TRY_ANSWERED
      ? mc_subdev_try_format (port (source, MC_TRY), format)
      : EBUSY;
  McBusFormat now;

  if (result != EBUSY)
    return !result;
  if (mc_subdev_get_format (port (source, MC_ACTIVE), &now))
    return FALSE;

  /* Take the enumeration on trust. */
  format->field = now.field;
  if (format->code == now.code)
    format->color = now.color;
  if (!format->size.width || source->signal.kind != MC_SIGNAL_NONE)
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
offers_color (McSource *source, guint32 code)
{
  MC_FOREACH_VALUE (McBusCode, entry, mc_source_codes (source)) {
    if (entry->code == code)
      return (entry->flags & MC_CODE_CONVERTS_COLOR) != 0;
  }
  return FALSE;
}

gboolean
mc_source_sends_counts (McSource *source)
{
  MC_FOREACH_VALUE (McBusCode, entry, mc_source_codes (source)) {
    const McFormat *stored = mc_pipeline_is_node_driven (source->pipeline)
        ? mc_format_from_fourcc (entry->code)
        : NULL;

    if ((stored ? stored->family : mc_code_family (entry->code)) <=
        MC_FAMILY_RGB)
      return FALSE;
  }
  return source->signal.kind == MC_SIGNAL_NONE;
}

static gboolean
try_config (McSource *source, guint32 code, McSize size, const McColor *color,
    McSensorConfig *config)
{
  McBusFormat *format = &config->format;
  gboolean taken = TRUE;
  guint fields;

  *config = (McSensorConfig){ .format = { .code = code, .size = size },
    .crop = source->crop.whole,
    .signal = source->signal.kind,
    .has_counts = mc_source_sends_counts (source),
    .sensor_crop = &source->crop };
  if (color && offers_color (source, code)) {
    format->color = *color;
    format->convert_color = TRUE;
  }

  if (source->pipeline->n_shared)
    *format = source->pipeline->shared_format;
  else if (mc_pipeline_is_node_driven (source->pipeline))
    taken = try_on_node (source, format);
  else if (source->crop.kind && source->signal.kind == MC_SIGNAL_NONE)
    taken = mc_sensor_crop_find (&source->crop, &config->crop, format);
  else
    taken = try_on_subdev (source, format);

  format->field = MAX (format->field, V4L2_FIELD_NONE);
  fields = format->field == V4L2_FIELD_ALTERNATE ? 2 : 1;
  if (!source->is_locked && !source->pipeline->n_shared) {
    McSize coming = mc_signal_size (&source->signal);

    format->size = (McSize){ coming.width ? coming.width : format->size.width,
      coming.height / fields };
  } else if (source->signal.kind == MC_SIGNAL_DIGITAL &&
      mc_pipeline_is_node_driven (source->pipeline) &&
      ABS ((gint64) format->size.width -
          mc_signal_size (&source->signal).width) <= MC_MAX_PADDING) {
    /* The node has rounded the width. */
    format->size.width = mc_signal_size (&source->signal).width;
  } else if (source->crop.kind && source->signal.kind != MC_SIGNAL_NONE) {
    format->size = (McSize){ config->crop.width, config->crop.height / fields };
  }
  config->view = source->crop.kind
      ? MIN ((gdouble) mc_size_area (mc_rect_size (config->crop)) /
                (gdouble) mc_size_area (mc_rect_size (source->crop.whole)),
            1)
      : 1;
  config->bounds = config->frame =
      (McSize){ format->size.width, format->size.height * fields };
  config->pixel_aspect = source->forced.pixel_aspect.num
      ? source->forced.pixel_aspect
      : signal_pixel_aspect (&source->signal, config->frame);
  return taken && format->code == code && mc_size_is_sane (format->size);
}

gboolean
mc_source_try (McSource *source, guint32 code, McSize size,
    const McColor *color, McSensorConfig *config)
{
  TriedConfig tried = { mc_mode_key (code, size) };
  TriedConfig *known = g_hash_table_lookup (source->configs, &tried);

  if (color)
    return try_config (source, code, size, color, config);
  if (!known) {
    tried.is_taken = try_config (source, code, size, NULL, &tried.config);
    g_hash_table_add (
        source->configs, known = g_memdup2 (&tried, sizeof tried));
  }
  *config = known->config;
  return known->is_taken;
}

void
mc_sensor_config_repeat (const McSensorConfig *config)
{
  McBusFormat format = config->format;
  McRect crop = config->crop;

  if (config->sensor_crop->kind)
    mc_sensor_crop_try (config->sensor_crop, &crop, &format);
  else
    mc_subdev_try_format (config->sensor_crop->port, &format);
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
mc_source_crop (McSource *source, McMargins margins, McSensorConfig *config)
{
  McSize frame = config->frame;
  gdouble across = (gdouble) config->crop.width / frame.width,
          down = (gdouble) config->crop.height / frame.height;
  McBusFormat format = config->format;
  McRect asked, rect;

  if (!source->crop.kind || source->signal.kind != MC_SIGNAL_NONE ||
      (guint64) margins.left + margins.right >= frame.width ||
      (guint64) margins.top + margins.bottom >= frame.height)
    return;

  format.size = (McSize){ frame.width - margins.left - margins.right,
    frame.height - margins.top - margins.bottom };
  /* An odd offset would change a Bayer order. */
  asked = rect =
      (McRect){ config->crop.left + ((gint32) (margins.left * across) & ~1),
        config->crop.top + ((gint32) (margins.top * down) & ~1),
        (guint32) (format.size.width * across),
        (guint32) (format.size.height * down) };
  if (!mc_sensor_crop_try (&source->crop, &rect, &format) ||
      !is_near (asked, rect) || format.code != config->format.code ||
      !mc_size_is_sane (format.size) ||
      /* ccs takes a crop, and goes on sending its whole array. */
      mc_size_is_enlarged (mc_rect_size (rect), format.size))
    return;

  config->format.size = config->frame = format.size;
  config->crop = rect;
  config->is_cropped = TRUE;
  config->is_crop_rounded = !mc_rect_equal (rect, asked);
}

/* A sensor with a free crop, such as ov2680, may list only its binned modes. */
static void
add_cropped_sizes (McSource *source, guint32 code, GArray *sizes)
{
  McSize whole = mc_rect_size (source->crop.whole),
         between = { whole.width * 7 / 10 & ~15U,
           whole.height * 7 / 10 & ~15U };
  McSensorConfig config;

  MC_FOREACH_VALUE (McSizeRange, range, sizes) {
    if (mc_size_range_contains (range, between) &&
        mc_size_range_contains (range, mc_common_sizes[0]))
      return;
  }
  if (mc_size_is_sane (between) &&
      mc_source_try (source, code, between, NULL, &config) &&
      mc_size_equal (config.format.size, between))
    mc_array_add_unique (sizes, &(McSizeRange){ { 2, 2 }, whole, { 1, 1 } });
}

static GArray *
list_sizes (McSource *source, guint32 code)
{
  gboolean tries = source->hop->try_support == MC_TRY_ANSWERED;
  McSensorConfig least, most;
  GArray *sizes;

  mc_sensor_crop_reset (&source->crop);
  if (source->pipeline->n_shared || source->signal.kind != MC_SIGNAL_NONE)
    sizes = g_array_new (FALSE, FALSE, sizeof (McSizeRange));
  else if (mc_pipeline_is_node_driven (source->pipeline))
    sizes = mc_video_list_sizes (source->hop->node, code);
  else
    sizes = mc_subdev_list_sizes (
        port (source,
            source->hop->try_support == MC_TRY_IGNORED ? MC_ACTIVE : MC_TRY),
        code);

  /* Without an enumeration, see what becomes of the extremes. */
  if (sizes->len == 0 &&
      mc_source_try (source, code, tries ? (McSize){ 1, 1 } : (McSize){ 0, 0 },
          NULL, &least) &&
      mc_source_try (source, code,
          tries ? (McSize){ MC_MAX_DIMENSION, MC_MAX_DIMENSION }
                : least.format.size,
          NULL, &most) &&
      least.format.size.width <= most.format.size.width &&
      least.format.size.height <= most.format.size.height)
    mc_array_add_unique (
        sizes, &(McSizeRange){ least.format.size, most.format.size, { 1, 1 } });
  if (source->crop.kind == MC_SENSOR_CROP_FREE &&
      source->signal.kind == MC_SIGNAL_NONE)
    add_cropped_sizes (source, code, sizes);
  return sizes;
}

const GArray *
mc_source_sizes (McSource *source, guint32 code)
{
  GArray *sizes = g_hash_table_lookup (source->sizes, GUINT_TO_POINTER (code));

  if (sizes)
    return sizes;

  sizes = list_sizes (source, code);
  for (guint i = sizes->len; source->forced.size.width && i-- > 0;) {
    McSizeRange *range = &g_array_index (sizes, McSizeRange, i);
    McSensorConfig config;

    if (mc_size_range_contains (range, source->forced.size) &&
        mc_source_try (source, code, source->forced.size, NULL, &config) &&
        mc_size_equal (config.format.size, source->forced.size))
      *range = mc_size_range_single (source->forced.size);
    else
      g_array_remove_index (sizes, i);
  }
  MC_FOREACH_VALUE (McSizeRange, range, sizes)
    MC_LOG (PROBE, DEBUG, "\"%s\" sends %s from %ux%u to %ux%u",
        source->hop->entity->name,
        mc_pipeline_code_label (source->pipeline, code).text, range->min.width,
        range->min.height, range->max.width, range->max.height);
  g_hash_table_insert (source->sizes, GUINT_TO_POINTER (code), sizes);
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
measure_views (McSource *source, guint32 code)
{
  const GArray *sizes = mc_source_sizes (source, code);
  g_autofree guint64 *areas = g_new0 (guint64, sizes->len);
  guint64 least = G_MAXUINT64, most = 0;
  McSize largest = { 1, 1 };
  gboolean may_tell = is_plain_subdev (source) && !source->crop.kind &&
      (source->crop.whole.width || source->hop->try_support == MC_TRY_IGNORED);
  McRect crop;

  for (guint i = 0; i < sizes->len; i++) {
    McSize size = g_array_index (sizes, McSizeRange, i).max;
    McSensorConfig config;

    if (is_plain_subdev (source) &&
        source->hop->try_support == MC_TRY_ANSWERED &&
        try_config (source, code, size, NULL, &config) &&
        !mc_subdev_get_selection (
            port (source, MC_TRY), V4L2_SEL_TGT_CROP, &crop))
      areas[i] = mc_size_area (mc_rect_size (crop));
    least = MIN (least, areas[i]);
    most = MAX (most, areas[i]);
    if (mc_size_area (size) > mc_size_area (largest))
      largest = size;
  }

  for (guint i = 0; i < sizes->len; i++) {
    McSize size = g_array_index (sizes, McSizeRange, i).max;
    gdouble stretch = aspect (size) / aspect (largest);
    View view = { MIN (stretch, 1 / stretch),
      may_tell && !mc_size_equal (size, largest) };

    if (least && least < most)
      view = (View){ (gdouble) areas[i] / (gdouble) most, FALSE };

    if (!g_hash_table_contains (source->views, size_key (size)))
      g_hash_table_insert (
          source->views, size_key (size), g_memdup2 (&view, sizeof view));
  }
}

gdouble
mc_source_view (McSource *source, guint32 code, McSize size)
{
  const View *view;
  gdouble stretch = 1;

  MC_FOREACH_VALUE (McSizeRange, range, mc_source_sizes (source, code)) {
    if (mc_size_equal (range->min, size) && mc_size_equal (range->max, size) &&
        !g_hash_table_contains (source->views, size_key (size)))
      measure_views (source, code);
    if (mc_size_range_contains (range, size))
      stretch = aspect (size) / aspect (range->max);
  }
  view = g_hash_table_lookup (source->views, size_key (size));
  return view ? view->share : MIN (stretch, 1 / stretch);
}

/* Such a sensor has modes for the sizes that users know, as ov5640 has its
 * cropped 1080p, and they keep their rank. */
static gboolean
has_own_isp (McSource *source)
{
  MC_FOREACH_VALUE (McBusCode, entry, mc_source_codes (source)) {
    McFamily family = mc_code_family (entry->code);

    if (family == MC_FAMILY_YUV || family == MC_FAMILY_RGB)
      return TRUE;
  }
  return FALSE;
}

gboolean
mc_source_learn_view (McSource *source, McSize size)
{
  View *view = g_hash_table_lookup (source->views, size_key (size));
  McPort active = port (source, MC_ACTIVE);
  McRect crop, whole = source->crop.whole;
  gdouble share;

  if (!view || !view->is_guess || has_own_isp (source))
    return FALSE;
  view->is_guess = FALSE;
  if (mc_subdev_get_selection (active, V4L2_SEL_TGT_CROP, &crop) ||
      !mc_size_is_sane (mc_rect_size (crop)) ||
      (!whole.width &&
          mc_subdev_get_selection (active, V4L2_SEL_TGT_CROP_BOUNDS, &whole)) ||
      !mc_size_is_sane (mc_rect_size (whole)))
    return FALSE;

  share = (gdouble) mc_size_area (mc_rect_size (crop)) /
      (gdouble) mc_size_area (mc_rect_size (whole));
  if (share > BORDERLESS_SHARE * view->share)
    return FALSE;
  view->share = share;
  return TRUE;
}

void
mc_source_add_steps (
    const McSource *source, const McSensorConfig *config, GArray *steps)
{
  const McPipelineHop *hop = source->hop;
  McPort camera = port (source, MC_ACTIVE);

  if (source->pipeline->n_shared)
    return;

  if (source->signal.kind != MC_SIGNAL_NONE)
    mc_steps_add (steps,
        (McStep){ MC_STEP_SIGNAL, hop->entity, camera.pad, .lazy = TRUE,
            .signal = source->signal });
  if (!mc_pipeline_is_node_driven (source->pipeline))
    mc_sensor_crop_add_steps (
        &source->crop, hop->source, config->crop, &config->format, steps);
}
