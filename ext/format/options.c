/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Copies and compares options. */
#include "options.h"

#include <string.h>

#include "kernel/control.h"

McOptions
mc_options_copy (const McOptions *options)
{
  McOptions copy = *options;

  copy.capture = g_strdup (options->capture);
  copy.via = g_strdup (options->via);
  copy.sensor_mode = g_strdup (options->sensor_mode);
  copy.edid_file = g_strdup (options->edid_file);
  copy.device = g_strdup (options->device);
  copy.controls = options->controls ? g_array_ref (options->controls) : NULL;
  return copy;
}

void
mc_options_clear (McOptions *options)
{
  g_free (options->capture);
  g_free (options->via);
  g_free (options->sensor_mode);
  g_free (options->edid_file);
  g_free (options->device);
  g_clear_pointer (&options->controls, g_array_unref);
  *options = (McOptions){ 0 };
}

gboolean
mc_options_probe_alike (const McOptions *a, const McOptions *b)
{
  return g_strcmp0 (a->capture, b->capture) == 0 &&
      g_strcmp0 (a->via, b->via) == 0 &&
      g_strcmp0 (a->device, b->device) == 0 &&
      g_strcmp0 (a->sensor_mode, b->sensor_mode) == 0 &&
      a->standard == b->standard && a->isp == b->isp &&
      memcmp (&a->pixel_aspect, &b->pixel_aspect, sizeof a->pixel_aspect) ==
      0 &&
      memcmp (&a->crop, &b->crop, sizeof a->crop) == 0;
}

gboolean
mc_margins_are_empty (McMargins margins)
{
  return !(margins.left | margins.top | margins.right | margins.bottom);
}

static void
setting_clear (gpointer data)
{
  McSetting *setting = data;

  g_free (setting->name);
  g_free (setting->value);
}

GArray *
mc_settings_new (void)
{
  GArray *settings = g_array_new (FALSE, FALSE, sizeof (McSetting));

  g_array_set_clear_func (settings, setting_clear);
  return settings;
}

void
mc_settings_add (GArray *settings, const gchar *name, const gchar *value)
{
  McSetting setting = { mc_control_normalize_name (name), g_strdup (value) };

  g_array_append_val (settings, setting);
}

const gchar *
mc_settings_find (const GArray *settings, const gchar *name)
{
  const gchar *value = NULL;

  for (guint i = 0; settings && i < settings->len; i++) {
    const McSetting *setting = &g_array_index (settings, McSetting, i);

    if (g_str_equal (setting->name, name))
      value = setting->value;
  }
  return value;
}

const gchar *
mc_options_find_control (const McOptions *options, const gchar *name)
{
  return mc_settings_find (options->controls, name);
}
