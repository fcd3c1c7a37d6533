/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Parses, checks and writes control values. */
#include "controlwrite.h"

#include "format/options.h"
#include "sensor/sensor.h"

#define MAX_MENU_ITEMS 256

/* Returns the index of label, or -1. choices lists the menu. */
static gint64
search_menu (const McOwnedControl *owned, const gchar *label, GString *choices)
{
  const McControl *control = &owned->control;
  g_autofree gchar *wanted = mc_control_normalize_name (label);

  for (gint64 index = MAX (control->min, 0);
       index <= MIN (control->max, MAX_MENU_ITEMS); index++) {
    g_autofree gchar *item =
        mc_control_menu_label (owned->node, control, (guint32) index);
    g_autofree gchar *normal = item ? mc_control_normalize_name (item) : NULL;

    if (*wanted && g_strcmp0 (normal, wanted) == 0)
      return index;
    if (item)
      g_string_append_printf (choices, "%s%" G_GINT64_FORMAT " (%s)",
          choices->len ? ", " : "", index, item);
  }
  return -1;
}

static gboolean
parse_number (const gchar *text, gint64 *value)
{
  gboolean is_hex = g_str_has_prefix (text, "0x");

  *value = g_ascii_strcasecmp (text, "true") == 0;
  return *value || g_ascii_strcasecmp (text, "false") == 0 ||
      g_ascii_string_to_signed (is_hex ? text + 2 : text, is_hex ? 16 : 10,
          G_MININT64, G_MAXINT64, value, NULL);
}

gboolean
mc_owned_control_parse (const McOwnedControl *owned, const gchar *text,
    gint64 *value, GError **error)
{
  const McControl *control = &owned->control;
  gboolean in_range = parse_number (text, value) &&
      (control->type == V4L2_CTRL_TYPE_BUTTON ||
          (control->type == V4L2_CTRL_TYPE_BITMASK
                  ? !(*value & ~(gint64) (guint32) control->max)
                  : *value >= control->min && *value <= control->max));

  if (mc_control_is_menu (control)) {
    g_autoptr (GString) choices = g_string_new (NULL);
    g_autofree gchar *label = in_range
        ? mc_control_menu_label (owned->node, control, (guint32) *value)
        : NULL;

    return label || (*value = search_menu (owned, text, choices)) >= 0 ||
        mc_fail (error, MC_ERROR_SETTINGS,
            "%s=%s is not on the menu of \"%s\": %s", control->name, text,
            owned->entity->name, choices->str);
  }
  return in_range ||
      mc_fail (error, MC_ERROR_SETTINGS,
          "%s=%s is outside the range of \"%s\": %" G_GINT64_FORMAT
          " to %" G_GINT64_FORMAT "%s",
          control->name, text, owned->entity->name, control->min, control->max,
          control->id == V4L2_CID_EXPOSURE && *value > control->max
              ? ". An exposure cannot outlast the frame: lower the framerate "
                "in the caps, or leave it open"
              : "");
}

gboolean
mc_owned_control_set (McOwnedControl *owned, const gchar *value,
    McSnapshot *snapshot, GError **error)
{
  const McControl *control = &owned->control;
  gint64 number = 0, now;
  gint result;

  mc_owned_control_refresh (owned);
  if (!mc_control_is_writable (control))
    return mc_fail (error, MC_ERROR_SETTINGS, "%s of \"%s\" is read-only",
        control->name, owned->entity->name);

  if (control->type == V4L2_CTRL_TYPE_STRING) {
    result = mc_control_set_text (owned->node, control, value);
  } else {
    if (!mc_owned_control_parse (owned, value, &number, error))
      return FALSE;
    /* A control that a stream has grabbed refuses even its own value. */
    if (!(control->flags &
            (V4L2_CTRL_FLAG_VOLATILE | V4L2_CTRL_FLAG_EXECUTE_ON_WRITE)) &&
        !mc_control_get (owned->node, control, &now) && now == number)
      return TRUE;

    if (snapshot)
      mc_snapshot_save_control (snapshot, owned->entity, control);
    now = number;
    result = mc_control_set (owned->node, control, &now);
    if (!result && control->type == V4L2_CTRL_TYPE_INTEGER &&
        !(control->flags &
            (V4L2_CTRL_FLAG_VOLATILE | V4L2_CTRL_FLAG_WRITE_ONLY)) &&
        (guint64) ABS (now - number) >= MAX (control->step, 1))
      return mc_fail (error, MC_ERROR_SETTINGS,
          "\"%s\" was asked for %s=%s and took %" G_GINT64_FORMAT,
          owned->entity->name, control->name, value, now);
  }
  return !result ||
      mc_fail_errno (error, result, "\"%s\" refused %s=%s", owned->entity->name,
          control->name, value);
}

static gchar *
describe_unknown (const GArray *controls, const gchar *name)
{
  GString *text = g_string_new (NULL);

  g_string_printf (text, "The camera has no control called %s. It has:%s", name,
      controls->len ? "" : " none");
  MC_FOREACH_VALUE (McOwnedControl, owned, controls)
    g_string_append_printf (text, " %s", owned->control.name);
  return g_string_free (text, FALSE);
}

/* In the order of writing. */
typedef enum
{
  ROLE_BLANKING, /* which moves the limit of the exposure */
  ROLE_SWITCH,
  ROLE_VALUE,
  ROLE_ACTION,
  N_ROLES
} Role;

static Role
role_of (const McOwnedControl *owned)
{
  const McControl *control = &owned->control;

  if (mc_owned_control_sets_rate (owned))
    return ROLE_BLANKING;
  if (control->type == V4L2_CTRL_TYPE_BUTTON)
    return ROLE_ACTION;
  return control->type == V4L2_CTRL_TYPE_BOOLEAN ||
          control->type == V4L2_CTRL_TYPE_MENU
      ? ROLE_SWITCH
      : ROLE_VALUE;
}

/* The caller's, or NULL if the control acts. */
static gchar *
describe_inactive (const GArray *controls, McOwnedControl *owned)
{
  const McOwnedControl *mode = mc_controls_find_overruler (controls, owned);

  if (mode)
    return g_strdup_printf ("%s of \"%s\" is inactive while its automatic mode "
                            "is on. Set %s=%d too",
        owned->control.name, owned->entity->name, mode->control.name,
        mode->control.id == V4L2_CID_EXPOSURE_AUTO ? V4L2_EXPOSURE_MANUAL : 0);
  if (mc_owned_control_refresh (owned) &&
      owned->control.flags & V4L2_CTRL_FLAG_INACTIVE)
    return g_strdup_printf ("%s of \"%s\" is inactive, so it has no effect "
                            "until another control changes",
        owned->control.name, owned->entity->name);
  return NULL;
}

static void
set_and_report (const GArray *controls, McOwnedControl *owned,
    const gchar *value, McSnapshot *snapshot, GPtrArray *warnings)
{
  g_autoptr (GError) error = NULL;
  gboolean is_set = mc_owned_control_set (owned, value, snapshot, &error);
  gchar *inactive = describe_inactive (controls, owned);

  if (inactive || !is_set)
    g_ptr_array_add (warnings, inactive ? inactive : g_strdup (error->message));
}

void
mc_controls_set_all (const GArray *controls, const GArray *settings,
    McSnapshot *snapshot, GPtrArray *warnings)
{
  /* A switch that is flagged to affect others may govern a switch too. */
  MC_FOREACH_VALUE (McSetting, setting, settings) {
    McOwnedControl *owned = mc_controls_find (controls, setting->name);

    /* The ISP may stand in for the colour balance, and else the core warns. */
    if (!owned && mc_balance_channel_find (setting->name) < 0)
      g_ptr_array_add (warnings, describe_unknown (controls, setting->name));
    else if (owned && role_of (owned) == ROLE_SWITCH &&
        owned->control.flags & V4L2_CTRL_FLAG_UPDATE)
      mc_owned_control_set (owned, setting->value, snapshot, NULL);
  }

  for (Role role = 0; role < N_ROLES; role++) {
    MC_FOREACH_VALUE (McSetting, setting, settings) {
      McOwnedControl *owned = mc_controls_find (controls, setting->name);

      if (owned && role_of (owned) == role)
        set_and_report (controls, owned, setting->value, snapshot, warnings);
    }
  }
}
