/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "modes.h"

#include <string.h>

#include "reach.h"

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
converts_color (const McReach *reach)
{
  gboolean converts = reach->packing->converts_color;

  MC_FOREACH_VALUE (McBusCode, entry, mc_source_codes (reach->source))
    converts |= entry->code == reach->chain->code &&
        entry->flags & MC_CODE_CONVERTS_COLOR;
  for (guint leg = 0; leg < reach->chain->path->n_legs; leg++)
    converts |= reach->chain->outputs[leg] &&
        reach->chain->outputs[leg]->converts_color;
  return converts && reach->packing->format->family == MC_FAMILY_YUV;
}

static void
add_mode (GArray *modes, const McReach *reach, McSizeRange size,
    const McSample *sample, GArray *rates)
{
  McMode mode = { reach->packing->format, reach->packing->emulated, size, rates,
    sample->pix.field, sample->pixel_aspect, { sample->pix.color }, 1,
    reach->chain->path };

  if (!mc_size_equal (size.min, size.max) && !reach->keeps_shape)
    mode.pixel_aspect = MC_UNKNOWN_RATE;
  if (is_covered (modes, &mode))
    return;

  for (guint i = 0; i < G_N_ELEMENTS (COMMON_COLORS) && converts_color (reach);
       i++) {
    McSample converted;

    if (mc_reach_try (reach, sample->size, &COMMON_COLORS[i], &converted) &&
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
 * path rarely adds to one that holds its size and its rates. */
static gboolean
adds_nothing (
    const GArray *modes, const McReach *reach, McSize size, const GArray *rates)
{
  MC_FOREACH_VALUE (McMode, mode, modes) {
    if (mode->format == reach->packing->format &&
        mode->path == reach->chain->path &&
        mc_scan_of_field (mode->field) == reach->scan &&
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
add_packing (
    GArray *modes, McReach *reach, const McPicture *largest, GArray *rates)
{
  g_autoptr (GArray) own_rates =
      largest->format.field == V4L2_FIELD_ALTERNATE &&
          reach->scan == MC_SCAN_PROGRESSIVE
      ? field_rates (rates)
      : g_array_ref (rates);
  g_autoptr (GArray) sizes = NULL;

  if (adds_nothing (modes, reach, largest->frame, own_rates))
    return;

  sizes = mc_reach_measure (reach);
  MC_FOREACH_VALUE (McReached, reached, sizes)
    add_mode (modes, reach, reached->range, &reached->sample, own_rates);
}

static void
add_chain (GArray *modes, McProbe *probe, const McChain *chain,
    const McFormatSet *formats)
{
  McSource *source = mc_probe_source (probe, chain->path);
  const GArray *sizes = NULL;

  MC_FOREACH_VALUE (McPacking, packing, chain->packings) {
    if (formats->has[mc_format_index (packing->format)])
      sizes = mc_source_sizes (source, chain->code);
  }
  if (!sizes)
    return;

  mc_chain_measure (chain);
  /* Drivers list the smallest first as a rule, and the largest reaches most. */
  for (guint i = sizes->len; i-- > 0;) {
    McReach reach = { source, chain, g_array_index (sizes, McSizeRange, i),
      probe->options.crop };
    g_autoptr (GArray) rates = NULL;
    McPicture largest;

    if (!mc_source_try (source, chain->code, reach.camera.max, NULL, &largest))
      continue;

    rates = mc_source_rates (source, chain->code, largest.format.size).ranges;
    MC_FOREACH_VALUE (McPacking, packing, chain->packings) {
      reach.packing = packing;
      for (reach.scan = 1; formats->has[mc_format_index (packing->format)] &&
           reach.scan <= MC_SCAN_ANY;
           reach.scan <<= 1) {
        if (reach.scan == MC_SCAN_PROGRESSIVE ||
            largest.format.field != V4L2_FIELD_NONE)
          add_packing (modes, &reach, &largest, rates);
      }
    }
  }
}

static gint
compare_modes (gconstpointer first, gconstpointer second)
{
  const McMode *a = first, *b = second;
  guint class_a = mc_format_class (a->format, a->emulated),
        class_b = mc_format_class (b->format, b->emulated);

  if (class_a != class_b)
    return class_a < class_b ? -1 : 1;
  if (a->format != b->format)
    return a->format < b->format ? -1 : 1;
  return (mc_size_area (a->size.max) < mc_size_area (b->size.max)) -
      (mc_size_area (a->size.max) > mc_size_area (b->size.max));
}

GArray *
mc_modes_list (McProbe *probe, const McFormatSet *formats)
{
  GArray *modes = g_array_new (FALSE, FALSE, sizeof (McMode));

  g_array_set_clear_func (modes, mode_clear);
  MC_FOREACH (McPath, path, probe->paths) {
    const GArray *codes = mc_source_codes (mc_probe_source (probe, path));

    MC_FOREACH_VALUE (McBusCode, entry, codes) {
      const GArray *chains = mc_chains_find (probe->answers, path, entry->code);

      MC_FOREACH_VALUE (McChain, chain, chains)
        add_chain (modes, probe, chain, formats);
    }
  }
  g_array_sort (modes, compare_modes);
  return modes;
}
