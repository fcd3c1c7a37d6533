/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Controls for applications: by structure, by property and by interface. */
#include <gst/video/colorbalance.h>
#include <gst/video/videoorientation.h>

#include "gstv4l2mcsrc.h"

#define MAX_MENU_ITEMS 256

/* Needs the device lock. NULL in the NULL state. */
static const GArray *
own_controls (GstV4l2McSrc *self)
{
  if (self->setup && !self->controls) {
    g_auto (McOptions) options = gst_v4l2mc_src_copy_options (self);

    self->controls = mc_controls_gather (
        self->setup->camera, mc_setup_path (self->setup, &options));
  }
  return self->controls;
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

/* Settings are kept, since a new mode resets the controls. Needs the object
 * lock. */
static void
remember (GstV4l2McSrc *self, const GArray *added, const GArray *withdrawn)
{
  GArray *settings = mc_settings_new ();

  for (guint i = 0; self->options.controls && i < self->options.controls->len;
       i++) {
    const McSetting *old =
        &g_array_index (self->options.controls, McSetting, i);

    if (!has_setting (added, old->name) &&
        !(withdrawn && has_setting (withdrawn, old->name)))
      mc_settings_add (settings, old->name, old->value);
  }
  MC_FOREACH_VALUE (McSetting, setting, added)
    mc_settings_add (settings, setting->name, setting->value);

  g_clear_pointer (&self->options.controls, g_array_unref);
  self->options.controls = settings;
}

static gboolean
is_change (const McOwnedControl *owned, const gchar *value)
{
  g_autofree gchar *number = NULL;
  gint64 now;

  if (mc_control_get (owned->node, &owned->control, &now))
    return TRUE;

  number = g_strdup_printf ("%" G_GINT64_FORMAT, now);
  return !g_str_equal (value, number) &&
      !(now <= 1 && g_str_equal (value, now ? "true" : "false"));
}

/* Returns whether there was no problem. */
static gboolean
apply_now (GstV4l2McSrc *self, const GArray *settings)
{
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GArray) at_once = mc_settings_new ();
  gboolean is_set_up, needs_restart = FALSE, succeeded;

  g_rec_mutex_lock (&self->device_lock);
  is_set_up = self->setup && self->setup->party;
  if (own_controls (self)) {
    MC_FOREACH_VALUE (McSetting, setting, settings) {
      McOwnedControl *owned = mc_controls_find (self->controls, setting->name);

      /* These change the caps, so they wait for the stream to stop. */
      if (is_set_up && owned && mc_owned_control_refresh (owned) &&
          (mc_owned_control_needs_restart (owned) ||
              mc_owned_control_sets_rate (owned)))
        needs_restart |= is_change (owned, setting->value);
      else
        mc_settings_add (at_once, setting->name, setting->value);
    }
    mc_controls_set_all (self->controls, at_once, NULL, warnings);
  }
  g_rec_mutex_unlock (&self->device_lock);

  if (needs_restart)
    gst_v4l2mc_src_request_restart (self);
  succeeded = warnings->len == 0;
  /* Until then the route and the ranges are open; the set-up will warn. */
  if (is_set_up)
    gst_v4l2mc_src_post_warnings (self, warnings);
  return succeeded;
}

static GArray *
settings_from_structure (const GstStructure *structure)
{
  GArray *settings = mc_settings_new ();

  for (gint i = 0; structure && i < gst_structure_n_fields (structure); i++) {
    const gchar *name = gst_structure_nth_field_name (structure, (guint) i);
    const GValue *value = gst_structure_get_value (structure, name);
    g_autofree gchar *text = G_VALUE_HOLDS_STRING (value)
        ? g_value_dup_string (value)
        : gst_value_serialize (value);

    mc_settings_add (settings, name, text ? text : "");
  }
  return settings;
}

void
gst_v4l2mc_src_set_extra_controls (
    GstV4l2McSrc *self, const GstStructure *controls)
{
  g_autoptr (GArray) settings = settings_from_structure (controls),
                     replaced = NULL;

  GST_OBJECT_LOCK (self);
  /* On an open camera, earlier settings are in force and stay so. */
  if (!self->setup || !controls)
    replaced = settings_from_structure (self->extra_controls);
  remember (self, settings, replaced);
  gst_clear_structure (&self->extra_controls);
  self->extra_controls = controls ? gst_structure_copy (controls) : NULL;
  GST_OBJECT_UNLOCK (self);
  apply_now (self, settings);
}

gboolean
gst_v4l2mc_src_set_control (GstV4l2McSrc *self, const gchar *name, gint value)
{
  g_autoptr (GArray) settings = mc_settings_new ();
  g_autofree gchar *text = g_strdup_printf ("%d", value);

  mc_settings_add (settings, name, text);
  GST_OBJECT_LOCK (self);
  remember (self, settings, NULL);
  GST_OBJECT_UNLOCK (self);
  return apply_now (self, settings);
}

gboolean
gst_v4l2mc_src_get_control (GstV4l2McSrc *self, const gchar *name, gint *value)
{
  g_auto (McOptions) options = gst_v4l2mc_src_copy_options (self);
  const McOwnedControl *owned;
  gboolean is_known;
  gint64 number = 0;

  g_rec_mutex_lock (&self->device_lock);
  owned = own_controls (self) ? mc_controls_find (self->controls, name) : NULL;
  is_known = owned && !mc_control_get (owned->node, &owned->control, &number);
  g_rec_mutex_unlock (&self->device_lock);

  if (!is_known && mc_options_find_control (&options, name))
    number =
        g_ascii_strtoll (mc_options_find_control (&options, name), NULL, 10);
  *value = (gint) CLAMP (number, G_MININT, G_MAXINT);
  return is_known;
}

static void
describe_menu (const McOwnedControl *owned, GstStructure *description)
{
  GValue menu = G_VALUE_INIT;

  g_value_init (&menu, GST_TYPE_ARRAY);
  for (gint64 index = 0; index <= MIN (owned->control.max, MAX_MENU_ITEMS);
       index++) {
    gchar *label =
        mc_control_menu_label (owned->node, &owned->control, (guint32) index);
    GValue item = G_VALUE_INIT;

    g_value_take_string (
        g_value_init (&item, G_TYPE_STRING), label ? label : g_strdup (""));
    gst_value_array_append_and_take_value (&menu, &item);
  }
  gst_structure_take_value (description, "menu", &menu);
}

static GstStructure *
describe_control (const McOwnedControl *owned)
{
  const McControl *control = &owned->control;
  g_autofree gchar *text = control->type == V4L2_CTRL_TYPE_STRING
      ? mc_control_get_text (owned->node, control)
      : NULL;
  GstStructure *description = gst_structure_new ("control", "entity",
      G_TYPE_STRING, owned->entity->name, "type", G_TYPE_STRING,
      mc_control_type_name (control), "min", G_TYPE_INT64, control->min, "max",
      G_TYPE_INT64, control->max, "step", G_TYPE_INT64, (gint64) control->step,
      "default", G_TYPE_INT64, control->default_value, "writable",
      G_TYPE_BOOLEAN, mc_control_is_writable (control), NULL);
  gint64 value;

  if (text)
    gst_structure_set (description, "value", G_TYPE_STRING, text, NULL);
  else if (!mc_control_get (owned->node, control, &value))
    gst_structure_set (description, "value", G_TYPE_INT64, value, NULL);
  if (mc_control_is_menu (control))
    describe_menu (owned, description);
  return description;
}

GstStructure *
gst_v4l2mc_src_list_controls (GstV4l2McSrc *self)
{
  GstStructure *list = NULL;

  g_rec_mutex_lock (&self->device_lock);
  if (own_controls (self)) {
    list = gst_structure_new_empty ("controls");
    MC_FOREACH_VALUE (McOwnedControl, owned, self->controls) {
      g_autoptr (GstStructure) description =
          mc_owned_control_refresh (owned) ? describe_control (owned) : NULL;

      if (description)
        gst_structure_set (
            list, owned->control.name, GST_TYPE_STRUCTURE, description, NULL);
    }
  }
  g_rec_mutex_unlock (&self->device_lock);
  return list;
}

/* GstColorBalance's users look for these labels. */
static const gchar *const channel_labels[] = { "Brightness", "Contrast",
  "Saturation", "Hue", "Red Balance", "Blue Balance", "Gamma" };

static gint
compare_label (gconstpointer channel, gconstpointer label)
{
  return g_strcmp0 (((const GstColorBalanceChannel *) channel)->label, label);
}

static const GList *
list_channels (GstColorBalance *balance)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (balance);

  /* Callers keep the list, so it only ever grows. */
  g_rec_mutex_lock (&self->device_lock);
  for (guint i = 0; i < G_N_ELEMENTS (channel_labels) && own_controls (self);
       i++) {
    g_autofree gchar *name = mc_control_normalize_name (channel_labels[i]);
    const McOwnedControl *owned = mc_controls_find (self->controls, name);
    const GList *known =
        g_list_find_custom (self->channels, channel_labels[i], compare_label);
    GstColorBalanceChannel *channel = known ? known->data : NULL;

    if (!owned)
      continue;
    if (!channel) {
      channel = g_object_new (GST_TYPE_COLOR_BALANCE_CHANNEL, NULL);
      channel->label = g_strdup (channel_labels[i]);
      self->channels = g_list_append (self->channels, channel);
    }
    channel->min_value = (gint) owned->control.min;
    channel->max_value = (gint) owned->control.max;
  }
  g_rec_mutex_unlock (&self->device_lock);
  return self->channels;
}

static void
set_balance (
    GstColorBalance *balance, GstColorBalanceChannel *channel, gint value)
{
  if (gst_v4l2mc_src_set_control (
          GST_V4L2MC_SRC (balance), channel->label, value))
    gst_color_balance_value_changed (balance, channel, value);
}

static gint
get_balance (GstColorBalance *balance, GstColorBalanceChannel *channel)
{
  g_autofree gchar *name = mc_control_normalize_name (channel->label);
  gint value;

  gst_v4l2mc_src_get_control (GST_V4L2MC_SRC (balance), name, &value);
  return value;
}

static GstColorBalanceType
get_balance_type (GstColorBalance *balance G_GNUC_UNUSED)
{
  return GST_COLOR_BALANCE_HARDWARE;
}

static void
color_balance_init (gpointer interface, gpointer data G_GNUC_UNUSED)
{
  GstColorBalanceInterface *balance = interface;

  balance->list_channels = list_channels;
  balance->set_value = set_balance;
  balance->get_value = get_balance;
  balance->get_balance_type = get_balance_type;
}

static gboolean
set_if_present (GstVideoOrientation *orientation, const gchar *name, gint value)
{
  gint now;

  return gst_v4l2mc_src_get_control (
             GST_V4L2MC_SRC (orientation), name, &now) &&
      gst_v4l2mc_src_set_control (GST_V4L2MC_SRC (orientation), name, value);
}

#define DEFINE_ORIENTATION(property, control) \
  static gboolean get_##property ( \
      GstVideoOrientation *orientation, gint *value) \
  { \
    return gst_v4l2mc_src_get_control ( \
        GST_V4L2MC_SRC (orientation), control, value); \
  } \
  static gboolean set_##property ( \
      GstVideoOrientation *orientation, gint value) \
  { \
    return set_if_present (orientation, control, value); \
  }

DEFINE_ORIENTATION (hflip, "horizontal_flip")
DEFINE_ORIENTATION (vflip, "vertical_flip")
DEFINE_ORIENTATION (hcenter, "pan_absolute")
DEFINE_ORIENTATION (vcenter, "tilt_absolute")

static void
video_orientation_init (gpointer interface, gpointer data G_GNUC_UNUSED)
{
  GstVideoOrientationInterface *orientation = interface;

  orientation->get_hflip = get_hflip;
  orientation->set_hflip = set_hflip;
  orientation->get_vflip = get_vflip;
  orientation->set_vflip = set_vflip;
  orientation->get_hcenter = get_hcenter;
  orientation->set_hcenter = set_hcenter;
  orientation->get_vcenter = get_vcenter;
  orientation->set_vcenter = set_vcenter;
}

void
gst_v4l2mc_src_add_control_interfaces (GType type)
{
  g_type_add_interface_static (type, GST_TYPE_COLOR_BALANCE,
      &(GInterfaceInfo){ color_balance_init, NULL, NULL });
  g_type_add_interface_static (type, GST_TYPE_VIDEO_ORIENTATION,
      &(GInterfaceInfo){ video_orientation_init, NULL, NULL });
}
