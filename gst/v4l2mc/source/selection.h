/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which of the driver's frames are pushed. It belongs to the streaming thread.
 */
#pragma once

#include "delivery.h"

/* Takes what the driver has ready. frame starts as zeros; with a frame, its
 * buffer is the caller's. */
GstV4l2McTake gst_v4l2mc_selection_take (GstV4l2McDelivery *delivery,
    GstV4l2McStream *stream, GstV4l2McFrame *frame, GError **error);
/* How long a frame that is held back may still wait for another, or G_MAXINT if
 * there is none. */
gint gst_v4l2mc_selection_patience_ms (
    const GstV4l2McDelivery *delivery, const GstV4l2McStream *stream);
