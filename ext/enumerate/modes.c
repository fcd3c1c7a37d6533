/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Collects the proven sizes of all pipelines into modes. */
#include "modes.h"

#include <string.h>

#include "equivalence.h"
#include "sizes.h"
#include "base/log.h"
#include "plan/fallbacks.h"

#define LEAST_USUAL_DIMENSION 16U

static const McColor COMMON_COLORS[MC_MAX_COLORS - 1] = {
  { V4L2_COLORSPACE_SMPTE170M, V4L2_YCBCR_ENC_601, V4L2_QUANTIZATION_LIM_RANGE,
      V4L2_XFER_FUNC_709 },
  { V4L2_COLORSPACE_REC709, V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_LIM_RANGE,
      V4L2_XFER_FUNC_709 },
  { V4L2_COLORSPACE_SRGB, V4L2_YCBCR_ENC_601, V4L2_QUANTIZATION_FULL_RANGE,
      V4L2_XFER_FUNC_SRGB },
};

/* The modes so far, and what has been measured for them. */
typedef struct
{
  McProbe *probe;
  McEquivalence *equivalence;
  const McIspBackend *isp; /* whose modes are being listed, or NULL */
  GArray *by_format[MC_MAX_FORMATS]; /* McMode */
  GArray *measured; /* Measured */
  gboolean are_rates_estimated; /* those that were listed last */
  const McConversion *colored; /* whose subdevs make these colours */
  guint colors; /* a bit for each of COMMON_COLORS */
} Listing;

typedef struct
{
  const McConversion *conversion;
  McSizeRange camera;
  McFormatKind kind;
  McScan scan;
  gboolean keeps_shape;
  GArray *sizes; /* McProvenSizes */
} Measured;

static void
measured_clear (gpointer data)
{
  g_array_unref (((Measured *) data)->sizes);
}

static void
mode_clear (gpointer data)
{
  g_array_unref (((McMode *) data)->rates);
}

static GArray *
modes_new (void)
{
  GArray *modes = g_array_new (FALSE, FALSE, sizeof (McMode));

  g_array_set_clear_func (modes, mode_clear);
  return modes;
}

static GArray *
modes_of (Listing *listing, const McFormat *format)
{
  GArray **modes = &listing->by_format[mc_format_index (format)];

  return *modes ? *modes : (*modes = modes_new ());
}

/* The caller's: McFractionRange. */
static GArray *
list_rates (
    Listing *listing, const McPipeline *pipeline, const McBusFormat *format)
{
  McRates rates = mc_probe_rates (listing->probe, pipeline, format);

  listing->are_rates_estimated = rates.estimated || rates.is_guess;
  return rates.ranges;
}

static gboolean
covers (const McMode *outer, const McMode *inner)
{
  return outer->format == inner->format && outer->field == inner->field &&
      outer->is_claimed <= inner->is_claimed &&
      outer->is_unusual <= inner->is_unusual &&
      mc_size_range_covers (&outer->size, &inner->size) &&
      mc_rates_cover (outer->rates, inner->rates) &&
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

  MC_FOREACH_VALUE (McBusCode, entry, mc_source_codes (size_probe->source))
    converts |= entry->code == size_probe->conversion->code &&
        entry->flags & MC_CODE_CONVERTS_COLOR;
  for (guint hop = 0; hop < size_probe->conversion->pipeline->n_hops; hop++)
    converts |= size_probe->conversion->outputs[hop] &&
        size_probe->conversion->outputs[hop]->converts_color;
  return converts && size_probe->stored->format->family == MC_FAMILY_YUV;
}

/* Unless the node converts, all its Y'CbCr formats get the same. */
static void
add_colors (
    Listing *listing, const McSizeProbe *size_probe, McSize size, McMode *mode)
{
  if (!converts_color (size_probe))
    return;

  if (listing->colored != size_probe->conversion ||
      size_probe->stored->converts_color) {
    listing->colored =
        size_probe->stored->converts_color ? NULL : size_probe->conversion;
    listing->colors = 0;
    for (guint i = 0; i < G_N_ELEMENTS (COMMON_COLORS); i++) {
      McSample converted;

      if (mc_size_probe_try (size_probe, size, &COMMON_COLORS[i], &converted) &&
          memcmp (&converted.pix.color, &COMMON_COLORS[i], sizeof (McColor)) ==
              0)
        listing->colors |= 1U << i;
    }
  }

  for (guint i = 0; i < G_N_ELEMENTS (COMMON_COLORS); i++) {
    if (listing->colors & 1U << i)
      mode->colors[mode->n_colors++] = COMMON_COLORS[i];
  }
}

/* The sizes may be those of another format, so the node has to confirm this
 * one. */
static void
add_mode (Listing *listing, const McSizeProbe *size_probe,
    const McProvenSizes *proven, GArray *rates)
{
  McMode mode = { size_probe->stored->format, size_probe->stored->emulated,
    proven->range, rates, proven->sample.pix.field, proven->sample.pixel_aspect,
    .n_colors = 1, .pipeline = size_probe->conversion->pipeline,
    .is_claimed =
        size_probe->conversion->reorderer || size_probe->stored->is_reordered,
    .is_estimated = mc_pipeline_is_estimated (size_probe->conversion->pipeline),
    .are_rates_estimated = listing->are_rates_estimated };
  GArray *modes = modes_of (listing, mode.format);
  McSample sample = proven->sample;

  if (!mc_size_equal (mode.size.min, mode.size.max) && !size_probe->keeps_shape)
    mode.pixel_aspect = MC_UNKNOWN_RATE;
  if (is_covered (modes, &mode) || !mc_size_probe_store (size_probe, &sample))
    return;

  mode.colors[0] = sample.pix.color;
  add_colors (listing, size_probe, sample.size, &mode);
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
        (!mode->is_claimed || size_probe->conversion->reorderer) &&
        mc_scan_of_field (mode->field) == size_probe->scan &&
        !mc_size_equal (mode->size.min, mode->size.max) &&
        mc_size_range_contains (&mode->size, size) &&
        mc_rates_cover (mode->rates, rates) && mode->pixel_aspect.num)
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

static gboolean
resize_alike (const McConversion *a, const McConversion *b)
{
  if (a->pipeline != b->pipeline ||
      mc_code_family (a->code) != mc_code_family (b->code))
    return FALSE;

  for (guint i = 0; i < a->pipeline->n_hops; i++) {
    if (mc_conversion_stages (a, i) != mc_conversion_stages (b, i))
      return FALSE;
  }
  return TRUE;
}

static const Measured *
measure_kind (Listing *listing, McSizeProbe *size_probe)
{
  Measured own = { size_probe->conversion, size_probe->camera,
    .scan = size_probe->scan };
  const Measured *like = NULL;

  if (mc_size_probe_can_vary (size_probe))
    own.kind = mc_equivalence_of_format (listing->equivalence,
        mc_pipeline_end (size_probe->conversion->pipeline)->node,
        size_probe->stored->format);

  MC_FOREACH_VALUE (Measured, known, listing->measured) {
    if (known->kind.limits != own.kind.limits || known->scan != own.scan ||
        !mc_size_equal (known->camera.max, own.camera.max) ||
        !mc_size_equal (known->camera.min, own.camera.min) ||
        known->sizes->len == 0)
      continue;
    if (known->conversion == own.conversion &&
        known->kind.rounding == own.kind.rounding)
      return known;
    if ((!like || known->kind.rounding == own.kind.rounding) &&
        own.kind.limits && resize_alike (known->conversion, own.conversion))
      like = known;
  }

  size_probe->keeps_shape = like && like->keeps_shape;
  if (!like ||
      !(own.sizes = mc_size_probe_adopt (
            size_probe, like->sizes, like->kind.rounding == own.kind.rounding)))
    own.sizes = mc_size_probe_measure (size_probe);
  own.keeps_shape = size_probe->keeps_shape;
  g_array_append_val (listing->measured, own);
  return &g_array_index (
      listing->measured, Measured, listing->measured->len - 1);
}

static void
add_node_format (Listing *listing, McSizeProbe *size_probe,
    const McSensorConfig *largest, GArray *rates)
{
  g_autoptr (GArray) own_rates =
      largest->format.field == V4L2_FIELD_ALTERNATE &&
          size_probe->scan == MC_SCAN_PROGRESSIVE
      ? field_rates (rates)
      : g_array_ref (rates);
  GArray *modes = modes_of (listing, size_probe->stored->format);
  const Measured *measured;

  if (adds_nothing (modes, size_probe, largest->frame, own_rates))
    return;

  measured = measure_kind (listing, size_probe);
  size_probe->keeps_shape = measured->keeps_shape;
  MC_FOREACH_VALUE (McProvenSizes, proven, measured->sizes)
    add_mode (listing, size_probe, proven, own_rates);
}

static void
add_conversion (Listing *listing, const McConversion *conversion)
{
  McProbe *probe = listing->probe;
  McSource *source = mc_probe_source (probe, conversion->pipeline);
  const GArray *sizes;

  if (conversion->node_formats->len == 0)
    return;
  sizes = mc_source_sizes (source, conversion->code);
  mc_conversion_measure (conversion);

  /* Drivers list the smallest first as a rule, and the largest reaches most. */
  for (guint i = sizes->len; i-- > 0;) {
    McSizeProbe size_probe = { source, conversion,
      g_array_index (sizes, McSizeRange, i), probe->options.crop };
    g_autoptr (GArray) rates = NULL;
    McSensorConfig largest;

    if (!mc_source_try (
            source, conversion->code, size_probe.camera.max, NULL, &largest))
      continue;

    rates = list_rates (listing, conversion->pipeline, &largest.format);
    MC_FOREACH_VALUE (McNodeFormat, stored, conversion->node_formats) {
      size_probe.stored = stored;
      for (size_probe.scan = 1; size_probe.scan <= MC_SCAN_ANY;
           size_probe.scan <<= 1) {
        if (size_probe.scan == MC_SCAN_PROGRESSIVE ||
            largest.format.field != V4L2_FIELD_NONE)
          add_node_format (listing, &size_probe, &largest, rates);
      }
    }
  }
}

static void
add_developed_mode (GArray *modes, McMode mode)
{
  McColor colors[MC_MAX_ISP_COLORS];

  if (is_covered (modes, &mode))
    return;

  mode.n_colors =
      MIN (mode.isp->list_colors (mode.format, mode.size.max, colors),
          mode.is_unusual ? 0 : MC_MAX_COLORS);
  memcpy (mode.colors, colors, sizeof mode.colors);
  for (guint i = modes->len; i-- > 0;) {
    if (g_array_index (modes, McMode, i).isp == mode.isp &&
        covers (&mode, &g_array_index (modes, McMode, i)))
      g_array_remove_index (modes, i);
  }
  g_array_ref (mode.rates);
  g_array_append_val (modes, mode);
}

/* Each format gets two modes: the even sizes in the usual colours, and all that
 * the back end makes. FALSE if the node does not take the raw frames. */
static gboolean
add_developed_size (Listing *listing, const McSizeProbe *size_probe)
{
  McProbe *probe = listing->probe;
  McMode all = { .field = V4L2_FIELD_NONE,
    .pixel_aspect = MC_UNKNOWN_RATE,
    .isp = listing->isp,
    .is_unusual = TRUE },
         usual;
  g_autoptr (GArray) rates = NULL;
  gboolean is_proven = FALSE;
  McSensorConfig config, cropped;
  McSample sample;
  McRect region;

  if (!mc_source_try (size_probe->source, size_probe->conversion->code,
          size_probe->camera.max, NULL, &config) ||
      !mc_crop_region (config.frame, probe->options.crop, &region) ||
      !mc_isp_list_sizes (listing->isp, mc_rect_size (region), &all.size) ||
      MIN (region.width, region.height) <= LEAST_USUAL_DIMENSION + 1)
    return TRUE;
  cropped = config;
  if (!mc_margins_are_empty (probe->options.crop))
    mc_source_crop (size_probe->source, probe->options.crop, &cropped);
  rates =
      list_rates (listing, size_probe->conversion->pipeline, &cropped.format);
  all.rates = rates;
  all.are_rates_estimated = listing->are_rates_estimated;
  all.is_estimated =
      mc_pipeline_is_estimated (size_probe->conversion->pipeline);
  usual = all;
  usual.is_unusual = FALSE;
  usual.pixel_aspect = config.pixel_aspect;
  usual.size = (McSizeRange){ { LEAST_USUAL_DIMENSION, LEAST_USUAL_DIMENSION },
    { region.width & ~1U, region.height & ~1U }, { 2, 2 } };

  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    all.format = usual.format = format;
    if (!listing->isp->makes (format) ||
        is_covered (modes_of (listing, format), &all))
      continue;
    if (!is_proven &&
        !mc_size_probe_try (size_probe, config.frame, NULL, &sample))
      return FALSE;
    is_proven = TRUE;
    add_developed_mode (modes_of (listing, format), usual);
    add_developed_mode (modes_of (listing, format), all);
  }
  return TRUE;
}

static void
add_developed (Listing *listing, const McConversion *conversion)
{
  McSource *source = mc_probe_source (listing->probe, conversion->pipeline);

  /* unicam lists unpacked formats that it then refuses. */
  MC_FOREACH_VALUE (McNodeFormat, stored, conversion->node_formats) {
    gboolean is_taken = TRUE;

    if (!listing->isp->takes (stored->format) ||
        !mc_probe_captures_raw (listing->probe, conversion, stored))
      continue;

    mc_conversion_measure (conversion);
    MC_FOREACH_VALUE (
        McSizeRange, range, mc_source_sizes (source, conversion->code))
      is_taken &= add_developed_size (listing,
          &(McSizeProbe){ source, conversion, *range, .stored = stored,
              MC_SCAN_PROGRESSIVE });
    if (is_taken)
      return;
  }
}

static void
add_conversions (Listing *listing, const GPtrArray *pipelines,
    void (*add) (Listing *, const McConversion *))
{
  MC_FOREACH (McPipeline, pipeline, pipelines) {
    const GArray *codes =
        mc_source_codes (mc_probe_source (listing->probe, pipeline));

    MC_FOREACH_VALUE (McBusCode, entry, codes) {
      const GArray *conversions =
          mc_conversions_find (listing->probe->answers, pipeline, entry->code);

      MC_FOREACH_VALUE (McConversion, conversion, conversions)
        add (listing, conversion);
    }
  }
}

static gint
compare_modes (gconstpointer first, gconstpointer second)
{
  const McMode *a = first, *b = second;
  guint class_a = mc_format_class (a->format, a->emulated),
        class_b = mc_format_class (b->format, b->emulated);

  if (!a->isp != !b->isp)
    return a->isp ? 1 : -1;
  if (a->isp != b->isp)
    return mc_isp_is_software (a->isp) ? 1 : -1;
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
  g_autoptr (McEquivalence) equivalence = mc_equivalence_new ();
  g_autoptr (GPtrArray) pipelines =
      mc_equivalence_thin_pipelines (equivalence, probe->pipelines);
  g_autoptr (GArray) measured = g_array_new (FALSE, FALSE, sizeof (Measured));
  Listing listing = { probe, equivalence, .measured = measured };
  GArray *modes = modes_new ();

  g_array_set_clear_func (measured, measured_clear);
  mc_probe_forget_timing (probe);
  MC_LOG (PROBE, DEBUG, "\"%s\" has %u routes of %u kinds",
      probe->camera->entity->name, probe->pipelines->len, pipelines->len);
  for (const McFallback *fallback = NULL;
       (fallback = mc_fallback_next_plain (fallback, &probe->options));) {
    listing.isp = mc_fallback_isp (fallback, &probe->options);
    add_conversions (
        &listing, pipelines, listing.isp ? add_developed : add_conversion);
  }

  for (guint i = 0; i < MC_MAX_FORMATS; i++) {
    g_autoptr (GArray) own = listing.by_format[i];

    if (own) {
      g_array_append_vals (modes, own->data, own->len);
      g_array_set_clear_func (own, NULL);
    }
  }
  g_array_sort (modes, compare_modes);
  MC_FOREACH_VALUE (McMode, mode, modes)
    MC_LOG (PROBE, DEBUG, "\"%s\" delivers %s from %ux%u to %ux%u",
        probe->camera->entity->name,
        mc_fourcc_label (mode->format->fourcc).text, mode->size.min.width,
        mode->size.min.height, mode->size.max.width, mode->size.max.height);
  return modes;
}
