/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a stream's developed frames go. They come from one exporter, since a
 * device that imports the first must be able to import all. It starts as zeros.
 */
#pragma once

#include "frames.h"
#include "pool.h"
#include "isp/backend.h"

typedef struct
{
  GstBufferPool *pool; /* or NULL */

  /*< private >*/
  GstCaps *caps; /* borrowed */
  GstV4l2McLayout layout;
  gboolean is_own, needs_dmabuf;
  gboolean is_rationed; /* it is contiguous on a guess, and so within a bound */
  gint64 starved_since_us; /* or 0 */
} GstV4l2McDeveloped;

/* Follows an allocation query, in place of any earlier one. layout is the
 * default one. */
gboolean gst_v4l2mc_developed_open (GstV4l2McDeveloped *developed,
    GstElement *element, const GstV4l2McAllocation *allocation, GstCaps *caps,
    const GstV4l2McLayout *layout, GstV4l2McIOMode io_mode,
    const McIspBackend *backend, GError **error);
void gst_v4l2mc_developed_close (GstV4l2McDeveloped *developed);
/* GST_FLOW_EOS means that downstream holds all that there can be, for now. */
GstFlowReturn gst_v4l2mc_developed_acquire (
    GstV4l2McDeveloped *developed, GstElement *element, GstBuffer **buffer);
