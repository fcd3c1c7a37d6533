/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stores the values of properties. */
#include "settings.h"
#include "graph/lookup.h"
#include "probe/owner.h"

void
gst_v4l2mc_settings_init (GstV4l2McSettings *settings, GstElement *element)
{
  settings->element = element;
  settings->tuning = GST_V4L2MC_TUNING_INIT;
  settings->revision = 1;
  g_mutex_init (&settings->lock);
}

void
gst_v4l2mc_settings_clear (GstV4l2McSettings *settings)
{
  g_free (settings->camera);
  g_free (settings->media_device);
  mc_options_clear (&settings->options);
  g_mutex_clear (&settings->lock);
}

static gchar **
text_field (GstV4l2McSettings *settings, GstV4l2McProperty id)
{
  gchar **const fields[] = { [PROP_CAMERA] = &settings->camera,
    [PROP_MEDIA_DEVICE] = &settings->media_device,
    [PROP_DEVICE] = &settings->options.device,
    [PROP_CAPTURE] = &settings->options.capture,
    [PROP_VIA] = &settings->options.via,
    [PROP_SENSOR_MODE] = &settings->options.sensor_mode,
    [PROP_EDID_FILE] = &settings->options.edid_file };

  return fields[id];
}

static guint *
crop_field (GstV4l2McSettings *settings, GstV4l2McProperty id)
{
  McMargins *crop = &settings->options.crop;
  guint *const fields[] = { &crop->left, &crop->top, &crop->right,
    &crop->bottom };

  return fields[id - PROP_CROP_LEFT];
}

static McFraction
parse_pixel_aspect (GstV4l2McSettings *settings, const gchar *text)
{
  g_auto (GValue) value = G_VALUE_INIT;

  if (!text)
    return (McFraction){ 0 };
  if (gst_value_deserialize (g_value_init (&value, GST_TYPE_FRACTION), text) &&
      gst_value_get_fraction_numerator (&value) > 0)
    return mc_fraction ((guint64) gst_value_get_fraction_numerator (&value),
        (guint64) gst_value_get_fraction_denominator (&value));

  g_warning ("%s: pixel-aspect-ratio \"%s\" is not a fraction like 12/11",
      GST_OBJECT_NAME (settings->element), text);
  return (McFraction){ 0 };
}

/* Needs the lock. */
static void
store_picture (
    GstV4l2McSettings *settings, GstV4l2McProperty id, const GValue *value)
{
  GstV4l2McExposureSettings *exposure = &settings->exposure;

  if (id == PROP_AUTO_EXPOSURE)
    exposure->mode = (GstV4l2McAutoExposure) g_value_get_enum (value);
  else if (id == PROP_EXPOSURE_TIME)
    settings->options.exposure_us = exposure->time_us =
        g_value_get_uint (value);
  else if (id == PROP_EV_COMPENSATION)
    exposure->compensation = g_value_get_double (value);
  else if (id == PROP_ANTI_FLICKER)
    exposure->mains_hz = (guint) g_value_get_enum (value);
  else
    gst_v4l2mc_isp_settings_set (
        &settings->tuning, (GstV4l2McTuningProperty) (id - PROP_TUNING), value);
  gst_v4l2mc_settings_touch (settings);
}

/* Needs the lock. */
static void
load_picture (
    const GstV4l2McSettings *settings, GstV4l2McProperty id, GValue *value)
{
  const GstV4l2McExposureSettings *exposure = &settings->exposure;

  if (id == PROP_AUTO_EXPOSURE)
    g_value_set_enum (value, (gint) exposure->mode);
  else if (id == PROP_EXPOSURE_TIME)
    g_value_set_uint (value, exposure->time_us);
  else if (id == PROP_EV_COMPENSATION)
    g_value_set_double (value, exposure->compensation);
  else if (id == PROP_ANTI_FLICKER)
    g_value_set_enum (value, (gint) exposure->mains_hz);
  else if (id == PROP_ISP_STATS)
    g_value_take_boxed (
        value, gst_v4l2mc_isp_stats_describe (&settings->isp_stats));
  else
    gst_v4l2mc_isp_settings_get (
        &settings->tuning, (GstV4l2McTuningProperty) (id - PROP_TUNING), value);
}

/* Needs the lock. */
static void
store (GstV4l2McSettings *settings, GstV4l2McProperty id, const GValue *value)
{
  if (id <= PROP_EDID_FILE) {
    const gchar *text = g_value_get_string (value);

    g_free (*text_field (settings, id));
    *text_field (settings, id) = text && *text ? g_strdup (text) : NULL;
    settings->camera_changed |= id <= PROP_CAPTURE;
  } else if (id <= PROP_CROP_BOTTOM) {
    *crop_field (settings, id) = g_value_get_uint (value);
  } else if (id == PROP_NORM) {
    settings->options.standard = (guint64) g_value_get_enum (value);
  } else if (id == PROP_EDID) {
    settings->options.edid = (McBuiltInEdid) g_value_get_enum (value);
  } else if (id == PROP_PIXEL_ASPECT_RATIO) {
    settings->options.pixel_aspect =
        parse_pixel_aspect (settings, g_value_get_string (value));
  } else if (id == PROP_IO_MODE) {
    settings->io_mode = (GstV4l2McIOMode) g_value_get_enum (value);
  } else if (id == PROP_ISP) {
    settings->options.isp = (McIspChoice) g_value_get_enum (value);
  } else if (id == PROP_TIMEOUT) {
    settings->timeout = g_value_get_uint64 (value);
  } else {
    store_picture (settings, id, value);
  }
}

/* Needs the lock. */
static void
load (GstV4l2McSettings *settings, GstV4l2McProperty id, GValue *value)
{
  if (id <= PROP_EDID_FILE)
    g_value_set_string (value, *text_field (settings, id));
  else if (id <= PROP_CROP_BOTTOM)
    g_value_set_uint (value, *crop_field (settings, id));
  else if (id == PROP_NORM)
    g_value_set_enum (value, (gint) settings->options.standard);
  else if (id == PROP_EDID)
    g_value_set_enum (value, (gint) settings->options.edid);
  else if (id == PROP_PIXEL_ASPECT_RATIO)
    g_value_take_string (value,
        settings->options.pixel_aspect.num
            ? g_strdup_printf ("%u/%u", settings->options.pixel_aspect.num,
                  settings->options.pixel_aspect.den)
            : NULL);
  else if (id == PROP_IO_MODE)
    g_value_set_enum (value, (gint) settings->io_mode);
  else if (id == PROP_ISP)
    g_value_set_enum (value, (gint) settings->options.isp);
  else if (id == PROP_TIMEOUT)
    g_value_set_uint64 (value, settings->timeout);
  else
    load_picture (settings, id, value);
}

gboolean
gst_v4l2mc_settings_set (GstV4l2McSettings *settings, GstV4l2McProperty id,
    const GValue *value, GParamSpec *spec)
{
  g_auto (GValue) before = G_VALUE_INIT;

  g_mutex_lock (&settings->lock);
  load (settings, id, g_value_init (&before, spec->value_type));
  store (settings, id, value);
  g_mutex_unlock (&settings->lock);
  return id >= PROP_CAPTURE && id <= PROP_ISP &&
      g_param_values_cmp (spec, &before, value);
}

void
gst_v4l2mc_settings_get (
    GstV4l2McSettings *settings, GstV4l2McProperty id, GValue *value)
{
  g_mutex_lock (&settings->lock);
  load (settings, id, value);
  g_mutex_unlock (&settings->lock);
}

static gboolean
has_setting (const GArray *settings, const gchar *name)
{
  MC_FOREACH_VALUE (McSetting, setting, settings) {
    if (g_str_equal (setting->name, name))
      return TRUE;
  }
  return FALSE;
}

void
gst_v4l2mc_settings_remember_controls (
    GstV4l2McSettings *settings, const GArray *added, const GArray *withdrawn)
{
  GArray *merged = mc_settings_new ();
  g_autoptr (GArray) before = NULL;

  g_mutex_lock (&settings->lock);
  before = settings->options.controls;
  for (guint i = 0; before && i < before->len; i++) {
    const McSetting *old = &g_array_index (before, McSetting, i);

    if (!has_setting (added, old->name) &&
        !(withdrawn && has_setting (withdrawn, old->name)))
      mc_settings_add (merged, old->name, old->value);
  }
  MC_FOREACH_VALUE (McSetting, setting, added)
    mc_settings_add (merged, setting->name, setting->value);
  settings->options.controls = merged;
  gst_v4l2mc_settings_touch (settings);
  g_mutex_unlock (&settings->lock);
}

McOptions
gst_v4l2mc_settings_options (GstV4l2McSettings *settings)
{
  McOptions value;

  g_mutex_lock (&settings->lock);
  value = mc_options_copy (&settings->options);
  g_mutex_unlock (&settings->lock);
  return value;
}

GstV4l2McIOMode
gst_v4l2mc_settings_io_mode (GstV4l2McSettings *settings)
{
  GstV4l2McIOMode value;

  g_mutex_lock (&settings->lock);
  value = settings->io_mode;
  g_mutex_unlock (&settings->lock);
  return value;
}

GstClockTime
gst_v4l2mc_settings_timeout (GstV4l2McSettings *settings)
{
  GstClockTime value;

  g_mutex_lock (&settings->lock);
  value = settings->timeout;
  g_mutex_unlock (&settings->lock);
  return value;
}

guint
gst_v4l2mc_settings_revision (GstV4l2McSettings *settings)
{
  return (guint) g_atomic_int_get (&settings->revision);
}

void
gst_v4l2mc_settings_touch (GstV4l2McSettings *settings)
{
  g_atomic_int_add (&settings->revision, 2);
}

guint
gst_v4l2mc_settings_picture (GstV4l2McSettings *settings,
    GstV4l2McIspSettings *tuning, GstV4l2McExposureSettings *exposure)
{
  guint revision;

  g_mutex_lock (&settings->lock);
  revision = gst_v4l2mc_settings_revision (settings);
  *tuning = settings->tuning;
  *exposure = settings->exposure;
  g_mutex_unlock (&settings->lock);
  return revision;
}

void
gst_v4l2mc_settings_publish (
    GstV4l2McSettings *settings, const GstV4l2McIspStats *stats)
{
  g_mutex_lock (&settings->lock);
  settings->isp_stats = *stats;
  g_mutex_unlock (&settings->lock);
}

gboolean
gst_v4l2mc_settings_camera_changed (GstV4l2McSettings *settings)
{
  gboolean value;

  g_mutex_lock (&settings->lock);
  value = settings->camera_changed;
  g_mutex_unlock (&settings->lock);
  return value;
}

McCamera *
gst_v4l2mc_settings_find_camera (GstV4l2McSettings *settings, GError **error)
{
  g_autofree gchar *name = NULL, *media_device = NULL, *capture = NULL,
                   *device = NULL;

  g_mutex_lock (&settings->lock);
  name = g_strdup (settings->camera);
  media_device = g_strdup (settings->media_device);
  capture = g_strdup (settings->options.capture);
  device = g_strdup (settings->options.device);
  settings->camera_changed = FALSE;
  g_mutex_unlock (&settings->lock);
  return device ? mc_camera_find_by_node (device, name, error)
                : mc_camera_find (name, media_device, capture, error);
}
