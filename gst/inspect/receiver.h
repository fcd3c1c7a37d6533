/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs v4l2mcsrc into a bare pad, since the inspector loads no plugins. */
#pragma once

#include <gst/gst.h>

#include "graph/camera.h"

typedef struct Receiver Receiver;

/* From now on, a signal to end makes every pull fail, so that the board can
 * still be put back. */
void receiver_catch_signals (void);
gboolean receiver_is_interrupted (void);

/* The caller's. caps are borrowed. */
Receiver *receiver_new (const McCamera *camera, GstCaps *caps);
void receiver_free (Receiver *receiver);

/* Borrowed: the element, and the text of its warnings so far. */
GstElement *receiver_source (const Receiver *receiver);
GPtrArray *receiver_warnings (const Receiver *receiver);
/* The caller's: those negotiated, or NULL. */
GstCaps *receiver_caps (const Receiver *receiver);
/* The caller's: the next frame. The first call starts the stream. */
GstBuffer *receiver_pull (Receiver *receiver, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Receiver, receiver_free)
