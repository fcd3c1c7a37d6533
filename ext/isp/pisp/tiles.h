/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The C side of the shim around libpisp, which cuts a frame into tiles and
 * chooses the scalers' filters. A job that breaks its rules may lock the
 * hardware up. */
#pragma once

#include <glib.h>
#include <stdint.h>

#include <backend/pisp_be_config.h>

G_BEGIN_DECLS

/* Only this one of the two outputs has the downscaler, for large ratios. */
#define MC_PISP_OUTPUT 1
#define MC_PISP_SHARPENING \
  (PISP_BE_RGB_ENABLE_YCBCR | PISP_BE_RGB_ENABLE_SHARPEN | \
      PISP_BE_RGB_ENABLE_YCBCR_INVERSE)

typedef struct
{
  guint32 hw_revision;
  guint8 bayer_order;
  struct pisp_image_format_config input, output;
  struct pisp_be_crop_config crop;
} McPispGeometry;

/* FALSE for a revision that libpisp does not know. */
gboolean mc_pisp_describe_revision (guint32 hw_revision, gboolean *makes_rgb32);
/* Makes a whole job but for its colours. Shading, where the frame is large
 * enough for it, and sharpening are set up and enabled. Else returns why not,
 * which the caller frees. */
gchar *mc_pisp_make_tiles (
    const McPispGeometry *geometry, struct pisp_be_tiles_config *job);

G_END_DECLS
