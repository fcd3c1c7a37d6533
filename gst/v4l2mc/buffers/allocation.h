/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What downstream's answer to the allocation query asks for. */
#pragma once

#include "layout.h"

typedef struct
{
  GstBufferPool *pool; /* that it offers, or NULL; the query holds it */
  guint size, least, most;
  gboolean takes_meta;
  GstVideoAlignment alignment;
  gboolean is_aligned; /* it states an alignment or a padding */
} GstV4l2McAllocation;

GstV4l2McAllocation gst_v4l2mc_allocation_read (GstQuery *query);
/* Turns a default layout into the one that it wants, for frames that we make
 * ourselves. Where it does not mind, rows get stride_alignment, if not 0. */
void gst_v4l2mc_allocation_lay_out (const GstV4l2McAllocation *allocation,
    gboolean is_dma_drm, guint stride_alignment, GstV4l2McLayout *layout);
/* The same for a driver, which can only be asked for strides. */
void gst_v4l2mc_allocation_align_strides (
    const GstV4l2McAllocation *allocation, GstV4l2McLayout *layout);
