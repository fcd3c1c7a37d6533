/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes one stream from its request to its release. */
#include "setup.h"
#include "longexposure.h"
#include "streamview.h"

#include <string.h>

#include "apply.h"
#include "base/log.h"
#include "write/controlwrite.h"
#include "diagnose/diagnose.h"
#include "graph/notation.h"
#include "kernel/lock.h"
#include "kernel/video.h"
#include "plan/follow.h"
#include "plan/ispstage.h"
#include "plan/search.h"
#include "write/step.h"

struct McSetup
{
  McCamera *camera;
  const gint *cancelled;
  McProbeCache probes;
  McRefusals refusals;
  McSnapshot *prepared, *applied;
  GArray *controls; /* gathered when first needed */

  McApplied current; /* zeros if nothing is applied */
  McStream stream;
  McMargins crop; /* that was asked of it */

  GPtrArray *lenses; /* McNode, open while a plan is applied */
  gboolean has_turned; /* since the start */
  /* Of the stream that ran last since the start; the format is NULL if none
   * has. */
  McStreamFormat last_output;
  McSize last_frame;
};

static void
close_idle_nodes (const McSetup *setup)
{
  McBoard *board = setup->camera->board;
  const McEntity *driving = setup->camera->driving_node;

  /* A node-driven input's events come through its node. */
  mc_board_close_idle_nodes (board,
      setup->current.plan_set ? setup->stream.node
          : driving           ? mc_board_node (board, driving)
                              : NULL);
}

McSetup *
mc_setup_new (McCamera *camera, const gint *cancelled)
{
  McSetup *setup = g_new0 (McSetup, 1);

  setup->camera = camera;
  setup->cancelled = cancelled;
  setup->probes.camera = camera;
  setup->prepared = mc_snapshot_new (camera->board);
  setup->applied = mc_snapshot_new (camera->board);
  close_idle_nodes (setup);
  return setup;
}

void
mc_setup_free (McSetup *setup)
{
  mc_setup_release (setup);
  mc_probe_cache_clear (&setup->probes);
  mc_refusals_clear (&setup->refusals);
  mc_snapshot_free (setup->applied);
  mc_snapshot_free (setup->prepared);
  mc_camera_free (setup->camera);
  g_free (setup);
}

const McCamera *
mc_setup_camera (const McSetup *setup)
{
  return setup->camera;
}

gboolean
mc_setup_reset (McSetup *setup)
{
  mc_refusals_clear (&setup->refusals);
  setup->last_output.format = NULL;
  setup->has_turned = FALSE;
  return mc_board_refresh (setup->camera->board, NULL) &&
      mc_board_check_health (setup->camera->board, NULL);
}

static const McPlan *
own_plan (const McSetup *setup)
{
  return setup->current.plan_set->own;
}

const McStream *
mc_setup_stream (const McSetup *setup)
{
  return setup->current.plan_set ? &setup->stream : NULL;
}

const GArray *
mc_setup_modes (
    McSetup *setup, const McOptions *options, McRateProof proof, GError **error)
{
  const GArray *modes = mc_probe_cache_modes (
      &setup->probes, options, proof, setup->current.plan_set != NULL, error);

  close_idle_nodes (setup);
  return modes;
}

const GArray *
mc_setup_controls (McSetup *setup, const McOptions *options)
{
  const McPipeline *pipeline = NULL;

  if (setup->controls)
    return setup->controls;

  if (setup->current.plan_set)
    pipeline = own_plan (setup)->pipeline;
  else if (mc_probe_cache_update (&setup->probes, options, NULL, NULL))
    pipeline = setup->probes.probe->pipelines->pdata[0];
  setup->controls =
      mc_controls_gather (setup->camera, pipeline ? pipeline->route : NULL);
  close_idle_nodes (setup);
  return setup->controls;
}

void
mc_setup_set_controls (McSetup *setup, const McOptions *options,
    const GArray *settings, GPtrArray *warnings)
{
  McSensorClient *sensor = setup->stream.sensor;

  if (sensor)
    mc_sensor_begin_writes (sensor, options);
  if (settings->len)
    mc_flips_forget_named (setup->camera, options);
  mc_controls_set_all (
      mc_setup_controls (setup, options), settings, NULL, warnings);
  if (sensor)
    mc_sensor_end_writes (sensor);
}

McSize
mc_setup_plan_frame (McSetup *setup, const McStreamRequest *request)
{
  McProbe *probe =
      mc_probe_cache_update (&setup->probes, &request->options, NULL, NULL);
  McSearchTerms terms = { .can_measure = TRUE };
  g_autoptr (McPlan) plan = NULL;

  while (probe && !plan &&
      (terms.fallback =
              mc_fallback_next_plain (terms.fallback, &request->options))) {
    g_autoptr (McSearch) search = mc_search_new (probe, request, terms);

    plan = mc_search_next (search);
  }
  close_idle_nodes (setup);
  return plan ? plan->config.bounds : (McSize){ 0 };
}

gboolean
mc_setup_needs_other_rate (const McSetup *setup, const McOptions *options)
{
  const McRateTarget *usual =
      mc_setup_stream (setup) ? &own_plan (setup)->usual_rate : NULL;

  return usual && usual->method == MC_RATE_BLANKING &&
      !mc_options_find_control (options, "vertical_blanking") &&
      !mc_options_find_control (options, "horizontal_blanking") &&
      ABS (mc_fraction_to_double (mc_rate_for_exposure (
               own_plan (setup)->pipeline, options, usual)) /
              mc_fraction_to_double (setup->stream.output.rate) -
          1) > 0.005;
}

static gchar *
describe_applied (const McApplied *applied, const McInlineIsp *inline_isp)
{
  const McPipeline *pipeline = applied->plan_set->own->pipeline;
  const McIspBackend *backend = applied->plan_set->own->output.isp.backend;
  const gchar *isp = inline_isp ? mc_inline_isp_backend_name (inline_isp)
      : backend                 ? backend->name
                                : NULL;
  g_autoptr (GPtrArray) lines = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 1; i < pipeline->n_hops; i++)
    g_ptr_array_add (lines,
        mc_describe_step (&(McStep){
            MC_STEP_LINK, .link = { pipeline->hops[i].link, TRUE } }));
  MC_FOREACH_VALUE (McStep, step, applied->steps) {
    if (step->kind != MC_STEP_LINK && !step->optional &&
        mc_pipeline_find_hop (pipeline, step->entity))
      g_ptr_array_add (lines, mc_describe_step (step));
  }
  if (isp)
    g_ptr_array_add (lines, g_strconcat ("isp: ", isp, NULL));
  g_ptr_array_add (lines, NULL);
  return g_strjoinv ("\n", (gchar **) lines->pdata);
}

/* A voice coil, as dw9714's, has power only while its node is open. A lens that
 * will not open does not stop the stream. */
static GPtrArray *
open_lenses (const McCamera *camera)
{
  GPtrArray *nodes =
      g_ptr_array_new_with_free_func ((GDestroyNotify) mc_node_unref);

  MC_FOREACH (McEntity, accessory, camera->entity->attached) {
    g_autofree gchar *path = accessory->function == MEDIA_ENT_F_FLASH
        ? NULL
        : mc_board_node_path (camera->board, accessory);
    McNode *node = path ? mc_node_open (path, NULL) : NULL;

    if (node)
      g_ptr_array_add (nodes, node);
  }
  return nodes;
}

static McInlineIsp *
open_inline_isp (const McPlan *plan, McSize input, const McOptions *options)
{
  const McPipelineHop *hop =
      options->isp == MC_ISP_NONE ? NULL : mc_plan_find_inline_isp (plan);

  return hop ? mc_inline_isp_new (plan->pipeline->board, hop->entity, input,
                   &plan->formats[hop - plan->pipeline->hops], &plan->output)
             : NULL;
}

static void
describe_stream (McSetup *setup, const McOptions *options, McTurn turn)
{
  const McPlan *plan = own_plan (setup);
  McNode *nodes[MC_MAX_HOPS];
  McSensorNodes sensor;
  McStreamView view = { 0 };

  setup->crop = options->crop;

  sensor = mc_pipeline_sensor_nodes (plan->pipeline, nodes);
  sensor.is_timed_by_blanking = plan->usual_rate.method == MC_RATE_BLANKING;
  if (setup->current.isp || mc_plan_find_inline_isp (plan))
    view = mc_stream_find_view (setup->camera, plan, setup->current.steps);
  sensor.lenses = setup->lenses = open_lenses (setup->camera);
  setup->stream = (McStream){ plan->output, plan->config.bounds,
    mc_turn_remainder (turn, setup->camera),
    mc_pipeline_end (plan->pipeline)->node, plan->pipeline->hops->node,
    .isp = setup->current.isp,
    .inline_isp = open_inline_isp (plan, view.isp_size, options),
    .sensor = mc_sensor_client_new (setup->camera, &sensor, options),
    .camera_id = setup->camera->id, .view = view.captured,
    .isp_input = view.isp_input };
  setup->stream.has_driven_isp = setup->stream.isp ||
      (setup->stream.inline_isp &&
          mc_inline_isp_backend_name (setup->stream.inline_isp));
  setup->stream.route =

      describe_applied (&setup->current, setup->stream.inline_isp);
  setup->has_turned = mc_flips_are_set (setup->camera);
  MC_LOG (SETUP, INFO, "applied:\n%s", setup->stream.route);
  close_idle_nodes (setup);
}

gboolean
mc_setup_apply (McSetup *setup, const McStreamRequest *request,
    const GPtrArray *others, GPtrArray *warnings, GError **error)
{
  McApplyContext context = { setup->camera, &setup->probes, &setup->refusals,
    setup->prepared, setup->applied, warnings, setup->cancelled };
  McNode *media = setup->camera->board->media;
  gboolean applied;

  /* A crop that is set while playing was measured in the frame that plays. */
  if (setup->last_output.format && !request->options.sensor_mode &&
      setup->last_output.signal.kind == MC_SIGNAL_NONE &&
      mc_stream_request_allows (request, &setup->last_output))
    context.frame = setup->last_frame;

  mc_setup_release (setup);
  if (!mc_lock_enter (media, setup->cancelled, error))
    return FALSE;
  context.turn =
      mc_turn_choose (setup->camera, &request->options, setup->has_turned);
  applied = mc_apply (&context, request, others, &setup->current, error);
  mc_lock_leave (media);
  if (!applied)
    return FALSE;

  describe_stream (setup, &request->options, context.turn);
  return TRUE;
}

gboolean
mc_setup_follow (McSetup *setup, const McStreamRequest *request,
    const McStreamFormat *leader, const gchar *node_path, GPtrArray *warnings)
{
  const McOptions *options = &request->options;
  const McFallback *fallback = NULL;
  McApplied *current = &setup->current;

  mc_setup_release (setup);
  while (!current->isp &&
      (fallback = mc_fallback_next_plain (fallback, options))) {
    const McIspBackend *backend = mc_fallback_isp (fallback, options);
    g_autoptr (McPlanSet) plan_set = backend
        ? mc_plan_follower (setup->camera, request, fallback, leader, node_path)
        : NULL;

    if (plan_set &&
        (current->isp = backend->open (&plan_set->own->output, NULL))) {
      current->steps = g_array_ref (plan_set->own->steps);
      current->plan_set = g_steal_pointer (&plan_set);
    }
  }
  if (!current->isp) {
    close_idle_nodes (setup);
    return FALSE;
  }

  MC_LOG (SETUP, INFO,
      "the node is busy, so this stream develops the frames of the one that "
      "has it");
  describe_stream (setup, options,
      mc_turn_choose (setup->camera, options, setup->has_turned));
  if (options->controls && options->controls->len)
    mc_setup_set_controls (setup, options, options->controls, warnings);
  return TRUE;
}

McCropChange
mc_setup_change_crop (McSetup *setup, McMargins crop)
{
  McIspStage *stage = &setup->stream.output.isp;
  McRect window;

  if (!memcmp (&crop, &setup->crop, sizeof crop))
    return MC_CROP_IS_APPLIED;
  if (!mc_plan_find_window (own_plan (setup), crop, &window) ||
      !stage->backend->move_window (setup->stream.isp, window))
    return MC_CROP_NEEDS_SET_UP;
  setup->crop = crop;
  stage->window = window;
  return MC_CROP_MOVES_WINDOW;
}

gboolean
mc_setup_set_strides (McSetup *setup, const guint32 *strides, GError **error)
{
  McPixFormat *output = &setup->stream.output.pix;
  const McPipelineHop *end = mc_pipeline_end (own_plan (setup)->pipeline);
  McStep *format =
      mc_steps_find (setup->current.steps, MC_STEP_NODE_FORMAT, end->entity);
  McPixFormat pix = format->pix;

  memcpy (pix.stride, strides, sizeof pix.stride);
  if (mc_video_try_format (end->node, &pix) ||
      memcmp (pix.stride, strides, pix.n_planes * sizeof *strides) != 0)
    return TRUE;

  /* The format may reset the node's crop and rate. */
  memcpy (format->pix.stride, strides, sizeof pix.stride);
  MC_FOREACH_VALUE (McStep, step, setup->current.steps) {
    if (step >= format && step->entity == format->entity &&
        !mc_step_apply (setup->camera->board, step, error))
      return FALSE;
  }
  memcpy (output->stride, format->pix.stride, sizeof pix.stride);
  memcpy (output->bytes, format->pix.bytes, sizeof pix.bytes);
  return TRUE;
}

static void
explain_refusal (const McSetup *setup, gint result, GError **error)
{
  const McPipelineHop *end = mc_pipeline_end (own_plan (setup)->pipeline);
  g_autofree gchar *difference = result == EPIPE || result == EINVAL
      ? mc_diagnose_start (setup->camera)
      : NULL;

  if (difference)
    mc_fail (error, MC_ERROR_SETTINGS, "\"%s\" would not start, because %s",
        end->entity->name, difference);
  else if (result == EBUSY)
    mc_fail (error, MC_ERROR_BUSY,
        "\"%s\" would not start: an entity linked to it is busy with another "
        "stream",
        end->entity->name);
  else
    mc_fail_errno (error, result,
        "\"%s\" (%s) would not start, though its links agree; dmesg may say "
        "why",
        end->entity->name, end->node->path);
}

gboolean
mc_setup_start (McSetup *setup, const McQueue *queue, GError **error)
{
  McNode *media = setup->camera->board->media;
  gint result;

  /* Another stream's half-made branch would fail the validation. */
  if (!mc_lock_enter (media, setup->cancelled, error))
    return FALSE;

  if ((result = mc_queue_set_streaming (queue, TRUE))) {
    explain_refusal (setup, result, error);
  } else {
    setup->last_output = setup->stream.output;
    setup->last_frame = setup->stream.camera_frame;
    mc_snapshot_forget (setup->applied);
    mc_snapshot_forget (setup->prepared);
    mc_refusals_clear (&setup->refusals);
  }
  mc_lock_leave (media);
  return !result;
}

void
mc_setup_reject (McSetup *setup, const GError *reason)
{
  MC_LOG (SETUP, INFO, "the applied plan is rejected: %s", reason->message);
  mc_refusals_add_start (
      &setup->refusals, setup->current.plan_set, setup->current.steps, reason);
  mc_setup_release (setup);
  mc_probe_cache_clear (&setup->probes);
}

void
mc_setup_release (McSetup *setup)
{
  McBoard *board = setup->camera->board;

  g_clear_pointer (&setup->controls, g_array_unref);
  if (!setup->current.plan_set)
    return;
  g_clear_pointer (&setup->stream.sensor, mc_sensor_client_free);
  g_clear_pointer (&setup->stream.inline_isp, mc_inline_isp_free);
  if (setup->current.isp)
    setup->stream.output.isp.backend->close (
        g_steal_pointer (&setup->current.isp));
  g_clear_pointer (&setup->lenses, g_ptr_array_unref);
  if ((!mc_snapshot_is_empty (setup->applied) ||
          mc_flips_are_set (setup->camera)) &&
      mc_lock_enter (board->media, NULL, NULL)) {
    mc_board_refresh (board, NULL);
    mc_snapshot_restore (setup->applied);
    mc_snapshot_restore (setup->prepared);
    mc_flips_restore (setup->camera);
    mc_lock_leave (board->media);
  }
  mc_snapshot_forget (setup->applied);
  mc_snapshot_forget (setup->prepared);
  mc_lock_release_pads (board->media);
  g_clear_pointer (&setup->current.plan_set, mc_plan_set_free);
  g_clear_pointer (&setup->current.steps, g_array_unref);
  g_clear_pointer (&setup->stream.route, g_free);
  /* Modes that were probed while streaming are incomplete, and other flips give
   * other codes. */
  mc_probe_cache_drop_modes (&setup->probes);
  if (setup->has_turned)
    mc_probe_cache_clear (&setup->probes);
  close_idle_nodes (setup);
}
