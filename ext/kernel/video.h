/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Video nodes: formats, selections and rates. Both plane APIs look
 * alike from here on. Arrays are the caller's. */
#pragma once

#include "node.h"

typedef struct
{
  guint32 fourcc, flags;
} McFourcc;

typedef struct
{
  guint32 fourcc, bytes;
} McMetaFormat;

void mc_video_identify (McNode *node);
/* The caller's: a file of its own, for a queue of any type. */
McNode *mc_video_open_queue (
    const gchar *path, guint32 buffer_type, GError **error);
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

gint mc_video_get_meta_format (McNode *node, McMetaFormat *format);
gint mc_video_set_meta_format (McNode *node, McMetaFormat *format);
gboolean mc_video_lists_format (McNode *node, guint32 fourcc);

gboolean mc_video_can_set_selection (McNode *node);
gint mc_video_get_selection (McNode *node, guint32 target, McRect *rect);
gint mc_video_set_selection (McNode *node, guint32 target, McRect *rect);

gint mc_video_get_rate (McNode *node, McFraction *rate);
gint mc_video_set_rate (McNode *node, McFraction *rate);

/* Whether any open file has buffers on the node. */
gboolean mc_video_is_busy (McNode *node);
