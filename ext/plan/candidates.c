/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lists and scores the camera modes worth trying. */
#include "candidates.h"

#include <math.h>

/* Views that differ by less than a 25th count as equal. */
#define VIEW_GRADES 25
#define SIZE_GRADES 64 /* to a doubling of the area */
#define THUMBNAIL_AREA (640.0 * 480)
/* What borders and alignment may take off a frame that still counts as whole.
 */
#define WHOLE_SHARE 0.93

static gint
compare_candidates (
    gconstpointer first, gconstpointer second, gpointer data G_GNUC_UNUSED)
{
  const McCandidate *a = first, *b = second;
  gint order = mc_score_compare (&a->score, &b->score);

  if (!order && !a->plan != !b->plan)
    return a->plan ? -1 : 1;
  return order ? order : (a->serial > b->serial) - (a->serial < b->serial);
}

static void
candidate_free (gpointer data)
{
  McCandidate *candidate = data;

  g_clear_pointer (&candidate->plan, mc_plan_free);
  g_free (candidate);
}

void
mc_candidates_add (McCandidates *queue, McCandidate candidate)
{
  candidate.serial = queue->serial++;
  g_sequence_insert_sorted (queue->sorted,
      g_memdup2 (&candidate, sizeof candidate), compare_candidates, NULL);
}

/* A frame scaled, in its own shape, into the box and the request. */
static McSize
scale_into_box (const McCandidates *queue, McSize frame)
{
  const McSizeRange *range = &queue->request.size;
  gdouble across = (gdouble) queue->box.width / frame.width,
          down = (gdouble) queue->box.height / frame.height;
  gdouble factor = MAX (MIN (MIN (across, down), 1),
      MAX ((gdouble) range->min.width / frame.width,
          (gdouble) range->min.height / frame.height));
  McSize size = { (guint32) MIN (
                      round (frame.width * factor / 4) * 4, MC_MAX_DIMENSION),
    (guint32) MIN (round (frame.height * factor / 2) * 2, MC_MAX_DIMENSION) };

  return mc_size_range_clamp (range, size);
}

GArray *
mc_candidates_list_targets (const McCandidates *queue, McSize region)
{
  const McSizeRange *range = &queue->request.size;
  GArray *targets = g_array_new (FALSE, FALSE, sizeof (McSize));
  McSize fitted = scale_into_box (queue, region);

  if (mc_size_range_contains (range, region))
    mc_array_add_unique (targets, &region);

  mc_array_add_unique (targets, &fitted);
  return targets;
}

McSizeGoal
mc_candidates_goal (const McCandidates *queue, McSize target)
{
  return (McSizeGoal){ queue->crop, target, queue->request.size,
    queue->request.pixel_aspect };
}

static gboolean
is_size_open (const McCandidates *queue)
{
  const McSizeRange *range = &queue->request.size;

  return range->min.width < range->max.width &&
      range->min.height < range->max.height;
}

void
mc_candidates_score_framing (
    const McCandidates *queue, const McFraming *framing, McScore *score)
{
  gdouble area = (gdouble) mc_size_area (framing->size),
          box = (gdouble) mc_size_area (queue->box);
  gdouble kept = (gdouble) mc_size_area (framing->window) /
      (gdouble) mc_size_area (framing->region),
          seen = framing->view * MIN (kept, 1),
          doublings = fabs (log2 (area / box));
  gint64 *terms = score->terms;

  /* Margins that leave just the size in the caps were meant for this frame. */
  terms[MC_TERM_FRAME_MOVED] = queue->terms.frame.width &&
      !mc_size_equal (framing->bounds, queue->terms.frame) &&
      (queue->terms.keeps_frame || is_size_open (queue) ||
          !mc_size_equal (framing->region, framing->size));
  /* Where the margins' own frame will not do, the one that they take least of
   * is best. */
  if (terms[MC_TERM_FRAME_MOVED])
    seen *= (gdouble) mc_size_area (framing->region) /
        (gdouble) mc_size_area (framing->bounds);
  terms[MC_TERM_ENLARGEMENT] =
      mc_size_is_enlarged (framing->window, framing->size)
      ? (gint64) ceil (8 *
            MAX ((gdouble) framing->size.width / framing->window.width,
                (gdouble) framing->size.height / framing->window.height))
      : 0;
  terms[MC_TERM_THUMBNAIL] =
      is_size_open (queue) && area < MIN (THUMBNAIL_AREA, box / 4);
  terms[MC_TERM_TRIMMED] = is_size_open (queue) &&
      (framing->is_windowed ? seen : kept) < WHOLE_SHARE;
  terms[MC_TERM_NARROW_VIEW] = seen < 0.5;
  terms[MC_TERM_SIZE_CLASS] = (gint64) doublings;
  /* An ISP back end scales truly, so the view comes first there. */
  terms[MC_TERM_RESIZES] = (!queue->isp || is_size_open (queue)) &&
      !mc_size_equal (framing->size, framing->region);
  terms[MC_TERM_VIEW_LOST] = (gint64) round (VIEW_GRADES * (1 - seen));
  terms[MC_TERM_SIZE_MISS] = (gint64) round (SIZE_GRADES * doublings);
  terms[MC_TERM_PIXELS_MOVED] = (gint64) mc_size_area (framing->frame);
}

static void
add_mode (McCandidates *queue, McCandidate mode, gdouble view)
{
  g_autoptr (GArray) targets = NULL;
  McScore best = { { G_MAXINT64 } };
  McRect region;

  /* Fields double the height, so a small region rules nothing out. */
  if (queue->probe->signal.kind != MC_SIGNAL_NONE ||
      !mc_crop_region (mode.size, queue->crop, &region)) {
    mc_candidates_add (queue, mode);
    return;
  }

  targets = mc_candidates_list_targets (queue, mc_rect_size (region));
  MC_FOREACH_VALUE (McSize, target, targets) {
    McSizeGoal goal = mc_candidates_goal (queue, *target);

    mc_candidates_score_framing (queue,
        &(McFraming){ view, FALSE, mode.size, mc_rect_size (region),
            mc_rect_size (mc_crop_window (region, (McFraction){ 1, 1 }, &goal)),
            *target, mode.size },
        &mode.score);
    if (mc_score_compare (&mode.score, &best) < 0)
      best = mode.score;
  }
  mode.score = best;
  mc_candidates_add (queue, mode);
}

static void
add_size (
    GArray *sizes, const McSizeRange *range, guint64 width, guint64 height)
{
  McSize size = mc_size_range_clamp (range,
      (McSize){ (guint32) MIN (width, MC_MAX_DIMENSION),
          (guint32) MIN (height, MC_MAX_DIMENSION) });

  mc_array_add_unique (sizes, &size);
}

/* Of a range: the size itself, multiples of it for a scaler, the whole frame
 * binned, and the ends. */
static GArray *
list_camera_sizes (const McCandidates *queue, const McPipeline *pipeline,
    const McSizeRange *range)
{
  McMargins crop = queue->crop;
  guint64 across = (guint64) crop.left + crop.right,
          down = (guint64) crop.top + crop.bottom;
  McSize wanted = scale_into_box (queue, range->max);
  GArray *sizes = g_array_new (FALSE, FALSE, sizeof (McSize));

  for (guint64 factor = 1; factor <= 4; factor++) {
    add_size (sizes, range, wanted.width * factor + across,
        wanted.height * factor + down);
    if (is_size_open (queue))
      add_size (
          sizes, range, range->max.width / factor, range->max.height / factor);
  }
  /* mt9m114's own processor eats a border. */
  for (guint border = 8; pipeline->n_sensor_hops > 1 && border <= 16;
       border += 8)
    add_size (sizes, range, wanted.width + across + border,
        wanted.height + down + border);
  if (queue->terms.frame.width)
    add_size (
        sizes, range, queue->terms.frame.width, queue->terms.frame.height);
  mc_array_add_unique (sizes, &range->max);
  mc_array_add_unique (sizes, &range->min);
  return sizes;
}

static gboolean
could_serve (
    const McCandidates *queue, const McPipeline *pipeline, guint32 code)
{
  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (!queue->request.formats.has[mc_format_index (format)])
      continue;
    if (queue->isp && !queue->isp->makes (format))
      continue;
    if (queue->isp)
      return mc_pipeline_is_node_driven (pipeline) || mc_code_is_bayer (code) ||
          mc_code_family (code) == MC_FAMILY_GREY;
    if (mc_pipeline_is_node_driven (pipeline) ? format->fourcc == code
            : mc_code_family (code) == MC_FAMILY_COMPRESSED
            ? format->family == MC_FAMILY_COMPRESSED
            : format->family != MC_FAMILY_BAYER ||
                mc_format_has_order_of (format, code))
      return TRUE;
  }
  return FALSE;
}

static gint64
best_class (const McCandidates *queue)
{
  guint best = G_MAXUINT;

  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (queue->request.formats.has[mc_format_index (format)])
      best = MIN (best, mc_format_class (format, FALSE));
  }
  return best;
}

static void
add_pipeline (McCandidates *queue, const McPipeline *pipeline, guint order)
{
  McSource *source = mc_probe_source (queue->probe, pipeline);
  const GArray *codes = mc_source_codes (source);
  McCandidate mode = { .pipeline = pipeline };
  gint64 *terms = mode.score.terms;
  McSize largest = mc_probe_largest_frame (queue->probe, pipeline);

  terms[MC_TERM_OTHER_NODE] = queue->probe->named_node &&
      mc_pipeline_end (pipeline)->entity != queue->probe->named_node;
  terms[MC_TERM_ROUTE_LENGTH] = pipeline->n_hops;
  terms[MC_TERM_DETOURS] = pipeline->detours;
  terms[MC_TERM_EVICTIONS] = pipeline->evictions;
  terms[MC_TERM_NOT_DEFAULT_NODE] =
      !(mc_pipeline_end (pipeline)->entity->flags & MEDIA_ENT_FL_DEFAULT);
  terms[MC_TERM_PIPELINE_ORDER] = order;

  MC_FOREACH_VALUE (McBusCode, entry, codes) {
    mode.code = entry->code;
    terms[MC_TERM_CODE_ORDER]++;
    /* Whatever an ISP makes of a grey sensor is as good as it gets. */
    terms[MC_TERM_FORMAT_CLASS] =
        queue->isp && !mc_code_is_bayer (mode.code) ? 0 : best_class (queue);
    if (!could_serve (queue, pipeline, mode.code))
      continue;

    MC_FOREACH_VALUE (McSizeRange, range, mc_source_sizes (source, mode.code)) {
      g_autoptr (GArray) sizes = list_camera_sizes (queue, pipeline, range);

      MC_FOREACH_VALUE (McSize, size, sizes) {
        mode.size = *size;
        terms[MC_TERM_FULL_SIZE_NODE] =
            size->width <= largest.width && size->height <= largest.height;

        add_mode (queue, mode, mc_source_view (source, mode.code, *size));
      }
    }
  }
}

McCandidates *
mc_candidates_new (
    McProbe *probe, const McRequest *request, McSearchTerms terms)
{
  McCandidates *queue = g_new0 (McCandidates, 1);

  queue->probe = probe;
  queue->terms = terms;
  queue->isp = mc_fallback_isp (terms.fallback, &probe->options);
  queue->request = *request;
  queue->crop = terms.ignores_crop ? (McMargins){ 0 } : probe->options.crop;
  queue->box = mc_size_range_clamp (&request->size, request->usual_size);
  queue->sorted = g_sequence_new (candidate_free);
  for (guint i = 0; i < probe->pipelines->len; i++)
    add_pipeline (queue, probe->pipelines->pdata[i], i);
  return queue;
}

void
mc_candidates_free (McCandidates *queue)
{
  g_sequence_free (queue->sorted);
  g_free (queue);
}

gboolean
mc_candidates_take_best (McCandidates *queue, McCandidate *best)
{
  GSequenceIter *first = g_sequence_get_begin_iter (queue->sorted);
  McCandidate *stored;

  if (g_sequence_iter_is_end (first))
    return FALSE;

  stored = g_sequence_get (first);
  *best = *stored;
  stored->plan = NULL;
  g_sequence_remove (first);
  return TRUE;
}
