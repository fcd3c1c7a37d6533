/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Builds and queries a graph. */
#include "graph.h"

static void
pad_free (gpointer data)
{
  McPad *pad = data;

  g_ptr_array_unref (pad->links);
  g_free (pad);
}

static void
entity_free (gpointer data)
{
  McEntity *entity = data;

  g_ptr_array_unref (entity->pads);
  g_ptr_array_unref (entity->attached);
  g_free (entity->name);
  g_free (entity);
}

McGraph *
mc_graph_new (void)
{
  McGraph *graph = g_new0 (McGraph, 1);

  graph->entities = g_ptr_array_new_with_free_func (entity_free);
  graph->links = g_ptr_array_new_with_free_func (g_free);
  graph->by_id = g_hash_table_new (NULL, NULL);
  return graph;
}

void
mc_graph_free (McGraph *graph)
{
  g_hash_table_unref (graph->by_id);
  g_ptr_array_unref (graph->links);
  g_ptr_array_unref (graph->entities);
  g_free (graph->driver);
  g_free (graph->model);
  g_free (graph->bus_info);
  g_free (graph);
}

McEntity *
mc_graph_add_entity (McGraph *graph, guint32 id, gchar *name)
{
  McEntity *entity;

  if (mc_graph_entity (graph, id)) {
    g_free (name);
    return NULL;
  }

  entity = g_new0 (McEntity, 1);
  entity->id = id;
  entity->index = graph->entities->len;
  entity->name = name;
  entity->pads = g_ptr_array_new_with_free_func (pad_free);
  entity->attached = g_ptr_array_new ();
  g_ptr_array_add (graph->entities, entity);
  g_hash_table_insert (graph->by_id, GUINT_TO_POINTER (id), entity);
  return entity;
}

McEntity *
mc_graph_entity (const McGraph *graph, guint32 id)
{
  return g_hash_table_lookup (graph->by_id, GUINT_TO_POINTER (id));
}

McPad *
mc_entity_ensure_pad (McEntity *entity, guint index)
{
  while (index < MC_MAX_PADS && entity->pads->len <= index) {
    McPad *pad = g_new0 (McPad, 1);

    pad->entity = entity;
    pad->index = entity->pads->len;
    pad->links = g_ptr_array_new ();
    g_ptr_array_add (entity->pads, pad);
  }
  return mc_entity_pad (entity, index);
}

McPad *
mc_entity_pad (const McEntity *entity, guint index)
{
  return entity && index < entity->pads->len ? entity->pads->pdata[index]
                                             : NULL;
}

McLink *
mc_graph_link (const McPad *source, const McPad *sink)
{
  const McPad *sparser = source->links->len < sink->links->len ? source : sink;

  MC_FOREACH (McLink, link, sparser->links) {
    if (link->source == source && link->sink == sink)
      return link;
  }
  return NULL;
}

/* mtk-cam flags its video nodes' pads the wrong way round. Its links are right.
 */
static void
turn_lone_pad (McPad *pad, guint32 direction)
{
  if (pad->entity->kind == MC_ENTITY_VIDEO && pad->entity->pads->len == 1 &&
      pad->links->len == 0)
    pad->flags =
        (pad->flags & ~(guint32) (MEDIA_PAD_FL_SINK | MEDIA_PAD_FL_SOURCE)) |
        direction;
}

McLink *
mc_graph_add_link (McGraph *graph, McPad *source, McPad *sink, guint32 flags)
{
  McLink *link;

  /* No link reaches an internal pad. Intel's IPU4 uses the bit otherwise. */
  if (sink && sink->flags & MC_PAD_FL_INTERNAL) {
    MC_FOREACH (McEntity, entity, graph->entities) {
      MC_FOREACH (McPad, pad, entity->pads)
        pad->flags &= ~MC_PAD_FL_INTERNAL;
    }
  }

  if (source && sink) {
    turn_lone_pad (source, MEDIA_PAD_FL_SOURCE);
    turn_lone_pad (sink, MEDIA_PAD_FL_SINK);
  }
  if (!source || !sink || !mc_pad_is_source (source) || !mc_pad_is_sink (sink))
    return NULL;
  if ((link = mc_graph_link (source, sink)))
    return link;

  link = g_new (McLink, 1);
  *link = (McLink){ source, sink, flags };
  g_ptr_array_add (graph->links, link);
  g_ptr_array_add (source->links, link);
  g_ptr_array_add (sink->links, link);
  return link;
}

void
mc_entity_attach (McEntity *entity, McEntity *accessory)
{
  if (entity && accessory && entity != accessory &&
      !g_ptr_array_find (entity->attached, accessory, NULL))
    g_ptr_array_add (entity->attached, accessory);
}

gboolean
mc_entity_is_processor (const McEntity *entity)
{
  return entity->function >= MEDIA_ENT_F_PROC_VIDEO_COMPOSER &&
      entity->function <= MEDIA_ENT_F_PROC_VIDEO_ISP;
}

gboolean
mc_entity_is_accessory (const McEntity *entity)
{
  return entity->function == MEDIA_ENT_F_LENS ||
      entity->function == MEDIA_ENT_F_FLASH;
}

guint
mc_entity_count_pads (const McEntity *entity, gboolean (*test) (const McPad *))
{
  guint count = 0;

  MC_FOREACH (McPad, pad, entity->pads)
    count += test (pad) ? 1 : 0;
  return count;
}

gboolean
mc_pad_is_source (const McPad *pad)
{
  return (pad->flags & (MEDIA_PAD_FL_SOURCE | MEDIA_PAD_FL_SINK)) ==
      MEDIA_PAD_FL_SOURCE;
}

gboolean
mc_pad_is_sink (const McPad *pad)
{
  return pad->flags & MEDIA_PAD_FL_SINK &&
      (!(pad->flags & MC_PAD_FL_INTERNAL) ||
          pad->flags & MEDIA_PAD_FL_MUST_CONNECT);
}

gboolean
mc_pad_is_fed_by_subdev (const McPad *pad)
{
  MC_FOREACH (McLink, link, pad->links) {
    if (link->sink == pad && link->source->entity->kind == MC_ENTITY_SUBDEV)
      return TRUE;
  }
  return FALSE;
}

McLink *
mc_pad_enabled_link (const McPad *pad)
{
  MC_FOREACH (McLink, link, pad->links) {
    if (mc_link_is_enabled (link))
      return link;
  }
  return NULL;
}

gboolean
mc_link_is_enabled (const McLink *link)
{
  return (link->flags & MEDIA_LNK_FL_ENABLED) != 0;
}

gboolean
mc_link_is_immutable (const McLink *link)
{
  return (link->flags & MEDIA_LNK_FL_IMMUTABLE) != 0;
}
