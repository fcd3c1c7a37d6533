/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The metas that tell how and when a frame was made: GstV4l2McFrameMeta, and
 * the driver's stamp as a GstReferenceTimestampMeta. */
#pragma once

#include <gst/gst.h>

#include "algorithms/metadata.h"

/* Once, before any frame. */
void gst_v4l2mc_frame_meta_register (void);

/* Rewrites those that the buffer has from its last use, which allocates
 * nothing. stamp is on the monotonic clock, or none. */
void gst_v4l2mc_frame_meta_write (
    GstBuffer *buffer, const McFrameMetadata *metadata, GstClockTime stamp);
gboolean gst_v4l2mc_meta_is_ours (const GstMeta *meta);
/* Borrowed: the fields of a buffer's GstV4l2McFrameMeta, or NULL. */
const GstStructure *gst_v4l2mc_frame_meta_find (GstBuffer *buffer);
/* Takes the black level, the gains and the matrix, as far as the fields hold
 * sane ones. */
void gst_v4l2mc_frame_meta_read_colors (
    const GstStructure *fields, McIspControls *controls);

/* Sets the fields of what is known of the exposure and the ISP, and removes the
 * others. */
void gst_v4l2mc_metadata_describe (
    const McFrameMetadata *metadata, GstStructure *structure);
/* array is a GST_TYPE_ARRAY that is empty, or holds a matrix. */
void gst_v4l2mc_value_set_matrix (GValue *array, const gdouble matrix[9]);
