/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a camera's pipelines, and notices when they go stale. */
#include "probe.h"

#include <string.h>

#include "kernel/control.h"
#include "channel.h"
#include "graph/lookup.h"

typedef struct
{
  const McPad *pad;
  guint32 code;
  McSize size;
  McFractionRange rates;
} MeasuredMode;

static GByteArray *
take_fingerprint (const McProbe *probe)
{
  static const guint32 layout_controls[] = { V4L2_CID_HFLIP, V4L2_CID_VFLIP,
    V4L2_CID_ROTATE };
  McBoard *board = probe->camera->board;
  McNode *front = mc_board_node (board, mc_camera_front (probe->camera));
  McSignal present = probe->signal.kind == MC_SIGNAL_NONE
      ? probe->signal
      : mc_input_get (front);
  guint8 is_locked = (guint8) mc_signal_equal (&present, &probe->signal);
  GByteArray *print = g_byte_array_append (g_byte_array_new (), &is_locked, 1);

  MC_FOREACH (McLink, link, board->graph->links)
    g_byte_array_append (
        print, &(guint8){ (guint8) mc_link_is_enabled (link) }, 1);
  for (guint i = 0; i < G_N_ELEMENTS (layout_controls); i++) {
    gint64 value;

    mc_control_get (front, &(McControl){ .id = layout_controls[i] }, &value);
    g_byte_array_append (print, (const guint8 *) &value, sizeof value);
  }
  MC_FOREACH (McPipeline, pipeline, probe->pipelines) {
    for (const McPipelineHop *hop = pipeline->hops;
         hop < mc_pipeline_end (pipeline); hop++) {
      g_autoptr (GArray) routing =
          hop->routing ? mc_subdev_get_routing (hop->node, MC_ACTIVE) : NULL;

      if (routing)
        g_byte_array_append (print, (const guint8 *) routing->data,
            routing->len * (guint) sizeof (McInnerRoute));
    }
  }
  return print;
}

typedef struct
{
  McBoard *board;
  guint64 channels;
} LinkFilter;

static gboolean
may_follow (const McLink *in, const McLink *out, gpointer data)
{
  const LinkFilter *filter = data;

  /* An immutable link that is off stays off. */
  if ((mc_link_is_immutable (out) && !mc_link_is_enabled (out)) ||
      (in &&
          !mc_channels_leave_by (filter->board, filter->channels, out->source)))
    return FALSE;
  return out->sink->entity->kind != MC_ENTITY_VIDEO ||
      mc_board_is_capture (filter->board, out->sink->entity);
}

static gboolean
is_pinned (const McOptions *options)
{
  return options->capture || options->via;
}

static void
add_pipeline (
    McProbe *probe, const McHop *hops, guint n_hops, const McUsage *usage)
{
  McPipeline *pipeline = mc_pipeline_new (probe->camera->board, hops, n_hops,
      (McPipelineTerms){ is_pinned (&probe->options),
          usage ? mc_usage_planned_routing (usage) : NULL, probe->examined },
      probe->obstacle ? NULL : &probe->obstacle);

  if (pipeline &&
      (!usage ||
          mc_usage_admit (
              usage, pipeline, probe->conflict ? NULL : &probe->conflict)))
    g_ptr_array_add (probe->pipelines, pipeline);
  else if (pipeline)
    mc_pipeline_free (pipeline);
}

static gboolean
explain_no_pipeline (McProbe *probe, guint n_routes, GError **error)
{
  const McCamera *camera = probe->camera;
  const gchar *name = camera->entity->name;

  if (!mc_board_check_health (camera->board, error))
    return FALSE;
  if (probe->conflict || probe->obstacle) {
    g_propagate_error (error,
        g_error_copy (probe->conflict ? probe->conflict : probe->obstacle));
    return FALSE;
  }
  if (!mc_camera_front (camera)->number)
    return mc_fail (error, MC_ERROR_NOT_FOUND,
        "\"%s\" has no device node. Its receiver is probably still waiting for "
        "another driver (see dmesg)",
        name);
  if (is_pinned (&probe->options))
    return mc_fail (error, MC_ERROR_SETTINGS,
        "No route from \"%s\" fits the capture and via properties", name);
  if (n_routes)
    return mc_fail (error, MC_ERROR_SETTINGS,
        "No entity will route \"%s\" to a capture node", name);
  if (camera->has_route)
    return mc_fail (error, MC_ERROR_LIMIT,
        "\"%s\" has no route to a video capture node within the limit of %u "
        "entities",
        name, MC_MAX_HOPS);
  return mc_fail (error, MC_ERROR_NOT_FOUND,
      "\"%s\" is linked to no capture node. Check that every driver of the "
      "chain has probed (dmesg)",
      name);
}

GPtrArray *
mc_probe_list_routes (
    const McCamera *camera, const McOptions *options, GError **error)
{
  g_autoptr (GPtrArray) via = g_ptr_array_new (), routes = NULL;
  LinkFilter links = { camera->board,
    is_pinned (options)
        ? G_MAXUINT64
        : mc_channels_of_camera (camera->board, camera->entity) };
  McRouteFilter filter = { .via = via, .allows = may_follow, .data = &links };

  if (options->capture &&
      !(filter.capture = mc_board_find_named (
            camera->board, "capture", options->capture, TRUE, error)))
    return NULL;
  if (!mc_board_parse_via (camera->board, options->via, via, error))
    return NULL;

  routes = mc_routes_sample (camera->board->graph, camera->entity, &filter);
  if (routes->len || links.channels == G_MAXUINT64)
    return g_steal_pointer (&routes);

  /* The other channels' routes will say what is wrong with them. */
  links.channels = G_MAXUINT64;
  return mc_routes_sample (camera->board->graph, camera->entity, &filter);
}

static gboolean
find_pipelines (McProbe *probe, const GPtrArray *routes, const McUsage *usage,
    GError **error)
{
  const McCamera *camera = probe->camera;

  if (probe->options.device) {
    g_autofree gchar *path =
        g_canonicalize_filename (probe->options.device, NULL);

    probe->named_node = mc_board_find_entity (camera->board, path);
  }
  if (probe->named_node && probe->named_node->kind != MC_ENTITY_VIDEO)
    probe->named_node = NULL;

  MC_FOREACH (McRoute, route, routes) {
    if (!camera->driving_node)
      add_pipeline (probe, route->hops, route->n_hops, usage);
    else if (probe->pipelines->len == 0)
      add_pipeline (
          probe, &(McHop){ .entity = mc_route_end (route) }, 1, usage);
  }
  return probe->pipelines->len > 0 ||
      explain_no_pipeline (probe, routes->len, error);
}

static gboolean
detect (const McCamera *camera, const McOptions *options, McSignal *signal,
    GError **error)
{
  *signal = mc_camera_expect_standard (camera, options->standard);
  return signal->kind != MC_SIGNAL_NONE ||
      mc_camera_detect (camera, options->standard, signal, error);
}

McProbe *
mc_probe_new_for_routes (const McCamera *camera, const McOptions *options,
    const GPtrArray *routes, const McUsage *usage, GError **error)
{
  g_autoptr (McProbe) probe = g_new0 (McProbe, 1);

  probe->camera = camera;
  probe->options = mc_options_copy (options);
  probe->pipelines =
      g_ptr_array_new_with_free_func ((GDestroyNotify) mc_pipeline_free);
  probe->answers = mc_answers_new ();
  probe->rate_facts = mc_rate_facts_new ();
  probe->examined =
      g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_array_unref);
  probe->measured = g_array_new (FALSE, FALSE, sizeof (MeasuredMode));
  probe->sources =
      g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) mc_source_free);
  if (!mc_sensor_mode_parse (options->sensor_mode, &probe->forced, error) ||
      !find_pipelines (probe, routes, usage, error))
    return NULL;

  probe->forced.pixel_aspect = options->pixel_aspect;
  detect (camera, options, &probe->signal, &probe->no_signal);
  probe->fingerprint = take_fingerprint (probe);
  return g_steal_pointer (&probe);
}

McProbe *
mc_probe_new (const McCamera *camera, const McOptions *options,
    const McUsage *usage, GError **error)
{
  g_autoptr (GPtrArray) routes = mc_probe_list_routes (camera, options, error);

  return routes
      ? mc_probe_new_for_routes (camera, options, routes, usage, error)
      : NULL;
}

void
mc_probe_free (McProbe *probe)
{
  g_hash_table_unref (probe->sources);
  mc_answers_free (probe->answers);
  mc_rate_facts_free (probe->rate_facts);
  g_hash_table_unref (probe->examined);
  g_array_unref (probe->measured);
  g_ptr_array_unref (probe->pipelines);
  g_clear_pointer (&probe->fingerprint, g_byte_array_unref);
  g_clear_error (&probe->no_signal);
  g_clear_error (&probe->conflict);
  g_clear_error (&probe->obstacle);
  mc_options_clear (&probe->options);
  g_free (probe);
}

static gboolean
is_undisturbed (const McPipeline *pipeline, const McUsage *usage)
{
  McPipeline copy = *pipeline;

  for (guint i = 0; i < pipeline->n_hops; i++) {
    if (pipeline->hops[i].try_support == MC_TRY_BUSY)
      return FALSE;
  }
  return !pipeline->n_shared &&
      (!usage || (mc_usage_admit (usage, &copy, NULL) && !copy.n_shared));
}

gboolean
mc_probe_is_current (
    const McProbe *probe, const McOptions *options, const McUsage *usage)
{
  g_autoptr (GByteArray) print = NULL;
  McSignal signal;

  if (probe->conflict || probe->no_signal ||
      !mc_options_probe_alike (options, &probe->options))
    return FALSE;

  MC_FOREACH (McPipeline, pipeline, probe->pipelines) {
    if (!is_undisturbed (pipeline, usage))
      return FALSE;
  }
  print = take_fingerprint (probe);
  return print->len == probe->fingerprint->len &&
      memcmp (print->data, probe->fingerprint->data, print->len) == 0 &&
      detect (probe->camera, options, &signal, NULL) &&
      mc_signal_equal (&signal, &probe->signal);
}

gboolean
mc_probe_passes (const McProbe *probe, const McRoute *route)
{
  McPipeline *pipeline;

  if (probe->camera->driving_node)
    return TRUE;
  pipeline = mc_pipeline_new (probe->camera->board, route->hops, route->n_hops,
      (McPipelineTerms){ is_pinned (&probe->options), NULL, probe->examined },
      NULL);
  if (pipeline)
    mc_pipeline_free (pipeline);
  return pipeline != NULL;
}

McSource *
mc_probe_source (McProbe *probe, const McPipeline *pipeline)
{
  gpointer key =
      pipeline->n_shared ? (gpointer) pipeline : pipeline->hops->source;
  McSource *source = g_hash_table_lookup (probe->sources, key);

  if (!source)
    g_hash_table_insert (probe->sources, key,
        source = mc_source_new (pipeline, &probe->signal, probe->forced));
  mc_pipeline_enter (pipeline);
  return source;
}

McSize
mc_probe_largest_frame (const McProbe *probe, const McPipeline *pipeline)
{
  McNode *node = mc_pipeline_end (pipeline)->node;

  /* A driver that lacks the fourcc answers with one of its own. */
  return probe->pipelines->len > 1 && node
      ? mc_capture_limits (node, V4L2_PIX_FMT_YUYV, V4L2_FIELD_NONE).max
      : (McSize){ 0 };
}

/* The order of a mosaic costs no time. */
static gboolean
are_timed_alike (guint32 code, guint32 other)
{
  const McFormat *a = mc_format_from_code (code),
                 *b = mc_format_from_code (other);

  return code == other ||
      (a && b && mc_code_is_bayer (code) && mc_code_is_bayer (other) &&
          a->depth == b->depth);
}

static const MeasuredMode *
find_measured (
    const McProbe *probe, const McPipeline *pipeline, const McBusFormat *mode)
{
  MC_FOREACH_VALUE (MeasuredMode, known, probe->measured) {
    if (known->pad == pipeline->hops->source &&
        are_timed_alike (known->code, mode->code) &&
        mc_size_equal (known->size, mode->size))
      return known;
  }
  return NULL;
}

void
mc_probe_forget_timing (McProbe *probe)
{
  mc_rate_facts_free (probe->rate_facts);
  probe->rate_facts = mc_rate_facts_new ();
}

McRates
mc_probe_rates (
    const McProbe *probe, const McPipeline *pipeline, const McBusFormat *mode)
{
  McRates rates = mc_rates_list (
      probe->rate_facts, pipeline, &probe->signal, mode->code, mode->size);
  const MeasuredMode *known = rates.method == MC_RATE_FIXED
      ? NULL
      : find_measured (probe, pipeline, mode);

  if (known || pipeline->n_sensor_hops > 1)
    rates.ceiling = 0;
  if (known && !known->rates.max.num && rates.method == MC_RATE_BLANKING) {
    rates.method = MC_RATE_FIXED;
    rates.estimated = FALSE;
    g_array_set_size (rates.ranges, 0);
  }
  if (known && known->rates.max.num) {
    rates.estimated = FALSE;
    g_array_set_size (rates.ranges, 0);
    g_array_append_vals (rates.ranges, &known->rates, 1);
  }
  return rates;
}

gboolean
mc_probe_note_rates (McProbe *probe, const McPipeline *pipeline,
    const McBusFormat *mode, McFractionRange reachable)
{
  MeasuredMode news = { pipeline->hops->source, mode->code, mode->size,
    reachable };

  /* On ccs the rates also depend on the binner and on the code that leaves it.
   */
  if (pipeline->n_sensor_hops > 1 || find_measured (probe, pipeline, mode))
    return FALSE;

  g_array_append_val (probe->measured, news);
  return TRUE;
}

gboolean
mc_probe_captures_raw (
    McProbe *probe, const McConversion *conversion, const McNodeFormat *stored)
{
  const McPipeline *pipeline = conversion->pipeline;
  const McFormat *format = stored->format;

  if (!mc_format_is_raw (format) || stored->emulated ||
      probe->signal.kind != MC_SIGNAL_NONE)
    return FALSE;
  if (mc_pipeline_is_node_driven (pipeline))
    return mc_format_is_sensor_data (format);
  if (conversion->family_changes ||
      mc_code_family (conversion->code) != format->family)
    return FALSE;

  /* Grey from a camera that has colour has had its curve already. */
  return format->family != MC_FAMILY_GREY ||
      mc_source_sends_counts (mc_probe_source (probe, pipeline));
}
