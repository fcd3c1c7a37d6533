/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the window, size, format and colour of developed frames. */
#include "ispstage.h"

#define LEAST_GOOD_DEPTH 10U

static gboolean
fixes_size (const McRequest *request)
{
  return mc_size_equal (request->size.min, request->size.max);
}

static McPlan *
develop (const McCandidates *queue, const McPlan *raw, const McFormat *format,
    McRect window, McSize size)
{
  McPlan *plan = g_memdup2 (raw, sizeof *raw);
  McStreamFormat *output = &plan->output;

  g_array_ref (plan->steps);
  plan->window = mc_rect_size (window);
  plan->can_move_window =
      fixes_size (&queue->request) && !raw->config.is_cropped;
  output->isp =
      (McIspStage){ queue->isp, raw->output.format, raw->output.size, window };
  output->format = format;
  output->size = size;
  output->pix.color =
      mc_isp_choose_color (queue->isp, queue->request.colors, format, size);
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
  return TRUE;
}

static gboolean
find_window (const McIspBackend *backend, McRect region,
    McFraction pixel_aspect, const McSizeGoal *goal, McRect *window)
{
  McSizeRange sizes;

  *window = mc_crop_window (region, pixel_aspect, goal);
  return cover (window, region, goal->target) &&
      mc_isp_list_sizes (backend, mc_rect_size (*window), &sizes) &&
      mc_size_range_contains (&sizes, goal->target);
}

gboolean
mc_plan_find_window (const McPlan *plan, McMargins crop, McRect *window)
{
  const McStreamFormat *output = &plan->output;
  McRect region;

  return plan->can_move_window &&
      mc_crop_region (output->isp.size, crop, &region) &&
      find_window (output->isp.backend, region, plan->config.pixel_aspect,
          &(McSizeGoal){ .target = output->size,
              .pixel_aspects = { output->pixel_aspect, output->pixel_aspect } },
          window);
}

guint
mc_candidates_add_developed (
    McCandidates *queue, const McPlan *raw, gdouble view, McScore *score)
{
  const McFormat *captured = raw->output.format,
                 *format = mc_isp_choose_format (
                     queue->isp, &queue->request, captured);
  g_autoptr (GArray) targets = NULL;
  McScore own = *score;
  guint count = 0;
  McRect region;

  if (!format ||
      !mc_crop_region (raw->output.size,
          raw->config.is_cropped ? (McMargins){ 0 } : queue->crop, &region))
    return 0;

  own.terms[MC_TERM_FORMAT_CLASS] =
      captured->family == MC_FAMILY_GREY ? 0 : mc_format_class (format, FALSE);
  own.terms[MC_TERM_ASSUMPTIONS] += (captured->depth < LEAST_GOOD_DEPTH) +
      2 * (captured->family == MC_FAMILY_GREY);
  own.terms[MC_TERM_FORMAT_ORDER] = queue->isp->cost (captured);
  targets = mc_candidates_list_targets (queue, mc_rect_size (region));
  MC_FOREACH_VALUE (McSize, target, targets) {
    McSizeGoal goal = mc_candidates_goal (queue, *target);
    McRect window;

    if (!find_window (
            queue->isp, region, raw->config.pixel_aspect, &goal, &window))
      continue;

    mc_candidates_score_framing (queue,
        &(McFraming){ view, raw->config.view < 1, raw->output.size,
            mc_rect_size (region), mc_rect_size (window), *target,
            raw->config.bounds },
        &own);
    /* The back end's crop is exact, so a rounded one is only for its rates. So
     * is any once the crop has changed while playing, since it may do so again.
     */
    if (raw->config.is_crop_rounded ||
        (raw->config.is_cropped && queue->terms.keeps_frame &&
            fixes_size (&queue->request)))
      own.terms[MC_TERM_PIXELS_MOVED] =
          (gint64) mc_size_area (raw->config.bounds) + 1;
    if (!count++ || mc_score_compare (&own, score) < 0)
      *score = own;
    mc_candidates_add (queue,
        (McCandidate){ .score = own,
            .plan = develop (queue, raw, format, window, *target) });
  }
  return count;
}
