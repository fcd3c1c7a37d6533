/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Subdevs: formats, selections, frame intervals and routing. Arrays are the
 * caller's. */
#pragma once

#include "node.h"

/* One stream on one pad, in the TRY or the ACTIVE state. */
typedef struct
{
  McNode *node;
  guint pad, stream;
  guint32 which;
} McPort;

typedef struct
{
  guint32 code, flags;
} McBusCode;

/* An active route inside an entity. */
typedef struct
{
  guint32 sink_pad, sink_stream, source_pad, source_stream;
} McInnerRoute;

void mc_subdev_identify (McNode *node);

/* Enumerations are free of repeats and nonsense, and empty if unsupported. */
GArray *mc_subdev_list_codes (McPort port); /* McBusCode */
GArray *mc_subdev_list_sizes (McPort port, guint32 code); /* McSizeRange */
/* McFractionRange */
GArray *mc_subdev_list_rates (McPort port, guint32 code, McSize size);

/* Setters replace the value with the driver's answer. Those named try write the
 * TRY state, whatever the port says. */
gint mc_subdev_get_format (McPort port, McBusFormat *format);
gint mc_subdev_set_format (McPort port, McBusFormat *format);
gint mc_subdev_try_format (McPort port, McBusFormat *format);
gint mc_subdev_get_selection (McPort port, guint32 target, McRect *rect);
gint mc_subdev_set_selection (McPort port, guint32 target, McRect *rect);

gint mc_subdev_try_selection (McPort port, guint32 target, McRect *rect);
/* Rates are always those of the ACTIVE state. */
gint mc_subdev_get_rate (McPort port, McFraction *rate);
gint mc_subdev_set_rate (McPort port, McFraction *rate);

/* McInnerRoute, or NULL if the entity shows no routing. */
GArray *mc_subdev_get_routing (McNode *node, guint32 which);
gint mc_subdev_set_routing (McNode *node, const GArray *routes);
gint mc_subdev_try_routing (McNode *node, const GArray *routes);
gboolean mc_routing_contains (const GArray *routes, const McInnerRoute *route);
gboolean mc_routing_equal (const GArray *a, const GArray *b);
