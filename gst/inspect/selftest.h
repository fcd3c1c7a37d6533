/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Streams a few frames through v4l2mcsrc, and measures their rate. */
#pragma once

#include <gst/gst.h>

#include "graph/camera.h"

/* It owns all that it points to. */
typedef struct
{
  GstCaps *caps; /* as negotiated, or NULL */
  gchar *route; /* or NULL */
  gchar *error; /* NULL if it streamed */
  GPtrArray *warnings; /* text */
  gdouble rate; /* frames a second, or 0 */
} SelfTest;

SelfTest self_test_run (const McCamera *camera, GstCaps *caps);
void self_test_clear (SelfTest *result);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SelfTest, self_test_clear)
