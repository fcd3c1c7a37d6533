/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins the exposure loop to the camera's controls. */
#include "metering.h"

#include <math.h>

#include "isp/cpu/formats.h"
#include "caps/caps.h"

struct GstV4l2McMetering
{
  McStreamFormat output;
  McPort camera;
  gboolean is_follower;

  McExposureControls controls; /* zeros until they are needed */
  McAgc *loop; /* likewise */
  gboolean is_running, has_stopped_own_loop, has_failed;
  gchar *last_warning;
  gint64 written_at_us;
  guint32 last_sequence;
  gboolean is_past_write;

  McAlgorithms *automatic; /* for frames that are not developed */
  guint16 *words;
};

GstV4l2McMetering *
gst_v4l2mc_metering_new (const McStream *stream)
{
  return g_memdup2 (&(GstV4l2McMetering){ stream->output, stream->camera,
                        stream->is_follower },
      sizeof (GstV4l2McMetering));
}

void
gst_v4l2mc_metering_free (GstV4l2McMetering *metering)
{
  if (metering->has_stopped_own_loop)
    mc_exposure_controls_set_automatic (metering->camera.node, TRUE);
  g_free (metering->loop);
  g_free (metering->last_warning);
  g_free (metering->automatic);
  g_free (metering->words);
  g_free (metering);
}

/* Takes text. */
static void
warn (GstV4l2McMetering *metering, GPtrArray *warnings, gchar *text)
{
  if (g_strcmp0 (text, metering->last_warning) != 0)
    g_ptr_array_add (warnings, g_strdup (text));
  g_free (metering->last_warning);
  metering->last_warning = text;
}

static gboolean
is_raw (const McStreamFormat *output)
{
  return output->raw.format || mc_format_is_raw (output->format);
}

/* The byte that stands for a processed pixel's brightness, or -1. */
static gint
find_component (const McFormat *format)
{
  const GstVideoFormatInfo *info =
      gst_video_format_get_info (gst_v4l2mc_video_format (format));
  gint component =
      format->family == MC_FAMILY_RGB ? GST_VIDEO_COMP_G : GST_VIDEO_COMP_Y;

  return format->family <= MC_FAMILY_RGB && info->depth[component] == 8 &&
          info->plane[component] == 0
      ? component
      : -1;
}

static gboolean
can_measure (const McStreamFormat *output)
{
  return MIN (output->size.width, output->size.height) >=
      MC_MIN_RAW_DIMENSION &&
      output->pix.field != V4L2_FIELD_ALTERNATE &&
      (is_raw (output) || find_component (output->format) >= 0);
}

static void
set_time (GstV4l2McMetering *metering, guint time_us, GPtrArray *warnings)
{
  McExposureControls *controls = &metering->controls;
  const McControlRange *range = &controls->exposure_range;
  McExposure setting = controls->setting;
  gdouble wanted =
      controls->unit_us > 0 ? round (time_us / controls->unit_us) : 0;

  if (controls->unit_us <= 0) {
    warn (metering, warnings,
        g_strdup (controls->exposure.id
                ? "exposure-time is ignored, since the driver does not tell "
                  "how long a line lasts. Set exposure in extra-controls"
                : "exposure-time is ignored, since the camera has no exposure "
                  "control"));
    return;
  }

  if (controls->is_automatic &&
      !mc_exposure_controls_set_automatic (controls->node, FALSE)) {
    metering->has_stopped_own_loop = TRUE;
    controls->is_automatic = FALSE;
    /* Its loop may have left another value than the one that is stored. */
    controls->setting.exposure = -1;
  }
  setting.exposure =
      (gint64) CLAMP (wanted, (gdouble) range->min, (gdouble) range->max);
  if (mc_exposure_controls_write (controls, setting) ||
      fabs ((gdouble) controls->setting.exposure - wanted) >
          (gdouble) range->step + 0.02 * wanted)
    warn (metering, warnings,
        g_strdup_printf ("exposure-time is %u, but at this frame rate the "
                         "camera takes %.0f to %.0f microseconds",
            time_us, (gdouble) range->min * controls->unit_us,
            (gdouble) range->max * controls->unit_us));
}

static McControlRange
range_unless_held (McControlRange range, gint64 now, gboolean is_held)
{
  return is_held ? (McControlRange){ now, now, 1 } : range;
}

static void
start_loop (GstV4l2McMetering *metering,
    const GstV4l2McExposureSettings *settings, const McOptions *options,
    GPtrArray *warnings)
{
  const McExposureControls *controls = &metering->controls;
  McExposureLimits limits = {
    range_unless_held (controls->exposure_range, controls->setting.exposure,
        (settings->time_us && controls->unit_us > 0) ||
            mc_options_find_control (options, controls->exposure.name)),
    range_unless_held (controls->gain_range, controls->setting.gain,
        mc_options_find_control (options, controls->gain.name) != NULL),
    .compensation = settings->compensation
  };

  /* Lamps peak twice in each cycle of the mains. */
  if (settings->mains_hz && controls->unit_us > 0)
    limits.flicker_period =
        G_USEC_PER_SEC / (2.0 * settings->mains_hz) / controls->unit_us;
  else if (settings->mains_hz)
    warn (metering, warnings,
        g_strdup ("anti-flicker is ignored, since the driver does not tell how "
                  "long a line lasts"));

  if (metering->loop)
    mc_agc_reset (metering->loop, &limits, controls->setting);
  else
    mc_agc_init (metering->loop = g_new (McAgc, 1), &limits, controls->setting,
        !is_raw (&metering->output));
}

void
gst_v4l2mc_metering_configure (GstV4l2McMetering *metering,
    const GstV4l2McExposureSettings *settings, const McOptions *options,
    GPtrArray *warnings)
{
  gboolean is_asked = settings->mode == GST_V4L2MC_AUTO_EXPOSURE_ON,
           is_wanted = is_asked ||
      (settings->mode == GST_V4L2MC_AUTO_EXPOSURE_AUTO &&
          metering->output.raw.format);
  McExposureControls *controls = &metering->controls;

  metering->is_running = FALSE;
  if (metering->has_stopped_own_loop && !settings->time_us) {
    mc_exposure_controls_set_automatic (metering->camera.node, TRUE);
    metering->has_stopped_own_loop = FALSE;
  }
  if (!settings->time_us && !is_wanted && !metering->output.raw.format &&
      !controls->node)
    return;

  *controls = mc_exposure_controls_read (metering->camera);
  if (settings->time_us &&
      !mc_options_find_control (options, controls->exposure.name))
    set_time (metering, settings->time_us, warnings);
  if (!is_wanted || controls->is_automatic || metering->is_follower)
    return;

  metering->is_running = (controls->exposure.id || controls->gain.id) &&
      can_measure (&metering->output);
  if (metering->is_running)
    start_loop (metering, settings, options, warnings);
  else if (is_asked)
    warn (metering, warnings,
        g_strdup (can_measure (&metering->output)
                ? "auto-exposure is on, but the camera has no exposure or gain "
                  "control"
                : "auto-exposure is on, but frames of this format cannot be "
                  "measured"));
}

gboolean
gst_v4l2mc_metering_is_running (const GstV4l2McMetering *metering)
{
  return metering->is_running;
}

static void
take_samples (GstV4l2McMetering *metering, McRawFrame frame)
{
  const McStreamFormat *output = &metering->output;
  McSamples *samples = &metering->automatic->samples;

  if (is_raw (output)) {
    McRawFormat format = mc_format_to_raw (output->format, output->size);

    mc_samples_take_raw (samples, &format, mc_size_to_rect (output->size),
        frame, metering->words);
  } else {
    const GstVideoFormatInfo *info =
        gst_video_format_get_info (gst_v4l2mc_video_format (output->format));
    gint component = MAX (find_component (output->format), 0);

    frame.data += info->poffset[component];
    mc_samples_take_bytes (samples, output->size, frame,
        (gsize) info->pixel_stride[component],
        mc_color_resolve (output->pix.color, output->format).quantization ==
            V4L2_QUANTIZATION_LIM_RANGE);
  }
}

const McAlgorithms *
gst_v4l2mc_metering_look (GstV4l2McMetering *metering, GstBuffer *frame,
    const GstV4l2McLayout *layout, const McIspControls *manual,
    GstV4l2McIspStats *stats)
{
  McIspControls own =
      is_raw (&metering->output) ? *manual : GST_V4L2MC_TUNING_INIT.manual;
  GstMapInfo map;

  if (!metering->automatic) {
    metering->automatic = mc_algorithms_new (!is_raw (&metering->output));
    metering->words = g_new (guint16, metering->output.size.width);
  }
  if (!gst_buffer_map_range (frame, 0, 1, &map, GST_MAP_READ))
    return NULL;

  take_samples (metering,
      (McRawFrame){ map.data + layout->offset[0], (gsize) layout->stride[0] });
  gst_buffer_unmap (frame, &map);
  mc_algorithms_look (metering->automatic, &own, FALSE);
  stats->tuning = mc_algorithms_params (metering->automatic, &own, FALSE);
  stats->has_black = is_raw (&metering->output);
  return metering->automatic;
}

gint
gst_v4l2mc_metering_update (GstV4l2McMetering *metering,
    const McAlgorithms *seen, guint32 sequence, GstClockTime age)
{
  McAgc *loop = metering->loop;
  McExposureControls *controls = &metering->controls;
  /* Frames that were waiting in the queue say nothing of the sensor's delay. */
  gboolean is_past_write =
      g_get_monotonic_time () - (gint64) (age / GST_USECOND) >=
      metering->written_at_us;
  guint elapsed = metering->is_past_write
      ? MAX (sequence - metering->last_sequence, 1)
      : (guint) is_past_write;
  gint result;

  metering->is_past_write = is_past_write;
  metering->last_sequence = sequence;
  if (!mc_agc_update (loop, &seen->statistics, seen->metering_black, elapsed))
    return 0;

  result = mc_exposure_controls_write (controls, loop->setting);
  metering->written_at_us = g_get_monotonic_time ();
  metering->is_past_write = FALSE;
  loop->setting = controls->setting;
  if (metering->has_failed)
    return 0;

  metering->has_failed = result != 0;
  return result;
}

void
gst_v4l2mc_metering_describe (
    const GstV4l2McMetering *metering, GstV4l2McIspStats *stats)
{
  const McExposureControls *controls = &metering->controls;

  stats->has_exposure =
      (controls->exposure.id || controls->gain.id) && !controls->is_automatic;
  if (!stats->has_exposure)
    return;

  stats->exposure = controls->setting.exposure;
  stats->gain_code = controls->setting.gain;
  stats->exposure_us = (gdouble) controls->setting.exposure * controls->unit_us;
  stats->gain = metering->is_running ? mc_agc_gain (metering->loop) : 0;
}
