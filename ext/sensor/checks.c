/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells a stream which of its wishes for the exposure can have no effect. */
#include "core.h"

#include <math.h>

static void
check_exposure_time (McSensorClient *client)
{
  const McExposureControls *controls = &client->sensor->controls;
  const McControlRange *range = &controls->exposure_range;
  guint time_us = client->exposure.time_us;
  gdouble lines =
      controls->unit_us > 0 ? round (time_us / controls->unit_us) : 0;

  if (!controls->exposure.id)
    mc_sensor_warn (client,
        g_strdup ("exposure-time is ignored, since the camera has no exposure "
                  "control"));
  else if (controls->unit_us <= 0)
    mc_sensor_warn (client,
        g_strdup ("exposure-time is ignored, since the driver does not tell "
                  "how long a line lasts. Set exposure in extra-controls"));
  else if (mc_exposure_controls_are_automatic (controls))
    mc_sensor_warn (client,
        g_strdup_printf (
            "exposure-time is ignored, since %s keeps the camera's own loop on",
            controls->mode.name));
  else if (fabs ((gdouble) mc_sensor_fit_exposure (client->sensor, lines) -
               lines) > (gdouble) range->step + 0.02 * lines)
    mc_sensor_warn (client,
        g_strdup_printf ("exposure-time is %u, but at this frame rate the "
                         "camera takes %.0f to %.0f microseconds",
            time_us, (gdouble) range->min * controls->unit_us,
            (gdouble) range->max * controls->unit_us));
}

static void
check_least_rate (McSensorClient *client)
{
  const McExposureControls *controls = &client->sensor->controls;
  const gchar *why = NULL;

  if (!mc_sensor_client_wants_loop (client) ||
      mc_exposure_controls_are_automatic (controls))
    why = "the element's auto-exposure does not run";
  else if (controls->blanking.most_lines <= controls->blanking.usual_lines)
    why = "the camera has no blanking that lengthens its frames";
  if (why)
    mc_sensor_warn (
        client, g_strconcat ("min-framerate is ignored, since ", why, NULL));
}

static void
check_gain (McSensorClient *client)
{
  const McSensor *sensor = client->sensor;
  const gchar *why = NULL;

  if (!sensor->controls.gain.id)
    why = "the camera has no gain control";
  else if (sensor->wishes.exposure.gain == 0)
    why = "extra-controls sets the gain's code";
  else if (mc_sensor_sought_gain (sensor) == 0 &&
      !mc_sensor_knows_gain (sensor))
    why = "neither the driver nor these frames tell what its codes mean. Set "
          "the code in extra-controls";
  if (why)
    mc_sensor_warn (client, g_strconcat ("gain is ignored, since ", why, NULL));
  else if (client->exposure.gain < 1)
    mc_sensor_warn (client, g_strdup ("A gain below 1 is taken as 1"));
}

/* The camera's own loop takes two of these, and ownisp.c warns if it cannot. */
static void
check_loop_settings (McSensorClient *client)
{
  const McSensor *sensor = client->sensor;
  const McExposureSettings *own = &client->exposure;
  gboolean has_own_loop =
               mc_exposure_controls_are_automatic (&sensor->controls),
           has_our_loop = sensor->wishes.wants_loop && !has_own_loop;
  const struct
  {
    const gchar *name;
    gboolean is_in_vain;
  } rows[] = { { "ev-compensation",
                   own->compensation != 0 &&
                       !mc_sensor_client_has_own_isp (client) },
    { "anti-flicker", own->mains_hz && !mc_sensor_client_has_own_isp (client) },
    { "metering-region",
        own->region.width > 0 && sensor->focus_mode == MC_AUTO_FOCUS_OFF } };

  for (guint i = 0; !has_our_loop && i < G_N_ELEMENTS (rows); i++) {
    if (rows[i].is_in_vain)
      mc_sensor_warn (client,
          g_strconcat (rows[i].name,
              " is ignored, since the element's auto-exposure does not run",
              NULL));
  }
}

void
mc_sensor_check_wishes (McSensorClient *client)
{
  const McExposureControls *controls = &client->sensor->controls;
  gboolean is_asked = client->exposure.mode == MC_AUTO_EXPOSURE_ON;

  if (client->exposure.time_us &&
      !mc_sensor_client_names (client, &controls->exposure))
    check_exposure_time (client);
  if (client->exposure.least_rate.num)
    check_least_rate (client);
  if (client->exposure.gain > 0)
    check_gain (client);
  check_loop_settings (client);

  if (!mc_sensor_client_wants_loop (client) ||
      mc_exposure_controls_are_automatic (controls))
    return;
  if (is_asked && client->kind == MC_FRAMES_UNREADABLE)
    mc_sensor_warn (client,
        g_strdup ("auto-exposure is on, but frames of this format cannot be "
                  "measured"));
  else if (is_asked && !controls->exposure.id && !controls->gain.id)
    mc_sensor_warn (client,
        g_strdup ("auto-exposure is on, but the camera has no exposure or gain "
                  "control"));
  else if (!controls->exposure.id && !controls->gain.id &&
      client->kind == MC_FRAMES_DEVELOPED)
    mc_sensor_warn (client,
        g_strdup ("The picture may be too dark or too bright, since the camera "
                  "has no standard exposure or gain control. If its driver has "
                  "controls of its own, set them in extra-controls"));
  else if (client->exposure.mains_hz && controls->unit_us <= 0)
    mc_sensor_warn (client,
        g_strdup ("anti-flicker is ignored, since the driver does not tell how "
                  "long a line lasts"));
}
