/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The media node. */
#include "private.h"

/* Ids of pads and interfaces follow from their entity's. */
#define PAD_ID(entity, index) \
  (0x1000000 + (entity)->id * SIM_MAX_PADS + (index))
#define INTERFACE_ID(entity) (0x3000000 + (entity)->id)

static guint32
pad_flags (const SimEntity *entity, guint index)
{
  return index < entity->spec.n_sinks ? MEDIA_PAD_FL_SINK : MEDIA_PAD_FL_SOURCE;
}

static SimEntity *
find_entity (const SimBoard *board, guint32 id)
{
  gboolean next = (id & MEDIA_ENT_ID_FLAG_NEXT) != 0;

  id &= ~MEDIA_ENT_ID_FLAG_NEXT;
  MC_FOREACH (SimEntity, entity, board->entities) {
    if (next ? entity->id > id : entity->id == id)
      return entity;
  }
  return NULL;
}

#define PUT(Type, pointer, count, ...) \
  G_STMT_START \
  { \
    if (pointer) \
      ((Type *) (guintptr) (pointer))[count] = (Type){ __VA_ARGS__ }; \
    (count)++; \
  } \
  G_STMT_END

static gint
read_topology (const SimBoard *board, struct media_v2_topology *all)
{
  all->num_entities = all->num_interfaces = all->num_pads = all->num_links = 0;
  MC_FOREACH (SimEntity, entity, board->entities) {
    const SimSpec *spec = &entity->spec;

    PUT (struct media_v2_entity, all->ptr_entities, all->num_entities,
        .id = entity->id, .function = spec->function, .flags = spec->flags);
    if (all->ptr_entities)
      g_strlcpy (((struct media_v2_entity *) (guintptr)
                         all->ptr_entities)[all->num_entities - 1]
                     .name,
          spec->name, 64);
    for (guint i = 0; i < entity->n_pads; i++)
      PUT (struct media_v2_pad, all->ptr_pads, all->num_pads,
          PAD_ID (entity, i), entity->id, pad_flags (entity, i), i);
    if (entity->lens)
      PUT (struct media_v2_link, all->ptr_links, all->num_links, 0, entity->id,
          entity->lens->id, MEDIA_LNK_FL_ANCILLARY_LINK | SIM_FIXED);
    if (spec->has_no_node)
      continue;

    PUT (struct media_v2_interface, all->ptr_interfaces, all->num_interfaces,
        .id = INTERFACE_ID (entity),
        .intf_type = spec->kind == SIM_NODE ? MEDIA_INTF_T_V4L_VIDEO
                                            : MEDIA_INTF_T_V4L_SUBDEV,
        .devnode = { SIM_MAJOR, entity->minor });
    PUT (struct media_v2_link, all->ptr_links, all->num_links, 0,
        INTERFACE_ID (entity), entity->id,
        MEDIA_LNK_FL_INTERFACE_LINK | SIM_FIXED);
  }
  MC_FOREACH (SimLink, link, board->links)
    PUT (struct media_v2_link, all->ptr_links, all->num_links, 0,
        PAD_ID (link->source, link->source_pad),
        PAD_ID (link->sink, link->sink_pad), link->flags);
  return 0;
}

static gint
describe_entity (const SimEntity *entity, struct media_entity_desc *found)
{
  if (!entity)
    return EINVAL;

  *found = (struct media_entity_desc){ .id = entity->id,
    .type = entity->spec.function,
    .flags = entity->spec.flags,
    .group_id = entity->spec.group_id,
    .pads = entity->n_pads };
  /* This enumeration knows only the old functions. */
  if (found->type < MEDIA_ENT_F_OLD_BASE)
    found->type = MEDIA_ENT_F_V4L2_SUBDEV_UNKNOWN;
  g_strlcpy (found->name, entity->spec.name, sizeof found->name);
  MC_FOREACH (SimLink, link, entity->links)
    found->links += link->source == entity;
  if (!entity->spec.has_no_node) {
    found->dev.major = SIM_MAJOR;
    found->dev.minor = entity->minor;
  }
  return 0;
}

static gint
describe_links (const SimEntity *entity, struct media_links_enum *found)
{
  struct media_link_desc *next = found->links;

  if (!entity)
    return EINVAL;

  for (guint i = 0; i < entity->n_pads; i++)
    found->pads[i] =
        (struct media_pad_desc){ entity->id, i, pad_flags (entity, i) };
  MC_FOREACH (SimLink, link, entity->links) {
    if (link->source == entity)
      *next++ = (struct media_link_desc){ { entity->id, link->source_pad },
        { link->sink->id, link->sink_pad }, link->flags };
  }
  return 0;
}

static gboolean
has_rival (const SimLink *link)
{
  for (guint pad = 0; pad < link->sink->spec.n_sinks; pad++) {
    if ((pad == link->sink_pad ||
            link->sink->spec.function == MEDIA_ENT_F_VID_MUX) &&
        sim_enabled_link (link->sink, pad))
      return TRUE;
  }
  return FALSE;
}

static gint
set_link (const SimBoard *board, const struct media_link_desc *asked)
{
  MC_FOREACH (SimLink, link, board->links) {
    if (link->source->id != asked->source.entity ||
        link->source_pad != asked->source.index ||
        link->sink->id != asked->sink.entity ||
        link->sink_pad != asked->sink.index)
      continue;
    if (link->flags == asked->flags)
      return 0;
    if (link->flags & MEDIA_LNK_FL_IMMUTABLE)
      return EINVAL;
    if (link->source->streams || link->sink->streams ||
        (asked->flags & SIM_ON && has_rival (link)))
      return EBUSY;

    link->flags = asked->flags;
    return 0;
  }
  return EINVAL;
}

gint
sim_media_ioctl (SimBoard *board, gulong request, gpointer argument)
{
  struct media_device_info *info = argument;

  switch (request) {
    case MEDIA_IOC_DEVICE_INFO:
      *info = (struct media_device_info){ .model = "model",
        .media_version = 6 << 16 };
      g_strlcpy (info->driver, board->driver, sizeof info->driver);
      g_snprintf (
          info->bus_info, sizeof info->bus_info, "platform:%s", board->driver);
      return 0;
    case MEDIA_IOC_G_TOPOLOGY:
      return board->is_old ? ENOTTY : read_topology (board, argument);
    case MEDIA_IOC_ENUM_ENTITIES:
      return describe_entity (
          find_entity (board, *(guint32 *) argument), argument);
    case MEDIA_IOC_ENUM_LINKS:
      return describe_links (
          find_entity (board, *(guint32 *) argument), argument);
    case MEDIA_IOC_SETUP_LINK:
      return set_link (board, argument);
    default:
      return ENOTTY;
  }
}
