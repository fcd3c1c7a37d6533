/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Propagates TRY formats along a conversion, from the camera to the node. The
 * steps that it records are those that are later applied. */
#pragma once

#include "probe/conversion.h"
#include "format/request.h"
#include "probe/source.h"

#define MC_NO_STAGE G_MAXUINT

/* A stage id is its hop's index * MC_N_STAGES + its McStage. */
typedef struct
{
  McRect window; /* of the camera's frame, to keep */
  McSize target;
  guint crop_at; /* the stage id that cuts the window out */
  guint scale_from; /* every scaler from here on aims at the target */
} McGeometry;

typedef struct
{
  const McConversion *conversion;
  const McSensorConfig *config;
  const McColor *color; /* to ask for, or NULL */

  McBusFormat formats[MC_MAX_HOPS]; /* on each hop's source pad */
  McBusFormat arriving; /* at the node */
  McSize size; /* of the frame that the node stores */
  McRect view; /* the part of the camera's frame that it shows */
  McRect node_crop;
} McPropagation;

/* Both take NULL for steps. */
gboolean mc_propagate_subdevs (
    McPropagation *propagation, const McGeometry *geometry, GArray *steps);
gboolean mc_propagate_node (const McPropagation *propagation,
    const McNodeFormat *stored, McScan scan, McPixFormat *pix, GArray *steps);

McFraction mc_propagation_pixel_aspect (const McPropagation *propagation);
/* Whether two sizes have the same shape, to the eye. */
gboolean mc_shapes_agree (gdouble aspect, gdouble other_aspect);
