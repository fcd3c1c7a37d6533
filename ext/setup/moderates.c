/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads each mode's own rates. */
#include "moderates.h"

#include "kernel/lock.h"
#include "write/snapshot.h"
#include "write/step.h"

#define MAX_MEASURED_MODES 128U

static void
measure_mode (McProbe *probe, const McPipeline *pipeline,
    const McSensorConfig *config, McRateProof proof, McSnapshot *snapshot)
{
  McRates rates = mc_probe_rates (probe, pipeline, &config->format);
  g_autoptr (GArray) ranges = rates.ranges, steps = mc_steps_new ();
  /* Out of any sensor's reach, so that every link frequency is tried. */
  McFraction fastest = { G_MAXINT, 1 };

  if (!(rates.method == MC_RATE_BLANKING ? rates.estimated
                                         : rates.method == MC_RATE_BOTH &&
                  ranges->len && proof == MC_PROVE_LISTED_RATES_TOO))
    return;

  if (rates.method == MC_RATE_BOTH)
    fastest = g_array_index (ranges, McFractionRange, ranges->len - 1).max;
  mc_source_add_steps (mc_probe_source (probe, pipeline), config, steps);
  if (mc_pipeline_is_node_driven (pipeline))
    mc_steps_add (steps,
        (McStep){ MC_STEP_NODE_FORMAT, pipeline->hops->entity,
            .pix = { config->format.code, config->format.size,
                config->format.field } });
  mc_rates_add_step (&rates, config->sensor_crop,
      (McRateTarget){ rates.method, fastest, { fastest, fastest },
          rates.link_owner,
          .keeps_link = mc_options_find_control (
                            &probe->options, "link_frequency") != NULL },
      steps);
  MC_FOREACH_VALUE (McStep, step, steps) {
    mc_snapshot_save_for_step (snapshot, step);
    if (!mc_step_apply (pipeline->board, step, NULL) &&
        step->kind != MC_STEP_RATE)
      return;
    if (step->kind == MC_STEP_RATE &&
        (step->rate.reachable.max.num || step->rate.is_untimed))
      mc_probe_note_rates (
          probe, pipeline, &config->format, step->rate.reachable);
  }
}

static void
measure_modes (McProbe *probe, const McPipeline *pipeline, McRateProof proof)
{
  g_autoptr (McSnapshot) snapshot = mc_snapshot_new (pipeline->board);
  McSource *source = mc_probe_source (probe, pipeline);
  guint count = 0;

  MC_FOREACH_VALUE (McBusCode, entry, mc_source_codes (source)) {
    MC_FOREACH_VALUE (
        McSizeRange, range, mc_source_sizes (source, entry->code)) {
      McSensorConfig config;

      if (count++ < MAX_MEASURED_MODES &&
          mc_source_try (source, entry->code, range->max, NULL, &config))
        measure_mode (probe, pipeline, &config, proof, snapshot);
    }
  }
  mc_snapshot_restore (snapshot);
}

static gboolean
has_blanking (const McPipeline *pipeline)
{
  McNode *nodes[MC_MAX_HOPS];
  McTiming timing;
  gint result =
      mc_timing_read (mc_pipeline_sensor_nodes (pipeline, nodes).port, &timing);

  return !result || result == ERANGE;
}

void
mc_measure_rates (McProbe *probe, McRateProof proof)
{
  const McPipeline *pipeline = probe->pipelines->pdata[0];
  McNode *media = pipeline->board->media;
  g_autoptr (McUsage) usage = NULL;

  /* Estimates will do, so this does not wait for another set-up. */
  if (pipeline->n_sensor_hops > 1 || pipeline->hops->node->read_only ||
      !has_blanking (pipeline) || !mc_lock_enter (media, &(gint){ TRUE }, NULL))
    return;

  usage = mc_usage_read (probe->camera);
  if (!mc_usage_has_camera (usage, probe->camera))
    measure_modes (probe, pipeline, proof);
  mc_lock_leave (media);
}
