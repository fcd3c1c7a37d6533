/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows a camera's virtual channel from deserialiser to receiver. */
#include "channel.h"

#include "graph/route.h"

#define N_CHANNELS 4U
#define MAX_CHANNELS 64U

/* Its place among the pads of its side. */
static guint
ordinal (const McPad *pad)
{
  guint count = 0;

  MC_FOREACH (McPad, other, pad->entity->pads)
    count += other->index < pad->index &&
        mc_pad_is_source (other) == mc_pad_is_source (pad);
  return count % MAX_CHANNELS;
}

static const McLink *
fixed_input (const McPad *pad)
{
  const McLink *link = mc_pad_is_sink (pad) ? mc_pad_enabled_link (pad) : NULL;

  return link && mc_link_is_immutable (link) &&
          link->source->entity->kind == MC_ENTITY_SUBDEV
      ? link
      : NULL;
}

static gboolean
shows_routing (McBoard *board, const McEntity *entity)
{
  const McNode *node = mc_board_node (board, entity);

  return node && node->has_streams;
}

/* Several cameras that cannot be switched off, and one way out: max9286. */
static gboolean
is_multiplexed (const McPad *sink)
{
  const McEntity *entity = sink->entity;
  const McLink *own = fixed_input (sink);

  if (!own || mc_entity_count_pads (entity, mc_pad_is_source) != 1)
    return FALSE;

  MC_FOREACH (McPad, pad, entity->pads) {
    if (fixed_input (pad) &&
        fixed_input (pad)->source->entity != own->source->entity)
      return TRUE;
  }
  return mc_entity_count_pads (entity, mc_pad_is_sink) >= N_CHANNELS;
}

/* One way in, and a source pad for each channel: rcar-csi2, camss's CSID. */
static gboolean
demultiplexes (const McEntity *entity)
{
  return entity->kind == MC_ENTITY_SUBDEV &&
      mc_entity_count_pads (entity, mc_pad_is_sink) == 1 &&
      mc_entity_count_pads (entity, mc_pad_is_source) >= N_CHANNELS &&
      entity->function != MEDIA_ENT_F_PROC_VIDEO_ISP &&
      entity->function != MEDIA_ENT_F_PROC_VIDEO_SCALER;
}

gboolean
mc_channel_follow (McPipelineHop *hop, gboolean is_pinned, GError **error)
{
  gboolean is_routed = hop->node && hop->node->has_streams;

  if (!hop->sink)
    return TRUE;

  hop->sink_channel = hop->source_channel = hop[-1].source_channel;
  hop->is_multiplexed = hop[-1].is_multiplexed;
  if (hop->sink_channel && (!hop->source || is_routed))
    return mc_fail (error, MC_ERROR_SETTINGS,
        "The camera is sent on virtual channel %u, and \"%s\" shows no way to "
        "choose one, so it would capture another camera",
        hop->sink_channel, hop->entity->name);
  if (!hop->source || is_routed)
    return TRUE;

  if (is_multiplexed (hop->sink)) {
    hop->multiplexes = hop->is_multiplexed = TRUE;
    hop->source_channel = ordinal (hop->sink);
  } else if (demultiplexes (hop->entity)) {
    if (ordinal (hop->source) != hop->sink_channel &&
        (hop->is_multiplexed || !is_pinned))
      return mc_fail (error, MC_ERROR_SETTINGS,
          "The camera is sent on virtual channel %u, but \"%s\":%u carries "
          "channel %u",
          hop->sink_channel, hop->entity->name, hop->source->index,
          ordinal (hop->source));
    hop->source_channel = 0;
    hop->is_multiplexed = FALSE;
  }
  return TRUE;
}

guint64
mc_channels_of_camera (McBoard *board, McEntity *camera)
{
  g_autoptr (GPtrArray) starts = g_ptr_array_new ();
  g_autofree guint *distances = NULL;
  guint64 channels = 0;

  g_ptr_array_add (starts, camera);
  distances = mc_graph_distances (board->graph, starts, FALSE);
  MC_FOREACH (McLink, link, board->graph->links) {
    if (distances[link->source->entity->index] != G_MAXUINT &&
        is_multiplexed (link->sink) &&
        !shows_routing (board, link->sink->entity))
      channels |= G_GUINT64_CONSTANT (1) << ordinal (link->sink);
  }
  return channels ? channels : 1;
}

gboolean
mc_channels_leave_by (McBoard *board, guint64 channels, const McPad *source)
{
  return !demultiplexes (source->entity) || channels >> ordinal (source) & 1 ||
      shows_routing (board, source->entity);
}
