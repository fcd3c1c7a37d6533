/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets, reads and describes controls by name. */
#include "controls.h"

#include "common/messages.h"

#define MAX_MENU_ITEMS 256
/* Many drivers send no control events, so the controls are polled. */
#define WATCH_PERIOD (500 * GST_MSECOND)

void
gst_v4l2mc_controls_clear (GstV4l2McControls *controls)
{
  gst_v4l2mc_controls_stop_watching (controls);
  gst_clear_structure (&controls->extra);
  g_clear_pointer (&controls->in_force, g_array_unref);
}

/* McOwnedControl, or NULL if no camera is open. Either way it is locked. */
static const GArray *
lock_and_list (GstV4l2McControls *controls)
{
  g_auto (McOptions) options = gst_v4l2mc_settings_options (controls->settings);
  McSetup *setup = gst_v4l2mc_camera_lock (controls->camera);

  return setup ? mc_setup_controls (setup, &options) : NULL;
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
apply_now (GstV4l2McControls *controls, const GArray *settings)
{
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GArray) at_once = mc_settings_new ();
  g_auto (McOptions) options = gst_v4l2mc_settings_options (controls->settings);
  McSetup *setup = gst_v4l2mc_camera_lock (controls->camera);
  gboolean is_set_up = setup && mc_setup_stream (setup),
           is_retimed =
               is_set_up && mc_setup_needs_other_rate (setup, &options),
           needs_restart = is_retimed;

  MC_FOREACH_VALUE (McSetting, setting, settings) {
    McOwnedControl *owned = is_set_up
        ? mc_controls_find (mc_setup_controls (setup, &options), setting->name)
        : NULL;

    /* These change the caps, so they wait for the stream to stop. */
    if (owned && mc_owned_control_refresh (owned) &&
        (mc_owned_control_needs_restart (owned) ||
            mc_owned_control_sets_rate (owned)))
      needs_restart |= is_change (owned, setting->value);
    else if (!is_retimed)
      mc_settings_add (at_once, setting->name, setting->value);
  }
  if (setup)
    mc_setup_set_controls (setup, &options, at_once, warnings);

  gst_v4l2mc_camera_unlock (controls->camera);

  if (needs_restart)
    gst_v4l2mc_wakeup_request_restart (controls->wakeup);
  /* Until then the route and the ranges are open; the set-up will warn. */
  if (is_set_up)
    gst_v4l2mc_post_warnings (controls->element, warnings);
  return warnings->len == 0;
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
gst_v4l2mc_controls_set_extra (
    GstV4l2McControls *controls, const GstStructure *extra)
{
  g_autoptr (GArray) settings = settings_from_structure (extra),
                     replaced = NULL;
  gboolean is_open = gst_v4l2mc_camera_lock (controls->camera) != NULL;

  GST_OBJECT_LOCK (controls->element);
  /* On an open camera, each value adds to the earlier ones, as sliders expect.
   * An empty one withdraws them all. */
  if (!is_open || settings->len == 0)
    replaced = g_steal_pointer (&controls->in_force);
  gst_v4l2mc_settings_remember_controls (
      controls->settings, settings, replaced);
  if (!controls->in_force)
    controls->in_force = mc_settings_new ();
  MC_FOREACH_VALUE (McSetting, setting, settings) {
    if (!mc_settings_find (controls->in_force, setting->name))
      mc_settings_add (controls->in_force, setting->name, "");
  }
  gst_clear_structure (&controls->extra);
  controls->extra = extra ? gst_structure_copy (extra) : NULL;
  GST_OBJECT_UNLOCK (controls->element);
  gst_v4l2mc_camera_unlock (controls->camera);
  apply_now (controls, settings);
}

GstStructure *
gst_v4l2mc_controls_dup_extra (GstV4l2McControls *controls)
{
  GstStructure *extra;

  GST_OBJECT_LOCK (controls->element);
  extra = controls->extra ? gst_structure_copy (controls->extra) : NULL;
  GST_OBJECT_UNLOCK (controls->element);
  return extra;
}

void
gst_v4l2mc_controls_follow_exposure (GstV4l2McControls *controls)
{
  g_auto (McOptions) options = gst_v4l2mc_settings_options (controls->settings);
  const McSetup *setup = gst_v4l2mc_camera_lock (controls->camera);

  if (setup && mc_setup_needs_other_rate (setup, &options))
    gst_v4l2mc_wakeup_request_restart (controls->wakeup);
  gst_v4l2mc_camera_unlock (controls->camera);
}

gboolean
gst_v4l2mc_controls_set (
    GstV4l2McControls *controls, const gchar *name, gint value)
{
  g_autoptr (GArray) settings = mc_settings_new ();
  g_autofree gchar *text = g_strdup_printf ("%d", value);

  mc_settings_add (settings, name, text);
  gst_v4l2mc_settings_remember_controls (controls->settings, settings, NULL);
  return apply_now (controls, settings);
}

gboolean
gst_v4l2mc_controls_get (
    GstV4l2McControls *controls, const gchar *name, gint *value)
{
  g_auto (McOptions) options = gst_v4l2mc_settings_options (controls->settings);
  const GArray *list = lock_and_list (controls);
  const McOwnedControl *owned = list ? mc_controls_find (list, name) : NULL;
  gint64 number = 0;
  gboolean is_known =
      owned && !mc_control_get (owned->node, &owned->control, &number);

  gst_v4l2mc_camera_unlock (controls->camera);
  if (!is_known && mc_options_find_control (&options, name))
    number =
        g_ascii_strtoll (mc_options_find_control (&options, name), NULL, 10);
  *value = (gint) CLAMP (number, G_MININT, G_MAXINT);
  return is_known;
}

/* Before the caps are known, it is enough that the camera is a raw sensor. */
static gboolean
has_isp (GstV4l2McControls *controls)
{
  g_auto (McOptions) options = gst_v4l2mc_settings_options (controls->settings);
  McSetup *setup = gst_v4l2mc_camera_lock (controls->camera);
  const McStream *stream = setup ? mc_setup_stream (setup) : NULL;
  const GArray *modes = setup && !stream && options.isp != MC_ISP_NONE
      ? mc_setup_modes (setup, &options, MC_PROVE_ESTIMATED_RATES, NULL)
      : NULL;
  gboolean is_found = stream && stream->has_driven_isp;

  for (guint i = 0; modes && i < modes->len; i++) {
    const McMode *mode = &g_array_index (modes, McMode, i);

    is_found |= mode->isp || mode->format->family == MC_FAMILY_BAYER;
  }
  gst_v4l2mc_camera_unlock (controls->camera);
  return is_found;
}

gboolean
gst_v4l2mc_controls_get_range (
    GstV4l2McControls *controls, const gchar *name, gint *min, gint *max)
{
  const GArray *list = lock_and_list (controls);
  const McOwnedControl *owned = list ? mc_controls_find (list, name) : NULL;

  if (owned) {
    *min = (gint) owned->control.min;
    *max = (gint) owned->control.max;
  }
  gst_v4l2mc_camera_unlock (controls->camera);
  if (owned)
    return TRUE;
  *min = -MC_MOST_BALANCE;
  *max = MC_MOST_BALANCE;
  return mc_balance_channel_find (name) >= 0 && has_isp (controls);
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
describe_control (const GArray *list, const McOwnedControl *owned)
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
      G_TYPE_BOOLEAN, mc_control_is_writable (control), "label", G_TYPE_STRING,
      control->label, "inactive", G_TYPE_BOOLEAN,
      control->flags & V4L2_CTRL_FLAG_INACTIVE ||
          mc_controls_find_overruler (list, owned),
      NULL);
  gint64 value;

  if (text)
    gst_structure_set (description, "value", G_TYPE_STRING, text, NULL);
  else if (!mc_control_get (owned->node, control, &value))
    gst_structure_set (description, "value", G_TYPE_INT64, value, NULL);
  if (mc_control_unit (control))
    gst_structure_set (
        description, "unit", G_TYPE_STRING, mc_control_unit (control), NULL);
  if (mc_control_is_menu (control))
    describe_menu (owned, description);
  return description;
}

static GstStructure *
describe_all (GstV4l2McControls *controls)
{
  const GArray *list = lock_and_list (controls);
  GstStructure *all = list ? gst_structure_new_empty ("controls") : NULL;

  for (guint i = 0; list && i < list->len; i++) {
    McOwnedControl *owned = &g_array_index (list, McOwnedControl, i);
    g_autoptr (GstStructure) description = mc_owned_control_refresh (owned)
        ? describe_control (list, owned)
        : NULL;

    if (description)
      gst_structure_set (
          all, owned->control.name, GST_TYPE_STRUCTURE, description, NULL);
  }
  gst_v4l2mc_camera_unlock (controls->camera);
  return all;
}

static G_DEFINE_QUARK (GstV4l2McControls, controls);

static void
notify_of_change (GstElement *element, gpointer data G_GNUC_UNUSED)
{
  GstV4l2McControls *controls =
      g_object_get_qdata (G_OBJECT (element), controls_quark ());
  g_autoptr (GstStructure) now = describe_all (controls);
  gboolean is_changed;

  GST_OBJECT_LOCK (element);
  is_changed = now && controls->described &&
      !gst_structure_is_equal (now, controls->described);
  if (is_changed)
    gst_structure_take (&controls->described, g_steal_pointer (&now));
  GST_OBJECT_UNLOCK (element);
  if (is_changed)
    g_object_notify (G_OBJECT (element), "controls");
}

/* The clock's thread serves the whole process, and must not wait for a camera.
 */
static gboolean
on_tick (GstClock *clock G_GNUC_UNUSED, GstClockTime time G_GNUC_UNUSED,
    GstClockID id G_GNUC_UNUSED, gpointer reference)
{
  g_autoptr (GstElement) element = g_weak_ref_get (reference);

  if (element &&
      g_signal_has_handler_pending (element,
          g_signal_lookup ("notify", G_TYPE_OBJECT),
          g_quark_from_static_string ("controls"), FALSE))
    gst_element_call_async (element, notify_of_change, NULL, NULL);
  return TRUE;
}

static void
weak_ref_free (gpointer reference)
{
  g_weak_ref_clear (reference);
  g_free (reference);
}

/* Needs the object lock. */
static void
start_watching (GstV4l2McControls *controls, const GstStructure *described)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  GWeakRef *reference = g_new0 (GWeakRef, 1);

  g_object_set_qdata (
      G_OBJECT (controls->element), controls_quark (), controls);
  g_weak_ref_init (reference, controls->element);
  controls->described = gst_structure_copy (described);
  controls->watch = gst_clock_new_periodic_id (
      clock, gst_clock_get_time (clock) + WATCH_PERIOD, WATCH_PERIOD);
  gst_clock_id_wait_async (controls->watch, on_tick, reference, weak_ref_free);
}

GstStructure *
gst_v4l2mc_controls_describe (GstV4l2McControls *controls)
{
  GstStructure *all = describe_all (controls);

  GST_OBJECT_LOCK (controls->element);
  if (all && !controls->watch)
    start_watching (controls, all);
  GST_OBJECT_UNLOCK (controls->element);
  return all;
}

void
gst_v4l2mc_controls_stop_watching (GstV4l2McControls *controls)
{
  GST_OBJECT_LOCK (controls->element);
  if (controls->watch)
    gst_clock_id_unschedule (controls->watch);
  g_clear_pointer (&controls->watch, gst_clock_id_unref);
  gst_clear_structure (&controls->described);
  GST_OBJECT_UNLOCK (controls->element);
}
