/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "search.h"

#include <math.h>

#include "fit.h"

/* Views that differ by less than a 25th count as equal. */
#define VIEW_GRADES 25

/* The terms of a score, weightiest first. Lower is better. */
enum
{
  RATE_IN_DOUBT,
  FORMAT_CLASS,
  SQUEEZED,
  ENLARGEMENT,
  RATE_MISS,
  SIZE_MISS,
  VIEW_LOST,
  PIXELS_MOVED,
  ROUTE_LENGTH,
  DETOURS,
  EVICTIONS,
  NOT_DEFAULT_NODE,
  CODE_ORDER,
  PATH_ORDER,
  CONVERSIONS,
  FORMAT_ORDER,
  N_TERMS,
};

typedef struct
{
  gint64 terms[N_TERMS];
} Score;

/* A camera mode on a path, scored as well as it could turn out, or a plan. */
typedef struct
{
  Score score;
  guint serial;
  const McPath *path;
  guint32 code;
  McSize size;
  McPlan *plan;
} Candidate;

struct McSearch
{
  McProbe *probe;
  McRequest request;
  McSize box; /* the size to aim at */
  GSequence *candidates;
  guint serial;
};

static gint
compare_scores (const Score *a, const Score *b)
{
  for (guint i = 0; i < N_TERMS; i++) {
    if (a->terms[i] != b->terms[i])
      return a->terms[i] < b->terms[i] ? -1 : 1;
  }
  return 0;
}

static gint
compare_candidates (
    gconstpointer first, gconstpointer second, gpointer data G_GNUC_UNUSED)
{
  const Candidate *a = first, *b = second;
  gint order = compare_scores (&a->score, &b->score);

  if (!order && !a->plan != !b->plan)
    return a->plan ? -1 : 1;
  return order ? order : (a->serial > b->serial) - (a->serial < b->serial);
}

static void
candidate_free (gpointer data)
{
  Candidate *candidate = data;

  g_clear_pointer (&candidate->plan, mc_plan_free);
  g_free (candidate);
}

static void
add_candidate (McSearch *search, Candidate candidate)
{
  candidate.serial = search->serial++;
  g_sequence_insert_sorted (search->candidates,
      g_memdup2 (&candidate, sizeof candidate), compare_candidates, NULL);
}

/* A frame scaled, in its own shape, into the box and the request. */
static McSize
fit_into_box (const McSearch *search, McSize frame)
{
  const McSizeRange *range = &search->request.size;
  gdouble across = (gdouble) search->box.width / frame.width,
          down = (gdouble) search->box.height / frame.height;
  gdouble factor = MAX (MIN (MIN (across, down), 1),
      MAX ((gdouble) range->min.width / frame.width,
          (gdouble) range->min.height / frame.height));
  McSize size = { (guint32) MIN (
                      round (frame.width * factor / 4) * 4, MC_MAX_DIMENSION),
    (guint32) MIN (round (frame.height * factor / 2) * 2, MC_MAX_DIMENSION) };

  return mc_size_range_clamp (range, size);
}

/* The sizes worth aiming at from a region of the camera's frame: McSize. */
static GArray *
list_targets (const McSearch *search, McSize region)
{
  const McSizeRange *range = &search->request.size;
  GArray *targets = g_array_new (FALSE, FALSE, sizeof (McSize));
  McSize fitted = fit_into_box (search, region);

  if (mc_size_range_contains (range, region))
    mc_array_add_unique (targets, &region);
  if (region.width >= search->box.width &&
      region.height >= search->box.height &&
      range->min.width < range->max.width &&
      range->min.height < range->max.height)
    mc_array_add_unique (targets, &search->box);
  mc_array_add_unique (targets, &fitted);
  return targets;
}

static McGoal
goal_for (const McSearch *search, McSize target)
{
  return (McGoal){ search->probe->options.crop, target, search->request.size,
    search->request.pixel_aspect };
}

static void
score_picture (const McSearch *search, Score *score, gdouble view, McSize frame,
    McSize window, McSize size)
{
  gint64 area = (gint64) mc_size_area (size),
         box = (gint64) mc_size_area (search->box);
  gboolean enlarges =
      size.width > window.width * 1.01 || size.height > window.height * 1.01;

  score->terms[ENLARGEMENT] = enlarges
      ? (gint64) ceil (8 *
            MAX ((gdouble) size.width / window.width,
                (gdouble) size.height / window.height))
      : 0;
  score->terms[SIZE_MISS] =
      size.width <= search->box.width && size.height <= search->box.height
      ? box - area
      : box + area;
  score->terms[VIEW_LOST] = (gint64) round (VIEW_GRADES *
      (1 -
          view * (gdouble) mc_size_area (window) /
              (gdouble) mc_size_area (frame)));
  score->terms[PIXELS_MOVED] = (gint64) mc_size_area (frame);
}

static void
add_mode (McSearch *search, Candidate mode, gdouble view)
{
  g_autoptr (GArray) targets = NULL;
  Score best = { { G_MAXINT64 } };
  McRect region;

  /* Fields double the height, so a small region rules nothing out. */
  if (search->probe->signal.kind != MC_SIGNAL_NONE ||
      !mc_fit_region (mode.size, search->probe->options.crop, &region)) {
    add_candidate (search, mode);
    return;
  }

  targets = list_targets (search, mc_rect_size (region));
  MC_FOREACH_VALUE (McSize, target, targets) {
    McGoal goal = goal_for (search, *target);

    score_picture (search, &mode.score, view, mode.size,
        mc_rect_size (mc_fit_window (region, (McFraction){ 1, 1 }, &goal)),
        *target);
    if (compare_scores (&mode.score, &best) < 0)
      best = mode.score;
  }
  mode.score = best;
  add_candidate (search, mode);
}

/* Of a range: the size itself, multiples of it for a scaler, and the ends. */
static GArray *
list_camera_sizes (const McSearch *search, const McSizeRange *range)
{
  McMargins crop = search->probe->options.crop;
  const McSizeRange *asked = &search->request.size;
  gboolean fills_box = asked->min.width < asked->max.width &&
      asked->min.height < asked->max.height &&
      range->max.width >= search->box.width &&
      range->max.height >= search->box.height;
  McSize wanted = fills_box ? search->box : fit_into_box (search, range->max);
  GArray *sizes = g_array_new (FALSE, FALSE, sizeof (McSize));

  for (guint64 factor = 1; factor <= 4; factor++) {
    McSize size = { (guint32) MIN (
                        wanted.width * factor + crop.left + crop.right,
                        MC_MAX_DIMENSION),
      (guint32) MIN (
          wanted.height * factor + crop.top + crop.bottom, MC_MAX_DIMENSION) };

    size = mc_size_range_clamp (range, size);
    mc_array_add_unique (sizes, &size);
  }
  mc_array_add_unique (sizes, &range->max);
  mc_array_add_unique (sizes, &range->min);
  return sizes;
}

static gboolean
could_serve (const McSearch *search, const McPath *path, guint32 code)
{
  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (!search->request.formats.has[mc_format_index (format)])
      continue;
    if (mc_path_is_node_driven (path) ? format->fourcc == code
            : mc_code_family (code) == MC_FAMILY_COMPRESSED
            ? format->family == MC_FAMILY_COMPRESSED
            : format->family != MC_FAMILY_BAYER ||
                mc_format_has_order_of (format, code))
      return TRUE;
  }
  return FALSE;
}

static gint64
best_class (const McSearch *search)
{
  guint best = G_MAXUINT;

  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (search->request.formats.has[mc_format_index (format)])
      best = MIN (best, mc_format_class (format, FALSE));
  }
  return best;
}

static void
add_path (McSearch *search, const McPath *path, guint order)
{
  McSource *source = mc_probe_source (search->probe, path);
  const GArray *codes = mc_source_codes (source);
  Candidate mode = { .path = path };
  gint64 *terms = mode.score.terms;

  terms[FORMAT_CLASS] = best_class (search);
  terms[ROUTE_LENGTH] = path->n_legs;
  terms[DETOURS] = path->detours;
  terms[EVICTIONS] = path->evictions;
  terms[NOT_DEFAULT_NODE] =
      !(mc_path_end (path)->hop.entity->flags & MEDIA_ENT_FL_DEFAULT);
  terms[PATH_ORDER] = order;

  MC_FOREACH_VALUE (McBusCode, entry, codes) {
    mode.code = entry->code;
    terms[CODE_ORDER]++;
    if (!could_serve (search, path, mode.code))
      continue;

    MC_FOREACH_VALUE (McSizeRange, range, mc_source_sizes (source, mode.code)) {
      g_autoptr (GArray) sizes = list_camera_sizes (search, range);

      MC_FOREACH_VALUE (McSize, size, sizes) {
        mode.size = *size;
        add_mode (search, mode, mc_source_view (source, mode.code, *size));
      }
    }
  }
}

McSearch *
mc_search_new (McProbe *probe, const McRequest *request)
{
  McSearch *search = g_new0 (McSearch, 1);

  search->probe = probe;
  search->request = *request;
  search->box = mc_size_range_clamp (&request->size, MC_USUAL_SIZE);
  search->candidates = g_sequence_new (candidate_free);
  for (guint i = 0; i < probe->paths->len; i++)
    add_path (search, probe->paths->pdata[i], i);
  return search;
}

void
mc_search_free (McSearch *search)
{
  g_sequence_free (search->candidates);
  g_free (search);
}

static gdouble
distance (McFraction a, McFraction b)
{
  return fabs (mc_fraction_to_double (a) - mc_fraction_to_double (b));
}

/* expected is the rate that the wish is likely to end in. */
static gboolean
choose_rate (const McSearch *search, const McRates *rates, guint factor,
    McRateWish *wish, McFraction *expected, Score *score)
{
  const McFractionRange *allowed = &search->request.rate;
  McFraction usual = mc_fraction_range_clamp (allowed, MC_USUAL_RATE);

  *expected = MC_UNKNOWN_RATE;
  MC_FOREACH_VALUE (McFractionRange, range, rates->ranges) {
    McFraction rate = mc_fraction_range_clamp (range, usual);

    rate = mc_fraction ((guint64) rate.num * factor, rate.den);
    if (mc_fraction_range_contains (allowed, rate) &&
        (!expected->num ||
            distance (rate, usual) < distance (*expected, usual)))
      *expected = rate;
  }

  if (!expected->num && rates->estimated && usual.num) {
    score->terms[RATE_IN_DOUBT] = 1;
    *expected = usual;
  }
  *wish = (McRateWish){ rates->method, rates->estimated ? usual : *expected,
    *allowed };
  if (expected->num &&
      distance (*expected, usual) > 0.1 * mc_fraction_to_double (usual))
    score->terms[RATE_MISS] = (gint64) ceil (distance (*expected, usual));
  return expected->num || (rates->ranges->len == 0 && allowed->min.num == 0);
}

/* One camera mode on its way to plans. */
typedef struct
{
  McSearch *search;
  const Candidate *mode;
  McSource *source;
  McPicture picture;
  McRates rates;
} Expansion;

static gboolean
is_wanted (const McSearch *search, const McPacking *packing)
{
  return search->request.formats.has[mc_format_index (packing->format)];
}

static gboolean
add_plan (const Expansion *expansion, const McWalk *walk,
    const GArray *subdev_steps, const McPacking *packing, McScan scan,
    Score score)
{
  McSearch *search = expansion->search;
  const McPath *path = walk->chain->path;
  g_autoptr (McPlan) plan = g_new0 (McPlan, 1);
  gboolean fields_become_frames =
      walk->picture->format.field == V4L2_FIELD_ALTERNATE &&
      walk->arriving.field != V4L2_FIELD_ALTERNATE &&
      scan == MC_SCAN_PROGRESSIVE;
  McRateWish wish;

  plan->steps = mc_steps_new ();
  if (!choose_rate (search, &expansion->rates, fields_become_frames ? 2 : 1,
          &wish, &plan->rate, &score))
    return FALSE;

  mc_source_add_steps (expansion->source, walk->picture, &wish, plan->steps);
  mc_steps_append (plan->steps, subdev_steps);
  if (!mc_walk_node (walk, packing, scan, &plan->pix, plan->steps))
    return FALSE;
  if (mc_path_is_node_driven (path) && wish.method != MC_RATE_FIXED)
    mc_steps_add (plan->steps,
        (McStep){ MC_STEP_RATE, path->legs->hop.entity, .rate = wish });

  plan->path = path;
  plan->picture = *walk->picture;
  memcpy (plan->formats, walk->formats, sizeof plan->formats);
  plan->format = packing->format;
  plan->size = walk->size;
  plan->pixel_aspect = mc_fraction_range_clamp (
      &search->request.pixel_aspect, mc_walk_pixel_aspect (walk));
  plan->signal = search->probe->signal;

  score.terms[FORMAT_CLASS] =
      mc_format_class (packing->format, packing->emulated);
  score.terms[FORMAT_ORDER] = mc_format_index (packing->format);
  add_candidate (
      search, (Candidate){ .score = score, .plan = g_steal_pointer (&plan) });
  return TRUE;
}

static gboolean
add_plans (const Expansion *expansion, const McChain *chain, McSize target)
{
  McSearch *search = expansion->search;
  McWalk walk = { chain, &expansion->picture,
    search->request.has_color ? &search->request.color : NULL };
  g_autoptr (GArray) steps = mc_steps_new ();
  McGoal goal = goal_for (search, target);
  Score score = expansion->mode->score;
  gboolean added = FALSE;
  McGeometry geometry;
  McFraction aspect;

  if (!mc_fit (&walk, &goal, &geometry) ||
      !mc_walk_subdevs (&walk, &geometry, steps))
    return FALSE;

  aspect = mc_walk_pixel_aspect (&walk);
  score_picture (search, &score,
      MIN (walk.picture->view,
          mc_source_view (
              expansion->source, chain->code, expansion->mode->size)),
      walk.picture->frame, mc_rect_size (walk.view), walk.size);
  score.terms[SQUEEZED] = !mc_shapes_agree (mc_fraction_to_double (aspect),
      mc_fraction_to_double (mc_fraction_range_clamp (
          &goal.pixel_aspects, walk.picture->pixel_aspect)));
  score.terms[CONVERSIONS] = chain->conversions;

  MC_FOREACH_VALUE (McPacking, packing, chain->packings) {
    for (guint scan = 1; is_wanted (search, packing) && scan <= MC_SCAN_ANY;
         scan <<= 1)
      added |= search->request.scans & scan &&
          add_plan (expansion, &walk, steps, packing, scan, score);
  }
  return added;
}

static void
expand_chain (const Expansion *expansion, const McChain *chain)
{
  McSearch *search = expansion->search;
  g_autoptr (GArray) targets = NULL;
  gboolean added = FALSE;
  McRect region;

  if (!mc_fit_region (
          expansion->picture.frame, search->probe->options.crop, &region))
    return;

  mc_chain_measure (chain);
  targets = list_targets (search, mc_rect_size (region));
  MC_FOREACH_VALUE (McSize, target, targets)
    added |= add_plans (expansion, chain, *target);

  /* The node may need a rounder width. */
  if (!added && region.width % 32)
    add_plans (expansion, chain,
        mc_size_range_clamp (&search->request.size,
            (McSize){ region.width & ~31U, region.height & ~1U }));
}

static void
expand (McSearch *search, const Candidate *mode)
{
  Expansion expansion = { search, mode,
    mc_probe_source (search->probe, mode->path) };
  const GArray *chains =
      mc_chains_find (search->probe->answers, mode->path, mode->code);
  g_autoptr (GArray) ranges = NULL;

  MC_FOREACH_VALUE (McChain, chain, chains) {
    gboolean is_useful = FALSE;

    MC_FOREACH_VALUE (McPacking, packing, chain->packings)
      is_useful |= is_wanted (search, packing);
    if (!is_useful)
      continue;

    if (!ranges) {
      if (!mc_source_try (expansion.source, mode->code, mode->size,
              search->request.has_color ? &search->request.color : NULL,
              &expansion.picture))
        return;
      expansion.rates = mc_source_rates (
          expansion.source, mode->code, expansion.picture.format.size);
      ranges = expansion.rates.ranges;
    }
    expand_chain (&expansion, chain);
  }
}

McPlan *
mc_search_next (McSearch *search)
{
  while (!g_sequence_is_empty (search->candidates)) {
    GSequenceIter *first = g_sequence_get_begin_iter (search->candidates);
    Candidate *stored = g_sequence_get (first), best = *stored;

    stored->plan = NULL;
    g_sequence_remove (first);
    if (best.plan)
      return best.plan;
    expand (search, &best);
  }
  return NULL;
}
