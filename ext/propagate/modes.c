/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Collects the proven sizes of all pipelines into modes. */
#include "modes.h"

#include <string.h>

#include "sizes.h"
#include "base/log.h"
#include "graph/ispformats.h"

#define LEAST_DEVELOPED 16U

static const McColor COMMON_COLORS[MC_MAX_COLORS - 1] = {
  { V4L2_COLORSPACE_SMPTE170M, V4L2_YCBCR_ENC_601, V4L2_QUANTIZATION_LIM_RANGE,
      V4L2_XFER_FUNC_709 },
  { V4L2_COLORSPACE_REC709, V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_LIM_RANGE,
      V4L2_XFER_FUNC_709 },
  { V4L2_COLORSPACE_SRGB, V4L2_YCBCR_ENC_601, V4L2_QUANTIZATION_FULL_RANGE,
      V4L2_XFER_FUNC_SRGB },
};

static void
mode_clear (gpointer data)
{
  g_array_unref (((McMode *) data)->rates);
}

static gboolean
covers_rates (const GArray *outer, const GArray *inner)
{
  MC_FOREACH_VALUE (McFractionRange, needed, inner) {
    gboolean covered = FALSE;

    MC_FOREACH_VALUE (McFractionRange, range, outer)
      covered |= mc_fraction_range_contains (range, needed->min) &&
          mc_fraction_range_contains (range, needed->max);
    if (!covered)
      return FALSE;
  }
  return inner->len > 0 || outer->len == 0;
}

static gboolean
covers_sizes (const McSizeRange *outer, const McSizeRange *inner)
{
  return mc_size_range_contains (outer, inner->min) &&
      mc_size_range_contains (outer, inner->max) &&
      (mc_size_equal (inner->min, inner->max) ||
          (inner->step.width % outer->step.width == 0 &&
              inner->step.height % outer->step.height == 0));
}

static gboolean
covers (const McMode *outer, const McMode *inner)
{
  return outer->format == inner->format && outer->field == inner->field &&
      covers_sizes (&outer->size, &inner->size) &&
      covers_rates (outer->rates, inner->rates) &&
      mc_fraction_compare (outer->pixel_aspect, inner->pixel_aspect) == 0;
}

static gboolean
is_covered (const GArray *modes, const McMode *mode)
{
  MC_FOREACH_VALUE (McMode, other, modes) {
    if (covers (other, mode))
      return TRUE;
  }
  return FALSE;
}

static gboolean
converts_color (const McSizeProbe *size_probe)
{
  gboolean converts = size_probe->stored->converts_color;

  MC_FOREACH_VALUE (McBusCode, entry, mc_origin_codes (size_probe->origin))
    converts |= entry->code == size_probe->conversion->code &&
        entry->flags & MC_CODE_CONVERTS_COLOR;
  for (guint hop = 0; hop < size_probe->conversion->pipeline->n_hops; hop++)
    converts |= size_probe->conversion->outputs[hop] &&
        size_probe->conversion->outputs[hop]->converts_color;
  return converts && size_probe->stored->format->family == MC_FAMILY_YUV;
}

static void
add_mode (GArray *modes, const McSizeProbe *size_probe, McSizeRange size,
    const McSample *sample, GArray *rates)
{
  McMode mode = { size_probe->stored->format, size_probe->stored->emulated,
    size, rates, sample->pix.field, sample->pixel_aspect, { sample->pix.color },
    1, size_probe->conversion->pipeline };

  if (!mc_size_equal (size.min, size.max) && !size_probe->keeps_shape)
    mode.pixel_aspect = MC_UNKNOWN_RATE;
  if (is_covered (modes, &mode))
    return;

  for (guint i = 0;
       i < G_N_ELEMENTS (COMMON_COLORS) && converts_color (size_probe); i++) {
    McSample converted;

    if (mc_size_probe_try (
            size_probe, sample->size, &COMMON_COLORS[i], &converted) &&
        memcmp (&converted.pix.color, &COMMON_COLORS[i], sizeof (McColor)) == 0)
      mode.colors[mode.n_colors++] = COMMON_COLORS[i];
  }
  for (guint i = modes->len; i-- > 0;) {
    if (covers (&mode, &g_array_index (modes, McMode, i)))
      g_array_remove_index (modes, i);
  }
  g_array_ref (rates);
  g_array_append_val (modes, mode);
}

/* Measuring a range is the costly part, and another camera mode on the same
 * pipeline rarely adds to one that holds its size and its rates. */
static gboolean
adds_nothing (const GArray *modes, const McSizeProbe *size_probe, McSize size,
    const GArray *rates)
{
  MC_FOREACH_VALUE (McMode, mode, modes) {
    if (mode->format == size_probe->stored->format &&
        mode->pipeline == size_probe->conversion->pipeline &&
        mc_scan_of_field (mode->field) == size_probe->scan &&
        !mc_size_equal (mode->size.min, mode->size.max) &&
        mc_size_range_contains (&mode->size, size) &&
        covers_rates (mode->rates, rates) && mode->pixel_aspect.num)
      return TRUE;
  }
  return FALSE;
}

static GArray *
field_rates (const GArray *rates)
{
  GArray *doubled = g_array_copy ((GArray *) rates);

  MC_FOREACH_VALUE (McFractionRange, range, doubled)
    *range =
        (McFractionRange){ mc_fraction (2ULL * range->min.num, range->min.den),
          mc_fraction (2ULL * range->max.num, range->max.den) };
  return doubled;
}

static void
add_node_format (GArray *modes, McSizeProbe *size_probe,
    const McPicture *largest, GArray *rates)
{
  g_autoptr (GArray) own_rates =
      largest->format.field == V4L2_FIELD_ALTERNATE &&
          size_probe->scan == MC_SCAN_PROGRESSIVE
      ? field_rates (rates)
      : g_array_ref (rates);
  g_autoptr (GArray) sizes = NULL;

  if (adds_nothing (modes, size_probe, largest->frame, own_rates))
    return;

  sizes = mc_size_probe_measure (size_probe);
  MC_FOREACH_VALUE (McProvenSizes, proven, sizes)
    add_mode (modes, size_probe, proven->range, &proven->sample, own_rates);
}

static void
add_conversion (GArray *modes, McProbe *probe, const McConversion *conversion,
    const McFormatSet *formats)
{
  McOrigin *origin = mc_probe_origin (probe, conversion->pipeline);
  const GArray *sizes = NULL;

  MC_FOREACH_VALUE (McNodeFormat, stored, conversion->node_formats) {
    if (formats->has[mc_format_index (stored->format)])
      sizes = mc_origin_sizes (origin, conversion->code);
  }
  if (!sizes)
    return;

  mc_conversion_measure (conversion);
  /* Drivers list the smallest first as a rule, and the largest reaches most. */
  for (guint i = sizes->len; i-- > 0;) {
    McSizeProbe size_probe = { origin, conversion,
      g_array_index (sizes, McSizeRange, i), probe->options.crop };
    g_autoptr (GArray) rates = NULL;
    McPicture largest;

    if (!mc_origin_try (
            origin, conversion->code, size_probe.camera.max, NULL, &largest))
      continue;

    rates =
        mc_probe_rates (probe, conversion->pipeline, &largest.format).ranges;
    MC_FOREACH_VALUE (McNodeFormat, stored, conversion->node_formats) {
      size_probe.stored = stored;
      for (size_probe.scan = 1;
           formats->has[mc_format_index (stored->format)] &&
           size_probe.scan <= MC_SCAN_ANY;
           size_probe.scan <<= 1) {
        if (size_probe.scan == MC_SCAN_PROGRESSIVE ||
            largest.format.field != V4L2_FIELD_NONE)
          add_node_format (modes, &size_probe, &largest, rates);
      }
    }
  }
}

static void
add_developed_mode (GArray *modes, McMode mode)
{
  McColor colors[MC_N_DEVELOPED_COLORS];

  if (is_covered (modes, &mode))
    return;

  mode.n_colors =
      MIN (mc_format_list_developed_colors (mode.format, mode.size.max, colors),
          MC_MAX_COLORS);
  memcpy (mode.colors, colors, sizeof mode.colors);
  for (guint i = modes->len; i-- > 0;) {
    if (g_array_index (modes, McMode, i).is_developed &&
        covers (&mode, &g_array_index (modes, McMode, i)))
      g_array_remove_index (modes, i);
  }
  g_array_ref (mode.rates);
  g_array_append_val (modes, mode);
}

/* Software scales a raw frame down to any size. */
static void
add_developed_size (GArray *modes, McProbe *probe,
    const McSizeProbe *size_probe, const McFormatSet *formats)
{
  g_autoptr (GArray) rates = NULL;
  gboolean is_proven = FALSE;
  McPicture picture;
  McSample sample;
  McRect region;

  if (!mc_origin_try (size_probe->origin, size_probe->conversion->code,
          size_probe->camera.max, NULL, &picture) ||
      !mc_crop_region (picture.frame, probe->options.crop, &region) ||
      MIN (region.width, region.height) <= LEAST_DEVELOPED)
    return;

  rates =
      mc_probe_rates (probe, size_probe->conversion->pipeline, &picture.format)
          .ranges;
  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    McMode mode = { .format = format,
      .size = { { LEAST_DEVELOPED, LEAST_DEVELOPED },
          { region.width & ~1U, region.height & ~1U }, { 2, 2 } },
      .rates = rates,
      .field = V4L2_FIELD_NONE,
      .pixel_aspect = picture.pixel_aspect,
      .is_developed = TRUE };

    if (!formats->has[mc_format_index (format)] ||
        !mc_format_can_be_developed (format) || is_covered (modes, &mode))
      continue;
    if (!is_proven &&
        !mc_size_probe_try (size_probe, picture.frame, NULL, &sample))
      return;
    is_proven = TRUE;
    add_developed_mode (modes, mode);
  }
}

static void
add_developed (GArray *modes, McProbe *probe, const McConversion *conversion,
    const McFormatSet *formats)
{
  McOrigin *origin = mc_probe_origin (probe, conversion->pipeline);

  MC_FOREACH_VALUE (McNodeFormat, stored, conversion->node_formats) {
    if (!mc_probe_can_develop (probe, conversion, stored))
      continue;

    mc_conversion_measure (conversion);
    MC_FOREACH_VALUE (
        McSizeRange, range, mc_origin_sizes (origin, conversion->code))
      add_developed_size (modes, probe,
          &(McSizeProbe){ origin, conversion, *range, .stored = stored,
              MC_SCAN_PROGRESSIVE },
          formats);
    return;
  }
}

static void
add_conversions (GArray *modes, McProbe *probe, const McFormatSet *formats,
    void (*add) (
        GArray *, McProbe *, const McConversion *, const McFormatSet *))
{
  MC_FOREACH (McPipeline, pipeline, probe->pipelines) {
    const GArray *codes = mc_origin_codes (mc_probe_origin (probe, pipeline));

    MC_FOREACH_VALUE (McBusCode, entry, codes) {
      const GArray *conversions =
          mc_conversions_find (probe->answers, pipeline, entry->code);

      MC_FOREACH_VALUE (McConversion, conversion, conversions)
        add (modes, probe, conversion, formats);
    }
  }
}

static gint
compare_modes (gconstpointer first, gconstpointer second)
{
  const McMode *a = first, *b = second;
  guint class_a = mc_format_class (a->format, a->emulated),
        class_b = mc_format_class (b->format, b->emulated);

  if (a->is_developed != b->is_developed)
    return a->is_developed ? 1 : -1;
  if (class_a != class_b)
    return class_a < class_b ? -1 : 1;
  if (a->format != b->format)
    return a->format < b->format ? -1 : 1;
  return (mc_size_area (a->size.max) < mc_size_area (b->size.max)) -
      (mc_size_area (a->size.max) > mc_size_area (b->size.max));
}

GArray *
mc_modes_list (McProbe *probe)
{
  McFormatSet all = mc_request_anything ().formats, *formats = &all;
  GArray *modes = g_array_new (FALSE, FALSE, sizeof (McMode));

  g_array_set_clear_func (modes, mode_clear);
  if (probe->options.isp != MC_ISP_SOFTWARE)
    add_conversions (modes, probe, formats, add_conversion);
  if (probe->options.isp != MC_ISP_NONE)
    add_conversions (modes, probe, formats, add_developed);
  g_array_sort (modes, compare_modes);
  MC_FOREACH_VALUE (McMode, mode, modes)
    MC_LOG (PROBE, DEBUG, "\"%s\" delivers %s from %ux%u to %ux%u",
        probe->camera->entity->name,
        mc_fourcc_label (mode->format->fourcc).text, mode->size.min.width,
        mode->size.min.height, mode->size.max.width, mode->size.max.height);
  return modes;
}
