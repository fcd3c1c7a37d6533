/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What enters a pipeline: the camera's codes and sizes, asked for lazily
 * and remembered. For a camera driven through its node, the codes are fourccs.
 * Arrays that are const belong to the source.
 */
#pragma once

#include "pipeline.h"
#include "graph/step.h"
#include "format/options.h"
#include "sensor/crop.h"

typedef struct McSource McSource;

/* What the user has fixed of the camera's mode; zeros fix nothing. */
typedef struct
{
  guint32 code;
  McSize size;
  McFraction pixel_aspect;
} McSensorMode;

/* What the camera sends in one mode. */
typedef struct
{
  McBusFormat format;
  McSize frame; /* twice the format's height if fields alternate */
  McFraction pixel_aspect;
  McRect crop; /* the sensor's own, if it has one */
  gdouble view; /* the share of the sensor's area that this crop keeps */
  McSize bounds; /* the frame that the user's margins are measured in */
  McSignalKind signal;
  gboolean has_counts; /* of light, from a sensor that has no processor */
  gboolean is_cropped; /* the sensor has cut them off */
  gboolean is_crop_rounded; /* to other margins than were asked for */
  const McSensorCrop *sensor_crop; /* belongs to the source */
} McSensorConfig;

gboolean mc_sensor_mode_parse (
    const gchar *text, McSensorMode *forced, GError **error);

/* Paths that start on the same pad and share nothing can use the same source.
 * signal is what an input will be set to. */
McSource *mc_source_new (
    const McPipeline *pipeline, const McSignal *signal, McSensorMode forced);
void mc_source_free (McSource *source);

const GArray *mc_source_codes (McSource *source); /* McBusCode, best first */
const GArray *mc_source_sizes (
    McSource *source, guint32 code); /* McSizeRange */

/* Whether the camera has no processor: its samples are counts of light. */
gboolean mc_source_sends_counts (McSource *source);

/* The share of the sensor's area that a mode sees, from 0 to 1. */
gdouble mc_source_view (McSource *source, guint32 code, McSize size);

/* Call it while the camera is set to that mode. TRUE if it sees less than was
 * guessed: of imx708 and imx477, only the ACTIVE crop tells. */
gboolean mc_source_learn_view (McSource *source, McSize size);

/* The camera may adjust the size. color may be NULL. */
gboolean mc_source_try (McSource *source, guint32 code, McSize size,
    const McColor *color, McSensorConfig *config);
/* Tries it once more, so that the camera holds it again. */
void mc_sensor_config_repeat (const McSensorConfig *config);

/* Has the sensor cut the margins off a picture. If it cannot, that stays as it
 * is. */
void mc_source_crop (
    McSource *source, McMargins margins, McSensorConfig *config);
/* The steps that put the camera in that mode. */
void mc_source_add_steps (
    const McSource *source, const McSensorConfig *config, GArray *steps);

/* The format flags with which a pad offers colour conversion. */
#define MC_CODE_CONVERTS_COLOR \
  (V4L2_SUBDEV_MBUS_CODE_CSC_COLORSPACE | \
      V4L2_SUBDEV_MBUS_CODE_CSC_XFER_FUNC | \
      V4L2_SUBDEV_MBUS_CODE_CSC_YCBCR_ENC | \
      V4L2_SUBDEV_MBUS_CODE_CSC_QUANTIZATION)
