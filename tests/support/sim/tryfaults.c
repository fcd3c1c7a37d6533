/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Spoils what an entity tells before it is set. */
#include "private.h"

static gboolean
is_fed (const SimEntity *entity)
{
  for (guint pad = 0; pad < entity->spec.n_sinks; pad++) {
    const SimLink *link = sim_enabled_link (entity, pad);

    if (link && is_fed (link->source))
      return TRUE;
  }
  return entity->spec.n_sinks == 0;
}

/* Formats and selections both begin with their state and their pad. */
static gint
spoil_subdev (SimFile *file, gulong request, gpointer argument)
{
  gboolean is_format =
      request == VIDIOC_SUBDEV_S_FMT || request == VIDIOC_SUBDEV_G_FMT;
  gboolean writes =
      request == VIDIOC_SUBDEV_S_FMT || request == VIDIOC_SUBDEV_S_SELECTION;
  SimTryFault fault = file->entity->spec.try_fault;
  guint32 *which = argument, *pad = which + 1;
  gint result;

  if (!is_format && !writes && request != VIDIOC_SUBDEV_G_SELECTION)
    return SIM_AS_USUAL;
  if (fault == SIM_TRY_NEEDS_LINKS)
    return writes && !is_fed (file->entity) ? EPIPE : SIM_AS_USUAL;
  if (*which != MC_TRY ||
      (fault >= SIM_TRY_OUTPUT_REPEATS_ACTIVE &&
          *pad < file->entity->spec.n_sinks))
    return SIM_AS_USUAL;

  if (fault == SIM_TRY_OUTPUT_IS_READ_ONLY)
    return writes ? EINVAL : SIM_AS_USUAL;
  if (fault == SIM_TRY_IS_EMPTY || fault == SIM_TRY_OUTPUT_IS_EMPTY) {
    if (is_format)
      ((struct v4l2_subdev_format *) argument)->format =
          (struct v4l2_mbus_framefmt){ 0 };
    return is_format ? 0 : EINVAL;
  }
  *which = MC_ACTIVE;
  result = sim_subdev_ioctl (file,
      is_format ? VIDIOC_SUBDEV_G_FMT : VIDIOC_SUBDEV_G_SELECTION, argument);
  *which = MC_TRY;
  return result;
}

/* The first of its fourccs that stores what its pad is set to, linked or not.
 */
static struct v4l2_pix_format
follow_pad (const SimEntity *node)
{
  const SimLink *link = sim_enabled_link (node, 0);
  const struct v4l2_mbus_framefmt *sent =
      sim_sent_by (link ? link : node->links->pdata[0], 0);

  for (const guint32 *fourcc = node->spec.fourccs; sent && *fourcc; fourcc++) {
    if (sim_node_stores (*fourcc, sent->code))
      return (struct v4l2_pix_format){ sent->width, sent->height, *fourcc };
  }
  return node->pix;
}

/* The formats of both plane APIs begin with their size and their fourcc. */
static gint
spoil_node (SimFile *file, gulong request, gpointer argument)
{
  const SimEntity *node = file->entity;
  SimTryFault fault = node->spec.try_fault;
  struct v4l2_pix_format held =
      fault == SIM_TRY_FOLLOWS_PAD ? follow_pad (node) : node->pix;

  if (request == VIDIOC_ENUM_FMT && fault != SIM_TRY_REPEATS_FORMAT) {
    struct v4l2_fmtdesc *entry = argument;

    entry->pixelformat = held.pixelformat;
    return entry->index ? EINVAL : 0;
  }
  if ((request == VIDIOC_TRY_FMT && fault != SIM_TRY_LISTS_ITS_FORMAT) ||
      (request == VIDIOC_S_FMT && fault == SIM_TRY_FOLLOWS_PAD)) {
    struct v4l2_pix_format *asked = &((struct v4l2_format *) argument)->fmt.pix;

    asked->width = held.width;
    asked->height = held.height;
    asked->pixelformat = held.pixelformat;
  }
  return SIM_AS_USUAL;
}

gint
sim_spoilt_ioctl (SimFile *file, gulong request, gpointer argument)
{
  if (file->entity->spec.try_fault == SIM_TRY_WORKS)
    return SIM_AS_USUAL;
  return (file->entity->spec.kind == SIM_NODE ? spoil_node : spoil_subdev) (
      file, request, argument);
}
