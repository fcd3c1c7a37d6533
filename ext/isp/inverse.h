/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works back from an inline ISP's frames to what the sensor sent, so that the
 * algorithms see raw statistics there too. */
#pragma once

#include "inlinebackend.h"

#define MC_THUMBNAIL_ROWS 24U
#define MC_THUMBNAIL_COLUMNS 32U
#define MC_THUMBNAIL_RUN 16U

/* A run of pixels from the middle of each zone. */
typedef struct
{
  /* As GStreamer's AYUV, or as its ARGB if the colour's encoding is RGB. */
  guint8 pixels[MC_THUMBNAIL_ROWS][MC_THUMBNAIL_COLUMNS][MC_THUMBNAIL_RUN][4];
  McColor color; /* resolved */
} McThumbnail;

/* codes are those that the frame was made with, and shown the part of the ISP's
 * input that it holds. */
void mc_isp_invert (const McThumbnail *thumbnail, const McInlineModel *model,
    const McIspCodes *codes, McRegion shown, McStatisticsConfig config,
    McStatistics *statistics);
