/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the window, size, format and colour of developed frames. */
#include "ispstage.h"

#include "isp/cpu/formats.h"
#include "isp/cpu/coefficients.h"

#define LEAST_GOOD_DEPTH 10U

static const McFormat *
choose_format (const McRequest *request, const McFormat *raw)
{
  const McFormat *grey = mc_format_from_fourcc (V4L2_PIX_FMT_GREY);

  if (raw->family == MC_FAMILY_GREY &&
      request->formats.has[mc_format_index (grey)])
    return grey;

  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (request->formats.has[mc_format_index (format)] &&
        mc_format_can_be_developed (format))
      return format;
  }
  return NULL;
}

static McColor
choose_color (const McRequest *request, const McFormat *format, McSize size)
{
  McColor usual[MC_N_DEVELOPED_COLORS], color;

  mc_format_list_developed_colors (format, size, usual);
  color = usual[0];
  for (guint i = request->colors ? request->colors->len : 0; i-- > 0;) {
    McColor wanted = g_array_index (request->colors, McColor, i);

    if (mc_colors_look_alike (wanted, usual[0]))
      return usual[0];
    if (mc_can_develop_color (wanted, format->family == MC_FAMILY_YUV) &&
        mc_colors_look_alike (mc_color_resolve (wanted, format), wanted))
      color = wanted;
  }
  return color;
}

static McPlan *
develop (const McCandidates *queue, const McPlan *raw, const McFormat *format,
    McRect window, McSize size)
{
  McPlan *plan = g_memdup2 (raw, sizeof *raw);
  McStreamFormat *output = &plan->output;

  g_array_ref (plan->steps);
  plan->window = mc_rect_size (window);
  output->raw = (McRawSource){ raw->output.format, raw->output.size, window };
  output->format = format;
  output->size = size;
  output->pix.color = choose_color (&queue->request, format, size);
  output->pixel_aspect = mc_fraction_range_clamp (
      &queue->request.pixel_aspect, raw->config.pixel_aspect);
  return plan;
}

/* A window that is a little short for rounding's sake grows, within the region.
 */
static gboolean
cover (McRect *window, McRect region, McSize size)
{
  if (size.width > window->width + 2 || size.height > window->height + 2 ||
      size.width > region.width || size.height > region.height)
    return FALSE;

  window->width = MAX (window->width, size.width);
  window->height = MAX (window->height, size.height);
  window->left = MIN (window->left,
                     region.left + (gint32) (region.width - window->width)) &
      ~1;
  window->top = MIN (window->top,
                    region.top + (gint32) (region.height - window->height)) &
      ~1;
  return MIN (window->width, window->height) >= MC_MIN_RAW_DIMENSION;
}

guint
mc_candidates_add_developed (
    McCandidates *queue, const McPlan *raw, gdouble view, McScore *score)
{
  const McFormat *captured = raw->output.format,
                 *format = choose_format (&queue->request, captured);
  g_autoptr (GArray) targets = NULL;
  McScore own = *score;
  guint count = 0;
  McRect region;

  if (!format || !mc_crop_region (raw->output.size, queue->crop, &region))
    return 0;

  own.terms[MC_TERM_FORMAT_CLASS] =
      captured->family == MC_FAMILY_GREY ? 0 : mc_format_class (format, FALSE);
  own.terms[MC_TERM_ASSUMPTIONS] += (captured->depth < LEAST_GOOD_DEPTH) +
      2 * (captured->family == MC_FAMILY_GREY);
  /* CSI-2's packing is the least to read, and the others are slow to unpack. */
  own.terms[MC_TERM_FORMAT_ORDER] = captured->layout == MC_LAYOUT_PACKED
      ? 0
      : 1 + mc_format_is_packed (captured);
  targets = mc_candidates_list_targets (queue, mc_rect_size (region));
  MC_FOREACH_VALUE (McSize, target, targets) {
    McSizeGoal goal = mc_candidates_goal (queue, *target);
    McRect window = mc_crop_window (region, raw->config.pixel_aspect, &goal);

    if (!cover (&window, region, *target))
      continue;

    mc_candidates_score_framing (queue,
        &(McFraming){ view, raw->config.view < 1, raw->output.size,
            mc_rect_size (region), mc_rect_size (window), *target,
            raw->config.bounds },
        &own);
    if (!count++ || mc_score_compare (&own, score) < 0)
      *score = own;
    mc_candidates_add (queue,
        (McCandidate){ .score = own,
            .plan = develop (queue, raw, format, window, *target) });
  }
  return count;
}
