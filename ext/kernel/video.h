/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Video capture nodes: formats, selections and rates. Both plane APIs look
 * alike from here on. Arrays are the caller's. */
#pragma once

#include "node.h"

typedef struct
{
  guint32 fourcc, flags;
} McFourcc;

void mc_video_identify (McNode *node);
gboolean mc_video_is_multiplanar (const McNode *node);
/* Whether the node takes its input from the media graph's set-up. */
gboolean mc_video_is_io_mc (const McNode *node);

/* McFourcc. A code of 0 lists all. */
GArray *mc_video_list_formats (McNode *node, guint32 code);
GArray *mc_video_list_sizes (McNode *node, guint32 fourcc); /* McSizeRange */
/* McFractionRange */
GArray *mc_video_list_rates (McNode *node, guint32 fourcc, McSize size);

gint mc_video_get_format (McNode *node, McPixFormat *format);
gint mc_video_set_format (McNode *node, McPixFormat *format);
gint mc_video_try_format (McNode *node, McPixFormat *format);

gboolean mc_video_can_set_selection (McNode *node);
gint mc_video_get_selection (McNode *node, guint32 target, McRect *rect);
gint mc_video_set_selection (McNode *node, guint32 target, McRect *rect);

gint mc_video_get_rate (McNode *node, McFraction *rate);
gint mc_video_set_rate (McNode *node, McFraction *rate);

/* Whether any open file has buffers on the node. */
gboolean mc_video_is_busy (McNode *node);
