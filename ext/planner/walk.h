/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Propagates TRY formats along a chain, from the camera to the node. The steps
 * that it records are those that are later applied. */
#pragma once

#include "chain.h"
#include "options.h"
#include "source.h"

#define MC_NOWHERE G_MAXUINT

/* A place is leg * MC_N_STAGES + stage. */
typedef struct
{
  McRect window; /* of the camera's frame, to keep */
  McSize target;
  guint crop_at; /* the place that cuts the window out */
  guint scale_from; /* every scaler from here on aims at the target */
} McGeometry;

typedef struct
{
  const McChain *chain;
  const McPicture *picture;
  const McColor *color; /* to ask for, or NULL */

  McBusFormat formats[MC_MAX_HOPS]; /* on each leg's source pad */
  McBusFormat arriving; /* at the node */
  McSize size; /* of the frame that the node stores */
  McRect view; /* the part of the camera's frame that it shows */
  McRect node_crop;
} McWalk;

/* Both take NULL for steps. */
gboolean mc_walk_subdevs (
    McWalk *walk, const McGeometry *geometry, GArray *steps);
gboolean mc_walk_node (const McWalk *walk, const McPacking *packing,
    McScan scan, McPixFormat *pix, GArray *steps);

McFraction mc_walk_pixel_aspect (const McWalk *walk);
/* Whether two sizes have the same shape, to the eye. */
gboolean mc_shapes_agree (gdouble aspect, gdouble other_aspect);
