/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What enters a path: the camera's codes, sizes and rates, asked for lazily and
 * remembered. For a camera driven through its node, the codes are fourccs. */
#pragma once

#include "path.h"
#include "step.h"

typedef struct McSource McSource;

/* What the user has fixed of the camera's mode; zeros fix nothing. */
typedef struct
{
  guint32 code;
  McSize size;
  McFraction pixel_aspect;
} McPin;

/* What the camera sends in one mode. */
typedef struct
{
  McBusFormat format;
  McSize frame; /* twice the format's height if fields alternate */
  McFraction pixel_aspect;
  gboolean crops; /* the sensor's own crop is part of the mode */
  McRect crop;
  gdouble view; /* the share of the sensor's area that this crop keeps */
} McPicture;

typedef struct
{
  McRateMethod method;
  gboolean estimated; /* only setting the mode will tell */
  GArray *ranges; /* McFractionRange; empty if the rate is unknown */
} McRates;

gboolean mc_pin_parse (const gchar *text, McPin *pin, GError **error);

/* Paths that start on the same pad and share nothing can use the same source.
 * signal is what an input will be set to. */
McSource *mc_source_new (const McPath *path, const McSignal *signal, McPin pin);
void mc_source_free (McSource *source);

const GArray *mc_source_codes (McSource *source); /* McBusCode, best first */
const GArray *mc_source_sizes (
    McSource *source, guint32 code); /* McSizeRange */
McRates mc_source_rates (McSource *source, guint32 code, McSize size);
/* The share of the sensor's area that a mode sees, from 0 to 1. */
gdouble mc_source_view (McSource *source, guint32 code, McSize size);

/* The camera may adjust the size. color may be NULL. */
gboolean mc_source_try (McSource *source, guint32 code, McSize size,
    const McColor *color, McPicture *picture);
/* The steps that put the camera in that mode. */
void mc_source_add_steps (const McSource *source, const McPicture *picture,
    const McRateWish *rate, GArray *steps);

/* The rate at which a path's camera runs now. */
McFraction mc_source_current_rate (const McPath *path);

/* The format flags with which a pad offers colour conversion. */
#define MC_CODE_CONVERTS_COLOR \
  (V4L2_SUBDEV_MBUS_CODE_CSC_COLORSPACE | \
      V4L2_SUBDEV_MBUS_CODE_CSC_XFER_FUNC | \
      V4L2_SUBDEV_MBUS_CODE_CSC_YCBCR_ENC | \
      V4L2_SUBDEV_MBUS_CODE_CSC_QUANTIZATION)
