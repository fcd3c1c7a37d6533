/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries plans on the device, best first, until it takes one. */
#include <string.h>

#include "kernel/lock.h"
#include "notation.h"
#include "prepare.h"
#include "setup.h"

#define MAX_ATTEMPTS 16U
#define MAX_LINKED_PROBES 8U

/* One call of mc_setup_apply (). */
typedef struct
{
  McSetup *setup;
  const McWish *wish;
  GHashTable *refusals; /* steps that failed */
  guint attempts;
  GError *error; /* the first refusal, or whatever ended the attempts */
  gboolean is_hopeless;
  gboolean missed_rate; /* that refusal is of a rate, which only setting the
                           mode could tell */
} Attempt;

/* All but the format that the node stores. */
static gchar *
sign_plan (const McPlan *plan)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < plan->path->n_legs; i++)
    g_string_append_printf (text, "%u:%x ", plan->path->legs[i].hop.entity->id,
        plan->formats[i].code);
  g_string_append_printf (text, "%ux%u %u", plan->picture.frame.width,
      plan->picture.frame.height, plan->pix.field);
  return g_string_free (text, FALSE);
}

/* A refusal is first blamed on the stored format, and the next on the chain. */
static gboolean
is_refused (const McSetup *setup, const McPlan *plan)
{
  g_autofree gchar *signature = sign_plan (plan);
  const McFormat *format = NULL;

  return g_hash_table_lookup_extended (
             setup->refused, signature, NULL, (gpointer *) &format) &&
      (!format || format == plan->format);
}

static void
refuse (McSetup *setup, const McPlan *plan)
{
  gchar *signature = sign_plan (plan);

  g_hash_table_insert (setup->refused, signature,
      g_hash_table_contains (setup->refused, signature)
          ? NULL
          : (gpointer) plan->format);
}

static gchar *
sign_step (const McPlan *plan, const McStep *step)
{
  g_autofree gchar *text = mc_describe_step (step), *context = sign_plan (plan);

  if (step->kind == MC_STEP_LINK || step->kind == MC_STEP_ROUTING)
    return g_steal_pointer (&text);
  if (step->kind == MC_STEP_RATE)
    return g_strdup_printf ("%s %x %ux%u", text, plan->picture.format.code,
        plan->picture.frame.width, plan->picture.frame.height);
  return g_strconcat (text, context, NULL);
}

static gboolean
has_refused_step (
    const Attempt *attempt, const McPlan *plan, const GArray *steps)
{
  MC_FOREACH_VALUE (McStep, step, steps) {
    g_autofree gchar *signature =
        g_hash_table_size (attempt->refusals) ? sign_step (plan, step) : NULL;

    if (signature && g_hash_table_contains (attempt->refusals, signature))
      return TRUE;
  }
  return FALSE;
}

static void
note_failure (Attempt *attempt, GError *error)
{
  attempt->is_hopeless = ++attempt->attempts == MAX_ATTEMPTS ||
      (error->code != MC_ERROR_SETTINGS && error->code != MC_ERROR_BUSY);
  if (attempt->error &&
      (error->code == MC_ERROR_SETTINGS || error->code == MC_ERROR_BUSY)) {
    g_error_free (error);
    return;
  }
  g_clear_error (&attempt->error);
  attempt->error = error;
}

static gboolean
run_steps (Attempt *attempt, const McPlan *plan, GArray *steps, GError **error)
{
  McSetup *setup = attempt->setup;
  McBoard *board = setup->camera->board;
  const McStep *failed = NULL;

  MC_FOREACH_VALUE (McStep, step, steps) {
    if (failed)
      break;
    mc_snapshot_save_for_step (setup->applied, step);
    if (!mc_step_apply (board, step, error))
      failed = step;
  }
  MC_FOREACH_VALUE (McStep, step, steps) {
    if (!failed && !mc_step_verify (board, step, error))
      failed = step;
  }

  if (failed)
    g_hash_table_add (attempt->refusals, sign_step (plan, failed));
  if (failed && !attempt->error)
    attempt->missed_rate = failed->kind == MC_STEP_RATE;
  return !failed;
}

/* The user's blanking holds unless the caps forbid the rate that it gives. */
static void
reconcile_rate (McSetup *setup, McStep *rate)
{
  McStep now = *rate;

  if (rate->rate.method != MC_RATE_BLANKING ||
      mc_step_read (setup->camera->board, &now) ||
      ABS (mc_fraction_to_double (now.rate.rate) /
              mc_fraction_to_double (rate->rate.rate) -
          1) < 0.005)
    return;

  if (mc_step_is_met (rate, &now)) {
    *rate = now;
    return;
  }
  g_ptr_array_add (setup->warnings,
      g_strdup ("The blanking in extra-controls is ignored, since the caps fix "
                "another frame rate"));
  mc_step_apply (setup->camera->board, rate, NULL);
}

static void
set_controls (
    McSetup *setup, const McPlan *plan, const GArray *settings, McStep *rate)
{
  g_autoptr (GArray) controls = settings && settings->len
      ? mc_controls_gather (setup->camera, plan->path)
      : NULL;
  McOwnedControl alpha = { mc_path_end (plan->path)->hop.entity,
    mc_path_end (plan->path)->node, { .id = V4L2_CID_ALPHA_COMPONENT } };

  /* Where a node fills in alpha, it starts out transparent. */
  if (plan->format->name && plan->format->family <= MC_FAMILY_RGB &&
      strchr (plan->format->name, 'A') && mc_owned_control_refresh (&alpha)) {
    g_autofree gchar *opaque =
        g_strdup_printf ("%" G_GINT64_FORMAT, alpha.control.max);

    mc_owned_control_set (&alpha, opaque, setup->applied, NULL);
  }
  if (!controls)
    return;

  mc_controls_set_all (controls, settings, setup->applied, setup->warnings);
  if (rate)
    reconcile_rate (setup, rate);
}

static void
finish_plan (Attempt *attempt, McPlan *plan, const GArray *steps)
{
  McStep *rate =
      mc_steps_find (steps, MC_STEP_RATE, plan->path->legs->hop.entity);
  const McStep *node = mc_steps_find (
      steps, MC_STEP_NODE_FORMAT, mc_path_end (plan->path)->hop.entity);
  McColor color =
      plan->pix.color.colorspace && !mc_path_is_node_driven (plan->path)
      ? plan->pix.color
      : node->pix.color;

  set_controls (attempt->setup, plan, attempt->wish->options->controls, rate);
  if (rate)
    plan->rate = rate->rate.rate;
  plan->pix = node->pix;
  plan->pix.color = color;
}

static gboolean
hold_pads (const McPath *path, GError **error)
{
  gint result = 0;

  for (const McLeg *leg = path->legs;
       !result && leg < path->legs + path->n_legs; leg++) {
    const McPad *sink = mc_path_is_node_driven (path)
        ? mc_entity_pad (leg->hop.entity, 0)
        : leg->hop.sink;

    if (sink)
      result = mc_lock_hold_pad (path->board->media, sink, leg->sink_stream);
    if (leg->hop.source && !result)
      result = mc_lock_hold_pad (
          path->board->media, leg->hop.source, leg->source_stream);
  }
  return !result || result == EACCES || result == ENOLCK ||
      mc_fail_errno (error, result, "Cannot lock %s", path->board->media->path);
}

/* Takes the party. */
static gboolean
try_party (Attempt *attempt, McParty *taken)
{
  g_autoptr (McParty) party = taken;
  McSetup *setup = attempt->setup;
  McPlan *plan = party->own;
  g_autoptr (GArray) steps = NULL;
  guint n_warnings = setup->warnings->len;
  GError *error = NULL;

  if (is_refused (setup, plan))
    return FALSE;

  steps = mc_plans_sequence (party->plans, !setup->without_twins);
  if (has_refused_step (attempt, plan, steps))
    return FALSE;

  if (run_steps (attempt, plan, steps, &error)) {
    finish_plan (attempt, plan, steps);
    if (attempt->wish->accepts &&
        !attempt->wish->accepts (plan, attempt->wish->data))
      mc_fail (&error, MC_ERROR_SETTINGS,
          "\"%s\" gave other colours or another rate than it had promised",
          setup->camera->entity->name);
    else
      hold_pads (plan->path, &error);
  }
  if (!error) {
    setup->party = g_steal_pointer (&party);
    setup->steps = g_steal_pointer (&steps);
    return TRUE;
  }

  mc_lock_release_pads (setup->camera->board->media);
  mc_snapshot_restore (setup->applied);
  g_ptr_array_set_size (setup->warnings, (gint) n_warnings);
  note_failure (attempt, error);
  return FALSE;
}

static gboolean
try_probe (Attempt *attempt, const McOptions *options, const McUsage *usage)
{
  g_auto (McCursor) cursor = { .wish = attempt->wish };
  GError *error = NULL;
  McPlan *plan;

  if (attempt->is_hopeless)
    return FALSE;
  if (!(cursor.probe =
              mc_setup_update_probe (attempt->setup, options, usage, &error))) {
    note_failure (attempt, error);
    attempt->is_hopeless = TRUE;
    return FALSE;
  }

  while (!attempt->is_hopeless &&
      !g_atomic_int_get (&attempt->setup->cancelled) &&
      (plan = mc_cursor_next (&cursor))) {
    if (try_party (attempt, mc_party_new (plan)))
      return TRUE;
  }
  return FALSE;
}

/* The link steps of each path that is not enabled: GArray. */
static GPtrArray *
list_unlinked_paths (const McProbe *probe)
{
  GPtrArray *lists =
      g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);

  MC_FOREACH (McPath, path, probe->paths) {
    g_autoptr (GArray) steps = mc_steps_new ();

    for (const McLeg *leg = path->legs + 1; leg < path->legs + path->n_legs;
         leg++) {
      if (mc_link_is_enabled (leg->hop.link))
        continue;

      MC_FOREACH (McPad, pad, leg->hop.entity->pads) {
        McLink *rival =
            mc_pad_is_sink (pad) && (pad == leg->hop.sink || !leg->routing)
            ? mc_pad_enabled_link (pad)
            : NULL;

        if (rival && !mc_link_is_immutable (rival))
          mc_steps_add (steps,
              (McStep){ MC_STEP_LINK, pad->entity, .link = { rival, FALSE } });
      }
      mc_steps_add (steps,
          (McStep){
              MC_STEP_LINK, leg->hop.entity, .link = { leg->hop.link, TRUE } });
    }
    if (steps->len && lists->len < MAX_LINKED_PROBES)
      g_ptr_array_add (lists, g_steal_pointer (&steps));
  }
  return lists;
}

/* Some drivers answer TRY properly only for the input that is linked. */
static gboolean
try_with_links_on (Attempt *attempt, const McUsage *usage)
{
  McSetup *setup = attempt->setup;
  g_autoptr (GPtrArray) lists = list_unlinked_paths (setup->probe);

  MC_FOREACH (GArray, steps, lists) {
    g_autoptr (McSnapshot) before = mc_snapshot_new (setup->camera->board);
    gboolean linked = TRUE;

    MC_FOREACH_VALUE (McStep, step, steps) {
      mc_snapshot_save_for_step (setup->prepared, step);
      mc_snapshot_save_for_step (before, step);
      linked = linked && mc_step_apply (setup->camera->board, step, NULL);
    }
    if (linked && try_probe (attempt, attempt->wish->options, usage))
      return TRUE;
    mc_snapshot_restore (before);
  }
  return FALSE;
}

static const McPath *
find_shared_path (const McProbe *probe)
{
  MC_FOREACH (McPath, path, probe->paths) {
    if (path->n_shared)
      return path;
  }
  return NULL;
}

static gboolean
try_fallbacks (Attempt *attempt, const McUsage *usage)
{
  McSetup *setup = attempt->setup;
  g_auto (McOptions) uncropped = mc_options_copy (attempt->wish->options);

  if (attempt->is_hopeless || g_atomic_int_get (&setup->cancelled))
    return FALSE;

  if (!setup->probe->conflict && !find_shared_path (setup->probe)) {
    if (try_with_links_on (attempt, usage))
      return TRUE;

    /* The last user's flips may be what stands in the way. */
    if (mc_prepare_default_layout (
            setup->camera, &uncropped, setup->prepared)) {
      mc_setup_drop_probe (setup);
      if (try_probe (attempt, attempt->wish->options, usage))
        return TRUE;
    }
  }

  uncropped.crop = (McMargins){ 0 };
  if (mc_margins_are_empty (attempt->wish->options->crop) ||
      !try_probe (attempt, &uncropped, usage))
    return FALSE;

  g_ptr_array_add (setup->warnings,
      g_strdup_printf (
          "The crop is ignored: no route of \"%s\" can make it with these caps",
          setup->camera->entity->name));
  return TRUE;
}

static void
explain (Attempt *attempt, GError **error)
{
  McSetup *setup = attempt->setup;
  const McProbe *probe = setup->probe;
  const McPath *shared = probe ? find_shared_path (probe) : NULL;
  const gchar *name = setup->camera->entity->name;

  if (setup->rejection) {
    g_propagate_error (error, g_error_copy (setup->rejection));
  } else if (attempt->missed_rate &&
      g_error_matches (attempt->error, MC_ERROR, MC_ERROR_SETTINGS)) {
    mc_fail (error, MC_ERROR_NO_PLAN, "%s, so it cannot make these caps",
        attempt->error->message);
  } else if (attempt->error) {
    g_propagate_error (error, g_steal_pointer (&attempt->error));
  } else if (!mc_board_check_health (setup->camera->board, error)) {
    return;
  } else if (probe && probe->conflict) {
    g_propagate_error (error, g_error_copy (probe->conflict));
  } else if (shared) {
    mc_fail (error, MC_ERROR_BUSY,
        "\"%s\" is busy with another stream, from which these caps cannot be "
        "made",
        shared->legs[shared->n_shared - 1].hop.entity->name);
  } else if (attempt->wish->options->sensor_mode) {
    mc_fail (error, MC_ERROR_NO_PLAN,
        "\"%s\" in sensor-mode %s cannot make these caps", name,
        attempt->wish->options->sensor_mode);
  } else {
    mc_fail (error, MC_ERROR_NO_PLAN, "\"%s\" cannot make these caps", name);
  }
}

static gboolean
apply_locked (
    McSetup *setup, const McWish *wish, const GArray *others, GError **error)
{
  g_autoptr (GHashTable) refusals =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  Attempt attempt = { .setup = setup, .wish = wish, .refusals = refusals };
  g_autoptr (McUsage) usage = NULL;
  McParty *party = NULL;
  gboolean applied;

  if (!mc_board_refresh (setup->camera->board, error))
    return FALSE;

  usage = mc_usage_read (setup->camera);
  if (!mc_usage_has_camera (usage, setup->camera)) {
    if (!mc_prepare_input (setup->camera, wish->options, setup->prepared,
            &setup->cancelled, error))
      return FALSE;
    if (mc_prepare_layout (setup->camera, wish->options, setup->prepared))
      mc_setup_drop_probe (setup);
    if (others && others->len)
      party = mc_party_plan (setup->camera, wish, others);
  }

  applied = (party && try_party (&attempt, party)) ||
      try_probe (&attempt, wish->options, usage) ||
      try_fallbacks (&attempt, usage);
  if (!applied) {
    explain (&attempt, error);
    /* A call that failed may have spoilt what was learnt. */
    mc_setup_drop_probe (setup);
  }
  g_clear_error (&attempt.error);
  return applied;
}

gboolean
mc_setup_apply (
    McSetup *setup, const McWish *wish, const GArray *others, GError **error)
{
  McNode *media = setup->camera->board->media;
  gboolean applied;

  mc_setup_release (setup);
  if (!mc_lock_enter (media, error))
    return FALSE;

  if (!(applied = apply_locked (setup, wish, others, error)))
    mc_snapshot_restore (setup->prepared);
  mc_lock_leave (media);
  return applied;
}

void
mc_setup_reject (McSetup *setup, const GError *reason)
{
  gboolean had_twin = FALSE;

  if (!setup->rejection)
    setup->rejection = g_error_copy (reason);

  MC_FOREACH_VALUE (McStep, step, setup->steps)
    had_twin |=
        step->kind == MC_STEP_LINK && step->link.enable && step->optional;
  if (had_twin)
    setup->without_twins = TRUE;
  else
    refuse (setup, setup->party->own);
  mc_setup_release (setup);
  mc_setup_drop_probe (setup);
}

void
mc_setup_forget_rejections (McSetup *setup)
{
  g_hash_table_remove_all (setup->refused);
  g_clear_error (&setup->rejection);
  setup->without_twins = FALSE;
}
