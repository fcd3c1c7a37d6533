/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a frame was made with. */
#pragma once

#include "af.h"
#include "params.h"
#include "response.h"

typedef struct
{
  guint32 sequence; /* the driver's */
  gboolean has_exposure, has_gain;
  McExposure controls;
  gdouble exposure_us, gain; /* or 0 if unknown */
  gdouble digital_gain; /* or 0 if the frame is not developed */
  gdouble lengthening_us; /* of the frame, beyond its usual period */
  gboolean has_auto_exposure, is_exposure_settled;
  gboolean has_black, has_colors; /* which of the parameters count */
  McIspParams params; /* with no shading table */
  gboolean has_focus;
  gint64 focus; /* the lens's control */
  McFocusState focus_state;
  const gchar
      *isp; /* the static name of the back end that made the picture, or NULL */
} McFrameMetadata;
