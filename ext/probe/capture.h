/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a capture node makes of a bus code. Arrays are the caller's. */
#pragma once

#include "format/formats.h"
#include "kernel/node.h"

typedef struct
{
  const McFormat *format;
  gboolean emulated, converts_color;
  gboolean is_unlisted; /* for this code, at least */
  gboolean is_reordered; /* the node only claims to change the YUV order */
} McNodeFormat;

typedef enum
{
  MC_ARRIVES_ON_BUS,
  MC_ARRIVES_INSIDE_ISP, /* from one that shows no colour on its source pad */
  MC_ARRIVES_AS_FOURCC, /* the camera is driven through the node */
} McArrival;

/* McNodeFormat, in the table's order. */
GArray *mc_capture_list_formats (McNode *node, guint32 code, McArrival arrival);

/* MC_STAGE_SINK_CROP and MC_STAGE_FORMAT bits, if the node crops or scales. */
guint mc_capture_stages (McNode *node);

/* Confirms format with TRY_FMT and leaves the driver's answer in it. */
gboolean mc_capture_try (McNode *node, McPixFormat *format);
/* By how much the width must grow for the node to take it; 0 if that is no
 * help. */
guint32 mc_capture_padding (McNode *node, McPixFormat format);
/* The sizes that the node stores in a format, steps aside. */
McSizeRange mc_capture_limits (McNode *node, guint32 fourcc, guint32 field);
/* Whether the node can weave alternating fields into frames. */
gboolean mc_capture_weaves (McNode *node, McPixFormat format);
