/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes plans until one holds, with the fallbacks for when none does. */
#include "apply.h"

#include "base/log.h"
#include "kernel/lock.h"
#include "plan/sequence.h"
#include "prepare.h"
#include "write/step.h"
#include "usercontrols.h"
#include "plan/companions.h"
#include "activesearch.h"

#define MAX_ATTEMPTS 16U

#define MAX_MEASURED_MODES 8U

/* One call of mc_apply (). */
typedef struct
{
  const McApplyContext *context;
  const McStreamRequest *request;
  const GPtrArray *others; /* or NULL */
  McApplied result;
  const McUsage *usage;
  gboolean has_flipped; /* to turn the picture */
  gboolean is_idle; /* no stream has the camera */
  const McFallback *fallback; /* that has its turn */
  guint attempts[2]; /* by TRY, and in the ACTIVE state */
  guint n_measured;
  gboolean must_rank_again; /* a mode is not what was hoped */
  GError *error; /* the first refusal, or whatever ended the attempts */
  gboolean is_hopeless;
  gboolean lacks_isp; /* the hardware one would not open */

  gboolean missed_rate; /* that refusal is of a rate, which only setting the
                           mode could tell */
  gdouble rate_miss; /* by how many frames a second */
} Attempt;

static guint *
attempts_of (Attempt *attempt)
{
  return &attempt->attempts[attempt->fallback->active != MC_ACTIVE_NONE];
}

static gboolean
may_go_on (Attempt *attempt)
{
  return !attempt->is_hopeless &&
      !(attempt->lacks_isp &&
          attempt->fallback->isp == MC_FALLBACK_HARDWARE_ISP) &&
      *attempts_of (attempt) < MAX_ATTEMPTS &&
      !g_atomic_int_get (attempt->context->cancelled);
}

static void
note_failure (Attempt *attempt, GError *error)
{
  attempt->is_hopeless =
      error->code != MC_ERROR_SETTINGS && error->code != MC_ERROR_BUSY;
  if (attempt->error &&
      (error->code == MC_ERROR_SETTINGS || error->code == MC_ERROR_BUSY)) {
    g_error_free (error);
    return;
  }
  g_clear_error (&attempt->error);
  attempt->error = error;
}

/* The step that failed, or NULL. */
static const McStep *
run_steps (const McApplyContext *context, GArray *steps, GError **error)
{
  McBoard *board = context->camera->board;

  MC_FOREACH_VALUE (McStep, step, steps) {
    mc_snapshot_save_for_step (context->applied, step);
    if (!mc_step_apply (board, step, error))
      return step;
  }
  MC_FOREACH_VALUE (McStep, step, steps) {
    if (!mc_step_verify (board, step, error))
      return step;
  }
  return NULL;
}

/* Tells the probe what the rate step has shown. TRUE if the plan was chosen on
 * a hope that this has dashed. */
static gboolean
learn_rates (Attempt *attempt, McProbe *probe, const McPlan *plan,
    const GArray *steps, const McStep *failed)
{
  const McStep *rate = mc_steps_find (steps, MC_STEP_RATE, plan->rate_owner);

  if (!probe || !rate || attempt->n_measured == MAX_MEASURED_MODES ||
      (failed && failed != rate) ||
      (!failed &&
          mc_rates_agree (
              mc_fraction_to_double (rate->rate.rate), plan->output.rate)) ||
      (!rate->rate.reachable.max.num && !rate->rate.is_untimed &&
          mc_steps_find (plan->steps, MC_STEP_RATE, plan->rate_owner)
                  ->rate.method != MC_RATE_BOTH) ||
      !mc_probe_note_rates (
          probe, plan->pipeline, &plan->config.format, rate->rate.reachable))
    return FALSE;

  attempt->n_measured++;
  return attempt->must_rank_again = TRUE;
}

/* The same for what the camera sees in its mode. */
static gboolean
learn_view (Attempt *attempt, McProbe *probe, const McPlan *plan)
{
  if (!probe ||
      !mc_source_learn_view (
          mc_probe_source (probe, plan->pipeline), plan->config.format.size))
    return FALSE;
  return attempt->must_rank_again = TRUE;
}

/* Of several modes that miss the rate, the error is to quote the nearest. */
static void
note_missed_rate (Attempt *attempt, const McRateTarget *target)
{
  gdouble miss = target->reachable.max.num
      ? ABS (mc_fraction_to_double (
                 mc_fraction_range_clamp (&target->reachable, target->rate)) -
            mc_fraction_to_double (target->rate))
      : G_MAXDOUBLE;

  if (attempt->missed_rate && miss < attempt->rate_miss)
    g_clear_error (&attempt->error);
  if (!attempt->error) {
    attempt->missed_rate = TRUE;
    attempt->rate_miss = miss;
  }
}

static gboolean
hold_pads (const McPipeline *pipeline, GError **error)
{
  gint result = 0;

  for (const McPipelineHop *hop = pipeline->hops;
       !result && hop < pipeline->hops + pipeline->n_hops; hop++) {
    const McPad *sink = mc_pipeline_is_node_driven (pipeline)
        ? mc_entity_pad (hop->entity, 0)
        : hop->sink;

    if (sink)
      result = mc_lock_hold_pad (
          pipeline->board->media, sink, mc_hop_sink_slot (hop));
    if (hop->source && !result)
      result = mc_lock_hold_pad (
          pipeline->board->media, hop->source, mc_hop_source_slot (hop));
  }
  return !result || result == EACCES || result == ENOLCK ||
      mc_fail_errno (
          error, result, "Cannot lock %s", pipeline->board->media->path);
}

/* probe is the plan's own, if the search can be made again. */
static gboolean
write_plans (Attempt *attempt, McPlanSet *plan_set, McProbe *probe)
{
  const McApplyContext *context = attempt->context;
  McPlan *plan = plan_set->own;
  g_autoptr (GArray) steps =
      mc_plans_list_steps (plan_set->plans, !context->refusals->without_spares);
  guint n_warnings = context->warnings->len;
  const gchar *objection =
      mc_refusals_objection (context->refusals, plan, steps);
  g_autoptr (GError) error = NULL;
  const McStep *failed;

  if (objection) {
    MC_LOG_OUTCOME (SETUP, INFO, TRUE, "that plan is rejected: %s", objection);
    return FALSE;
  }

  failed = run_steps (context, steps, &error);
  if (!learn_rates (attempt, probe, plan, steps, failed) && !failed &&
      !learn_view (attempt, probe, plan)) {
    mc_plan_apply_controls (plan, context->camera, &attempt->request->options,
        steps, context->applied, context->warnings);
    mc_plan_adopt_node_format (plan,
        &mc_steps_find (steps, MC_STEP_NODE_FORMAT,
            mc_pipeline_end (plan->pipeline)->entity)
             ->pix);
    mc_plan_list_warnings (plan, context->warnings);
    if (!mc_stream_request_allows (attempt->request, &plan->output)) {
      mc_fail (&error, MC_ERROR_SETTINGS,
          "\"%s\" gave other colours or another rate than it had promised",
          context->camera->entity->name);
    } else if (hold_pads (plan->pipeline, &error)) {
      attempt->result.steps = g_steal_pointer (&steps);
      return TRUE;
    }
  }

  MC_LOG_OUTCOME (SETUP, INFO, TRUE, "that plan is rejected: %s",
      error ? error->message
            : "its mode has other rates, or sees less, than was hoped");
  mc_lock_release_pads (context->camera->board->media);
  mc_snapshot_restore (context->applied);
  g_ptr_array_set_size (context->warnings, (gint) n_warnings);
  if (!error || plan_set->n_companions ||
      (failed && failed->kind == MC_STEP_RATE && failed->rate.is_untimed &&
          attempt->must_rank_again))
    return FALSE;

  if (failed)
    mc_refusals_add_step (context->refusals, plan, failed);
  if (failed && failed->kind == MC_STEP_RATE)
    note_missed_rate (attempt, &failed->rate);
  /* A refused link rules out its route, so those end by themselves. */
  if (!failed || failed->kind != MC_STEP_LINK)
    ++*attempts_of (attempt);
  note_failure (attempt, g_steal_pointer (&error));
  return FALSE;
}

/* The back end is opened first, so that the CPU can stand in for hardware that
 * is busy. */
static gboolean
write_with_isp (Attempt *attempt, McPlanSet *plan_set, McProbe *probe)
{
  const McStreamFormat *output = &plan_set->own->output;
  const McIspBackend *backend = output->isp.backend;
  g_autoptr (GError) error = NULL;
  McIsp *isp = backend ? backend->open (output, &error) : NULL;

  if (error) {
    MC_LOG_OUTCOME (
        SETUP, INFO, TRUE, "that plan is rejected: %s", error->message);
    attempt->lacks_isp = TRUE;
    if (attempt->request->options.isp == MC_ISP_HARDWARE && !attempt->error)
      attempt->error = g_steal_pointer (&error);
    return FALSE;
  }
  if (write_plans (attempt, plan_set, probe)) {
    attempt->result.isp = isp;
    return TRUE;
  }
  if (isp)
    backend->close (isp);
  return FALSE;
}

static gboolean
delivers_bayer (const McPlanSet *plan_set)
{
  MC_FOREACH (McPlan, plan, plan_set->plans) {
    if (plan->output.format->family == MC_FAMILY_BAYER)
      return TRUE;
  }
  return FALSE;
}

/* Takes the plan_set. */
static gboolean
try_plans (Attempt *attempt, McPlanSet *taken, McProbe *probe)
{
  g_autoptr (McPlanSet) plan_set = taken;

  McStreamFormat planned = plan_set->own->output;
  gboolean is_written;

  /* Our flips would change the order of frames that go out raw. */
  if (attempt->has_flipped && delivers_bayer (plan_set)) {
    attempt->is_hopeless = TRUE;
    return FALSE;
  }
  if (!attempt->context->refusals->without_spares)
    mc_companions_add (plan_set, attempt->others);
  is_written = write_with_isp (attempt, plan_set, probe);
  if (!is_written && plan_set->n_companions && !attempt->must_rank_again) {
    mc_companions_drop (plan_set);
    plan_set->own->output = planned;
    is_written = write_with_isp (attempt, plan_set, probe);
  }
  if (is_written)
    attempt->result.plan_set = g_steal_pointer (&plan_set);
  return is_written;
}

static McSearchTerms
make_terms (const Attempt *attempt)
{
  const McApplyContext *context = attempt->context;
  McSize frame = attempt->fallback->ignores_crop ||
          mc_margins_are_empty (attempt->request->options.crop)
      ? (McSize){ 0 }
      : context->frame;

  return (
      McSearchTerms){ .can_measure = (attempt->n_measured < MAX_MEASURED_MODES),
    .wants_every_geometry = context->refusals->n_starts != 0,
    .fallback = attempt->fallback,
    .frame = frame,
    .keeps_frame = frame.width != 0 };
}

static gboolean
try_search (Attempt *attempt, McProbe *probe)
{
  g_autoptr (McSearch) search =
      mc_search_new (probe, attempt->request, make_terms (attempt));
  McPlan *plan;

  attempt->must_rank_again = FALSE;
  while (may_go_on (attempt) && !attempt->must_rank_again &&
      (plan = mc_search_next (search))) {
    if (try_plans (attempt, mc_plan_set_new (plan), probe))
      return TRUE;
  }
  return FALSE;
}

static gboolean
try_active_search (Attempt *attempt)
{
  const McApplyContext *context = attempt->context;
  g_autoptr (McActiveSearch) search = mc_active_search_new (context->camera,
      context->probes->probe, attempt->usage, attempt->request,
      make_terms (attempt), context->cancelled);
  McProbe *probe;
  McPlan *plan;

  while (
      may_go_on (attempt) && (plan = mc_active_search_next (search, &probe))) {
    attempt->must_rank_again = FALSE;
    if (try_plans (attempt, mc_plan_set_new (plan), probe)) {
      g_ptr_array_add (attempt->result.plan_set->probes,
          mc_active_search_steal_probe (search));
      return TRUE;
    }
    if (attempt->must_rank_again)
      mc_active_search_restart (search, make_terms (attempt));
  }
  return FALSE;
}

static gboolean
try_probe (Attempt *attempt)
{
  GError *error = NULL;
  McProbe *probe;

  if (!(probe = mc_probe_cache_update (attempt->context->probes,
            &attempt->request->options, attempt->usage, &error))) {
    /* No route passes, by TRY at least. */
    note_failure (attempt, error);
    *attempts_of (attempt) = MAX_ATTEMPTS;
    return FALSE;
  }

  do {
    if (try_search (attempt, probe))
      return TRUE;
  } while (attempt->must_rank_again);
  return FALSE;
}

static const McPipeline *
find_shared_pipeline (const McProbe *probe)
{
  MC_FOREACH (McPipeline, pipeline, probe->pipelines) {
    if (pipeline->n_shared)
      return pipeline;
  }
  return NULL;
}

static gboolean
try_default_layout (Attempt *attempt)
{
  const McApplyContext *context = attempt->context;
  g_autoptr (McSnapshot) before = mc_snapshot_new (context->camera->board);

  if (!mc_prepare_default_layout (context->camera, &attempt->request->options,
          context->prepared, before))
    return FALSE;

  mc_probe_cache_clear (context->probes);
  if (try_probe (attempt))
    return TRUE;
  mc_snapshot_restore (before);
  return FALSE;
}

static gboolean
try_fallback (Attempt *attempt)
{
  const McApplyContext *context = attempt->context;
  const McFallback *fallback = attempt->fallback;
  const McProbe *probe = context->probes->probe;

  if (!may_go_on (attempt) ||
      context->refusals->n_starts < fallback->least_refusals)
    return FALSE;
  if (fallback->is_shared) {
    McPlanSet *plan_set =
        attempt->others && attempt->others->len && attempt->is_idle
        ? mc_plan_shared (context->camera, attempt->request, attempt->others)
        : NULL;

    return plan_set && try_plans (attempt, plan_set, NULL);
  }
  if (!fallback->active && !fallback->resets_layout)
    return try_probe (attempt);

  /* These write before they plan, which another stream must not feel. */
  if (!attempt->is_idle)
    return FALSE;
  if (fallback->active)
    return try_active_search (attempt);
  return probe && !probe->conflict && !find_shared_pipeline (probe) &&
      try_default_layout (attempt);
}

static gboolean
try_fallbacks (Attempt *attempt)
{
  const McApplyContext *context = attempt->context;

  while (!attempt->is_hopeless &&
      (attempt->fallback = mc_fallback_next (
           attempt->fallback, &attempt->request->options))) {
    if (!try_fallback (attempt))
      continue;
    if (attempt->fallback->ignores_crop)
      g_ptr_array_add (context->warnings,
          g_strdup_printf ("The crop is ignored: no route of \"%s\" can make "
                           "it with these caps",
              context->camera->entity->name));
    return TRUE;
  }
  return FALSE;
}

static void
explain (Attempt *attempt, GError **error)
{
  const McApplyContext *context = attempt->context;
  const McProbe *probe = context->probes->probe;
  const McPipeline *shared = probe ? find_shared_pipeline (probe) : NULL;
  const gchar *name = context->camera->entity->name;

  if (context->refusals->start_error) {
    g_propagate_error (error, g_error_copy (context->refusals->start_error));
  } else if (attempt->missed_rate &&
      g_error_matches (attempt->error, MC_ERROR, MC_ERROR_SETTINGS)) {
    mc_fail (error, MC_ERROR_NO_PLAN, "%s, so it cannot make these caps",
        attempt->error->message);
  } else if (attempt->error) {
    g_propagate_error (error, g_steal_pointer (&attempt->error));
  } else if (!mc_board_check_health (context->camera->board, error)) {
    return;
  } else if (probe && probe->conflict) {
    g_propagate_error (error, g_error_copy (probe->conflict));
  } else if (shared) {
    mc_fail (error, MC_ERROR_BUSY,
        "\"%s\" is busy with another stream, from which these caps cannot be "
        "made",
        shared->hops[shared->n_shared - 1].entity->name);
  } else if (attempt->request->options.sensor_mode) {
    mc_fail (error, MC_ERROR_NO_PLAN,
        "\"%s\" in sensor-mode %s cannot make these caps", name,
        attempt->request->options.sensor_mode);
  } else {
    mc_fail (error, MC_ERROR_NO_PLAN, "\"%s\" cannot make these caps", name);
  }
}

static gboolean
takes_only_bayer (const McStreamRequest *request)
{
  MC_FOREACH_VALUE (McRequest, alternative, request->alternatives) {
    for (const McFormat *format = mc_formats; format->fourcc; format++) {
      if (format->family != MC_FAMILY_BAYER &&
          alternative->formats.has[mc_format_index (format)])
        return FALSE;
    }
  }
  return TRUE;
}

/* Flips come before probing, since they move the Bayer order. Where they lead
 * to raw frames or to nothing, they are taken back. */
static gboolean
try_flipped (Attempt *attempt)
{
  const McApplyContext *context = attempt->context;
  Attempt flipped = *attempt;

  if (!attempt->is_idle || !context->turn.sets_flips ||
      takes_only_bayer (attempt->request) ||
      !mc_flips_set (
          context->camera, context->turn, &attempt->request->options))
    return FALSE;

  flipped.has_flipped = TRUE;
  mc_probe_cache_clear (context->probes);
  if (try_fallbacks (&flipped)) {
    attempt->result = flipped.result;
  } else {
    mc_flips_restore (context->camera);
    mc_probe_cache_clear (context->probes);
  }
  g_clear_error (&flipped.error);
  return attempt->result.plan_set != NULL;
}

static gboolean
apply_or_explain (const McApplyContext *context, const McStreamRequest *request,
    const GPtrArray *others, McApplied *result, GError **error)
{
  Attempt attempt = {
    .context = context, .request = request, .others = others
  };
  g_autoptr (McUsage) usage = NULL;
  gboolean applied;

  if (!mc_board_refresh (context->camera->board, error))
    return FALSE;

  /* A refused step counts only while the same start is being retried. */
  if (!context->refusals->start_error)
    mc_refusals_clear (context->refusals);
  attempt.usage = usage = mc_usage_read (context->camera);
  attempt.is_idle = !mc_usage_has_camera (usage, context->camera);
  if (attempt.is_idle) {
    if (!mc_prepare_input (context->camera, &request->options,
            context->prepared, context->warnings, error))
      return FALSE;
    if (mc_prepare_layout (
            context->camera, &request->options, context->prepared))
      mc_probe_cache_clear (context->probes);
  }

  applied = try_flipped (&attempt) || try_fallbacks (&attempt);
  if (!applied) {
    explain (&attempt, error);
    /* A call that failed may have spoilt what was learnt. */
    mc_probe_cache_clear (context->probes);
  }
  g_clear_error (&attempt.error);
  *result = attempt.result;
  return applied;
}

gboolean
mc_apply (const McApplyContext *context, const McStreamRequest *request,
    const GPtrArray *others, McApplied *result, GError **error)
{
  if (apply_or_explain (context, request, others, result, error))
    return TRUE;

  mc_snapshot_restore (context->prepared);
  return FALSE;
}
