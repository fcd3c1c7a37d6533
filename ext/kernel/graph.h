/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A media graph as plain data, from a device or from a dump. The graph is the
 * caller's, and owns its entities, pads and links. */
#pragma once

#include <sys/types.h>

#include "base/types.h"

#define MC_MAX_ENTITIES 8192U
#define MC_MAX_PADS 1024U /* of one entity */
#define MC_MAX_LINKS 131072U

typedef enum
{
  MC_ENTITY_OTHER, /* connectors, ALSA, DVB, framebuffers */
  MC_ENTITY_SUBDEV,
  MC_ENTITY_VIDEO,
} McEntityKind;

typedef struct
{
  guint32 id;
  guint index; /* in McGraph.entities */
  gchar *name;
  McEntityKind kind;
  guint32 function, flags, group_id;
  dev_t number; /* 0 if it has no device node */
  GPtrArray *pads; /* McPad */
  GPtrArray *attached; /* McEntity: its lens and flash */
} McEntity;

typedef struct
{
  McEntity *entity;
  guint index;
  guint32 flags;
  GPtrArray *links; /* McLink */
} McPad;

typedef struct
{
  McPad *source, *sink;
  guint32 flags;
} McLink;

typedef struct
{
  gchar *driver, *model, *bus_info;
  guint32 hw_revision;
  GPtrArray *entities; /* McEntity */
  GPtrArray *links; /* McLink */
  GHashTable *by_id;
} McGraph;

McGraph *mc_graph_new (void);
void mc_graph_free (McGraph *graph);

/* Takes name. Returns NULL if the id is in use. */
McEntity *mc_graph_add_entity (McGraph *graph, guint32 id, gchar *name);
McEntity *mc_graph_entity (const McGraph *graph, guint32 id);
/* Adds pads as needed. Returns NULL if the index is past the limit. */
McPad *mc_entity_ensure_pad (McEntity *entity, guint index);
McPad *mc_entity_pad (const McEntity *entity, guint index);
/* Returns NULL unless the pads are a source and a sink. */
McLink *mc_graph_add_link (
    McGraph *graph, McPad *source, McPad *sink, guint32 flags);
McLink *mc_graph_link (const McPad *source, const McPad *sink);
void mc_entity_attach (McEntity *entity, McEntity *accessory);

gboolean mc_entity_is_accessory (const McEntity *entity);

/* Whether its function is to change the picture. */
gboolean mc_entity_is_processor (const McEntity *entity);
guint mc_entity_count_pads (
    const McEntity *entity, gboolean (*test) (const McPad *));
gboolean mc_pad_is_source (const McPad *pad);
/* Internal sink pads, which no link can reach, do not count. */
gboolean mc_pad_is_sink (const McPad *pad);
gboolean mc_pad_is_fed_by_subdev (const McPad *pad);
McLink *mc_pad_enabled_link (const McPad *pad);
gboolean mc_link_is_enabled (const McLink *link);
gboolean mc_link_is_immutable (const McLink *link);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McGraph, mc_graph_free)
