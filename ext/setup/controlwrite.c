/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Parses, checks and writes control values. */
#include "controlwrite.h"

#include "graph/options.h"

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

static gboolean
parse_value (const McOwnedControl *owned, const gchar *text, gint64 *value,
    GError **error)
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
          " to %" G_GINT64_FORMAT,
          control->name, text, owned->entity->name, control->min, control->max);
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
    if (!parse_value (owned, value, &number, error))
      return FALSE;
    /* A control that a stream has grabbed refuses even its own value. */
    if (!(control->flags &
            (V4L2_CTRL_FLAG_VOLATILE | V4L2_CTRL_FLAG_EXECUTE_ON_WRITE)) &&
        !mc_control_get (owned->node, control, &now) && now == number)
      return TRUE;

    if (snapshot)
      mc_snapshot_save_control (snapshot, owned->entity, control);
    result = mc_control_set (owned->node, control, &number);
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

void
mc_controls_set_all (const GArray *controls, const GArray *settings,
    McSnapshot *snapshot, GPtrArray *warnings)
{
  /* Blanking moves the limit of the exposure. */
  for (gint blanking = TRUE; blanking >= FALSE; blanking--) {
    MC_FOREACH_VALUE (McSetting, setting, settings) {
      McOwnedControl *owned = mc_controls_find (controls, setting->name);
      g_autoptr (GError) error = NULL;

      if (!owned && blanking)
        g_ptr_array_add (warnings, describe_unknown (controls, setting->name));
      if (owned && mc_owned_control_sets_rate (owned) == blanking &&
          !mc_owned_control_set (owned, setting->value, snapshot, &error))
        g_ptr_array_add (warnings, g_strdup (error->message));
    }
  }
}
