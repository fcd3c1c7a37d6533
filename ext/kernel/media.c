/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a graph by either of the kernel's APIs, and switches links. */
#include "media.h"

#include <sys/sysmacros.h>

#define MAX_TOPOLOGY_READS 8

typedef struct
{
  struct media_v2_topology counts;
  struct media_v2_entity *entities;
  struct media_v2_interface *interfaces;
  struct media_v2_pad *pads;
  struct media_v2_link *links;
} Topology;

static void
topology_clear (Topology *topology)
{
  g_clear_pointer (&topology->entities, g_free);
  g_clear_pointer (&topology->interfaces, g_free);
  g_clear_pointer (&topology->pads, g_free);
  g_clear_pointer (&topology->links, g_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Topology, topology_clear)

static gboolean
is_within_limits (const struct media_v2_topology *counts)
{
  return counts->num_entities <= MC_MAX_ENTITIES &&
      counts->num_interfaces <= MC_MAX_ENTITIES &&
      counts->num_pads <= MC_MAX_LINKS && counts->num_links <= MC_MAX_LINKS;
}

/* E2BIG stands for a graph past the limits. */
static gint
fetch_topology (McNode *media, Topology *topology)
{
  for (guint reads = 0; reads < MAX_TOPOLOGY_READS; reads++) {
    struct media_v2_topology room = { 0 }, *counts = &topology->counts;
    gint result = mc_node_call (media, MEDIA_IOC_G_TOPOLOGY, &room);

    if (result)
      return result;
    if (!is_within_limits (&room))
      return E2BIG;

    topology_clear (topology);
    topology->entities = g_new0 (struct media_v2_entity, room.num_entities + 1);
    topology->interfaces =
        g_new0 (struct media_v2_interface, room.num_interfaces + 1);
    topology->pads = g_new0 (struct media_v2_pad, room.num_pads + 1);
    topology->links = g_new0 (struct media_v2_link, room.num_links + 1);
    *counts = room;
    counts->ptr_entities = (guintptr) topology->entities;
    counts->ptr_interfaces = (guintptr) topology->interfaces;
    counts->ptr_pads = (guintptr) topology->pads;
    counts->ptr_links = (guintptr) topology->links;

    result = mc_node_call (media, MEDIA_IOC_G_TOPOLOGY, counts);
    if (result && result != ENOSPC)
      return result;
    if (!result && counts->topology_version == room.topology_version &&
        counts->num_entities <= room.num_entities &&
        counts->num_interfaces <= room.num_interfaces &&
        counts->num_pads <= room.num_pads &&
        counts->num_links <= room.num_links)
      return 0;
  }
  return EAGAIN;
}

static McEntityKind
kind_of_function (guint32 function)
{
  switch (function) {
    case MEDIA_ENT_F_IO_V4L:
      return MC_ENTITY_VIDEO;
    case MC_ENT_F_CONN_RF:
    case MC_ENT_F_CONN_SVIDEO:
    case MC_ENT_F_CONN_COMPOSITE:
    case MEDIA_ENT_F_TUNER:
    case MEDIA_ENT_F_IF_VID_DECODER:
    case MEDIA_ENT_F_IF_AUD_DECODER:
      return MC_ENTITY_OTHER;
    default:
      /* Digital TV, I/O and audio functions lie below the video ones. */
      if (function != MEDIA_ENT_F_UNKNOWN &&
          function < MEDIA_ENT_F_PROC_VIDEO_COMPOSER)
        return MC_ENTITY_OTHER;
      return (function & ~0xffffU) == MEDIA_ENT_F_OLD_BASE ? MC_ENTITY_OTHER
                                                           : MC_ENTITY_SUBDEV;
  }
}

static void
add_interface (McEntity *entity, const struct media_v2_interface *interface)
{
  if (!entity || !interface)
    return;

  if (interface->intf_type == MEDIA_INTF_T_V4L_SUBDEV)
    entity->kind = MC_ENTITY_SUBDEV;
  else if (interface->intf_type != MEDIA_INTF_T_V4L_VIDEO ||
      entity->kind != MC_ENTITY_VIDEO)
    return;
  entity->number = makedev (interface->devnode.major, interface->devnode.minor);
}

static gint
read_topology (McNode *media, McGraph *graph)
{
  g_autoptr (GHashTable) pads = g_hash_table_new (NULL, NULL);
  g_autoptr (GHashTable) interfaces = g_hash_table_new (NULL, NULL);
  g_auto (Topology) topology = { 0 };
  gint result = fetch_topology (media, &topology);

  if (result)
    return result;

  for (guint i = 0; i < topology.counts.num_entities; i++) {
    const struct media_v2_entity *found = &topology.entities[i];
    McEntity *entity = mc_graph_add_entity (
        graph, found->id, mc_text_from_field (found->name, sizeof found->name));

    if (entity) {
      entity->function = found->function;
      entity->flags = found->flags;
      entity->kind = kind_of_function (found->function);
    }
  }

  for (guint i = 0; i < topology.counts.num_pads; i++) {
    const struct media_v2_pad *found = &topology.pads[i];
    McEntity *entity = mc_graph_entity (graph, found->entity_id);
    McPad *pad = entity ? mc_entity_ensure_pad (entity, found->index) : NULL;

    if (pad) {
      pad->flags = found->flags;
      g_hash_table_insert (pads, GUINT_TO_POINTER (found->id), pad);
    }
  }

  for (guint i = 0; i < topology.counts.num_interfaces; i++)
    g_hash_table_insert (interfaces,
        GUINT_TO_POINTER (topology.interfaces[i].id), &topology.interfaces[i]);

  for (guint i = 0; i < topology.counts.num_links; i++) {
    const struct media_v2_link *link = &topology.links[i];
    gpointer source = GUINT_TO_POINTER (link->source_id),
             sink = GUINT_TO_POINTER (link->sink_id);
    guint32 type = link->flags & MC_LNK_FL_LINK_TYPE;

    if (type == MEDIA_LNK_FL_DATA_LINK)
      mc_graph_add_link (graph, g_hash_table_lookup (pads, source),
          g_hash_table_lookup (pads, sink), link->flags);
    else if (type == MEDIA_LNK_FL_INTERFACE_LINK)
      add_interface (mc_graph_entity (graph, link->sink_id),
          g_hash_table_lookup (interfaces, source));
    else if (type == MEDIA_LNK_FL_ANCILLARY_LINK)
      mc_entity_attach (mc_graph_entity (graph, link->source_id),
          mc_graph_entity (graph, link->sink_id));
  }
  return 0;
}

/* Appends the entity's outgoing links to links. */
static gint
enumerate_pads (McNode *media, McEntity *entity,
    const struct media_entity_desc *found, GArray *links)
{
  g_autofree struct media_pad_desc *pads =
      g_new0 (struct media_pad_desc, found->pads + 1U);
  guint first = links->len;
  struct media_links_enum request = { .entity = found->id, .pads = pads };
  gint result;

  if (found->pads > MC_MAX_PADS || first + found->links > MC_MAX_LINKS)
    return E2BIG;

  g_array_set_size (links, first + found->links);
  if (found->links)
    request.links = &g_array_index (links, struct media_link_desc, first);
  result = mc_node_call (media, MEDIA_IOC_ENUM_LINKS, &request);
  for (guint i = 0; !result && i < found->pads; i++)
    mc_entity_ensure_pad (entity, i)->flags = pads[i].flags;
  return result;
}

static gint
enumerate_entities (McNode *media, McGraph *graph)
{
  g_autoptr (GArray) links =
      g_array_new (FALSE, TRUE, sizeof (struct media_link_desc));
  guint32 id = 0;

  for (;;) {
    struct media_entity_desc found = { .id = id | MEDIA_ENT_ID_FLAG_NEXT };
    gint result = mc_node_call (media, MEDIA_IOC_ENUM_ENTITIES, &found);
    McEntity *entity;

    if (result == EINVAL)
      break;
    if (result)
      return result;
    if (graph->entities->len == MC_MAX_ENTITIES)
      return E2BIG;

    entity = mc_graph_add_entity (
        graph, found.id, mc_text_from_field (found.name, sizeof found.name));
    if (!entity)
      break;
    id = found.id;
    entity->function = found.type;
    entity->flags = found.flags;
    entity->kind = found.flags & MEDIA_ENT_FL_CONNECTOR
        ? MC_ENTITY_OTHER
        : kind_of_function (found.type);
    if (entity->kind != MC_ENTITY_OTHER)
      entity->number = makedev (found.dev.major, found.dev.minor);
    if ((result = enumerate_pads (media, entity, &found, links)))
      return result;
  }

  MC_FOREACH_VALUE (struct media_link_desc, link, links) {
    McEntity *source = mc_graph_entity (graph, link->source.entity);
    McEntity *sink = mc_graph_entity (graph, link->sink.entity);

    if ((link->flags & MC_LNK_FL_LINK_TYPE) == MEDIA_LNK_FL_ANCILLARY_LINK)
      mc_entity_attach (source, sink);
    else
      mc_graph_add_link (graph, mc_entity_pad (source, link->source.index),
          mc_entity_pad (sink, link->sink.index), link->flags);
  }
  return 0;
}

/* Only the older enumeration carries the group. */
static guint32
read_group (McNode *media, McEntity *entity)
{
  struct media_entity_desc found = { .id = entity->id };

  if (!entity->group_id &&
      !mc_node_call (media, MEDIA_IOC_ENUM_ENTITIES, &found))
    entity->group_id = found.group_id;
  return entity->group_id;
}

static void
attach_by_group (McNode *media, McGraph *graph)
{
  MC_FOREACH (McEntity, accessory, graph->entities) {
    if (!mc_entity_is_accessory (accessory) || !read_group (media, accessory))
      continue;

    MC_FOREACH (McEntity, sensor, graph->entities) {
      if (sensor->function == MEDIA_ENT_F_CAM_SENSOR &&
          read_group (media, sensor) == accessory->group_id)
        mc_entity_attach (sensor, accessory);
    }
  }
}

McGraph *
mc_media_read_graph (McNode *media, GError **error)
{
  g_autoptr (McGraph) graph = mc_graph_new ();
  struct media_device_info info = { 0 };
  gint result = mc_node_call (media, MEDIA_IOC_DEVICE_INFO, &info);

  if (!result) {
    /* Before Linux 4.19, G_TOPOLOGY lacks pad indices and entity flags. */
    result = MEDIA_V2_PAD_HAS_INDEX (info.media_version)
        ? read_topology (media, graph)
        : ENOTTY;
    if (result == ENOTTY)
      result = enumerate_entities (media, graph);
  }
  if (result == E2BIG) {
    mc_fail (error, MC_ERROR_LIMIT,
        "The graph of %s is past the limit of %u entities, %u pads on one "
        "entity or %u links",
        media->path, MC_MAX_ENTITIES, MC_MAX_PADS, MC_MAX_LINKS);
    return NULL;
  }
  if (result) {
    mc_fail_errno (error, result, "Cannot read the graph of %s", media->path);
    return NULL;
  }

  graph->driver = mc_text_from_field (info.driver, sizeof info.driver);
  graph->model = mc_text_from_field (info.model, sizeof info.model);
  graph->bus_info = mc_text_from_field (info.bus_info, sizeof info.bus_info);
  graph->hw_revision = info.hw_revision;
  attach_by_group (media, graph);
  return g_steal_pointer (&graph);
}

static gboolean
is_same_pad (const McPad *a, const McPad *b)
{
  return a->entity->id == b->entity->id && a->index == b->index;
}

gboolean
mc_media_refresh_links (McNode *media, McGraph *graph, GError **error)
{
  g_autoptr (McGraph) now = mc_media_read_graph (media, error);
  gboolean same;

  if (!now)
    return FALSE;

  same = now->links->len == graph->links->len;
  for (guint i = 0; same && i < now->links->len; i++) {
    const McLink *fresh = now->links->pdata[i];
    McLink *link = graph->links->pdata[i];

    same = is_same_pad (link->source, fresh->source) &&
        is_same_pad (link->sink, fresh->sink);
    if (same)
      link->flags = fresh->flags;
  }
  return same ||
      mc_fail (error, MC_ERROR_NOT_FOUND,
          "Entities of %s have come or gone since it was opened", media->path);
}

gint
mc_media_set_link (McNode *media, McLink *link, gboolean enable)
{
  guint32 flags = (link->flags & ~(guint32) MEDIA_LNK_FL_ENABLED) |
      (enable ? MEDIA_LNK_FL_ENABLED : 0);
  struct media_link_desc request = {
    .source = { .entity = link->source->entity->id,
        .index = (guint16) link->source->index },
    .sink = { .entity = link->sink->entity->id,
        .index = (guint16) link->sink->index },
    .flags = flags,
  };
  gint result = mc_node_call (media, MEDIA_IOC_SETUP_LINK, &request);

  if (!result)
    link->flags = flags;
  return result;
}
