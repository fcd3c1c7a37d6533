/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From downstream's caps to a camera that is set up for them. */
#pragma once

#include "settings.h"
#include "stream.h"

typedef struct
{
  /* Borrowed. */
  GstPad *pad;
  GstV4l2McCamera *camera;
  GstV4l2McSettings *settings;
  GstV4l2McWakeup *wakeup;

  /*< private >*/
  gchar *waiting_camera;
  gboolean has_followed; /* its last stream developed the frames of another
                            element */
} GstV4l2McNegotiation;

/* Lists the element, or not, among those that may yet start on its camera, and
 * that the first to start makes room for. */
void gst_v4l2mc_negotiation_set_waiting (
    GstV4l2McNegotiation *negotiation, gboolean is_waiting);
/* The caller's: the answer to a caps query. filter may be NULL. */
GstCaps *gst_v4l2mc_negotiation_list_caps (
    GstV4l2McNegotiation *negotiation, GstCaps *filter);
/* The caller's: a stream that peer_caps allow. Warnings are posted. */
GstV4l2McStream *gst_v4l2mc_negotiation_set_up (
    GstV4l2McNegotiation *negotiation, GstCaps *peer_caps, GError **error);

/* The camera's frame: that of the stream, or else the one that downstream's
 * caps would lead to with no crop. 0x0 if there is none. */
McSize gst_v4l2mc_negotiation_find_frame (GstV4l2McNegotiation *negotiation);
