/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The control ioctls. */
#include "control.h"

#include <string.h>

#define MAX_CONTROLS 1024U
#define MAX_TEXT_LENGTH 4096

gchar *
mc_control_normalize_name (const gchar *name)
{
  GString *normal = g_string_new (NULL);

  for (const gchar *at = name; *at; at++) {
    if (!g_ascii_isalnum (*at))
      continue;
    if (normal->len && !g_ascii_isalnum (at[-1]))
      g_string_append_c (normal, '_');
    g_string_append_c (normal, g_ascii_tolower (*at));
  }
  return g_string_free (normal, FALSE);
}

gint
mc_control_query (McNode *node, guint32 id, McControl *control)
{
  struct v4l2_query_ext_ctrl call = { .id = id };
  g_autofree gchar *label = NULL, *name = NULL;
  gint result = mc_node_call (node, VIDIOC_QUERY_EXT_CTRL, &call);
  const gchar *end;

  if (result)
    return result;

  *control = (McControl){ call.id, call.type, call.flags, call.minimum,
    call.maximum, call.default_value, MAX (call.step, 1), "" };
  if (call.nr_of_dims > 0 ||
      (call.minimum > call.maximum && call.type != V4L2_CTRL_TYPE_BITMASK))
    control->flags |= V4L2_CTRL_FLAG_DISABLED;
  label = mc_text_from_field (call.name, sizeof call.name);
  name = mc_control_normalize_name (label);
  g_strlcpy (control->name, name, sizeof control->name);
  g_strlcpy (control->label, label, sizeof control->label);
  /* The cut may fall inside a character. */
  g_utf8_validate (control->label, -1, &end);
  control->label[end - control->label] = '\0';
  return 0;
}

GArray *
mc_control_list (McNode *node)
{
  GArray *controls = g_array_new (FALSE, FALSE, sizeof (McControl));
  guint32 id = 0;

  for (guint i = 0; i < MAX_CONTROLS; i++) {
    McControl control;

    if (mc_control_query (node, id | V4L2_CTRL_FLAG_NEXT_CTRL, &control) ||
        control.id <= id)
      break;
    id = control.id;
    if (control.name[0] && !(control.flags & V4L2_CTRL_FLAG_DISABLED) &&
        control.type != V4L2_CTRL_TYPE_CTRL_CLASS &&
        control.type < V4L2_CTRL_COMPOUND_TYPES)
      g_array_append_val (controls, control);
  }
  return controls;
}

gchar *
mc_control_menu_label (McNode *node, const McControl *control, guint32 index)
{
  struct v4l2_querymenu call = { .id = control->id, .index = index };

  if (mc_node_call (node, VIDIOC_QUERYMENU, &call))
    return NULL;
  if (control->type == V4L2_CTRL_TYPE_INTEGER_MENU)
    return g_strdup_printf ("%" G_GINT64_FORMAT, (gint64) call.value);
  return mc_text_from_field (call.name, sizeof call.name);
}

const gchar *
mc_control_type_name (const McControl *control)
{
  static const gchar *const names[] = { "unknown", "int", "bool", "menu",
    "button", "int64", "class", "str", "bitmask", "intmenu" };

  return names[control->type < G_N_ELEMENTS (names) ? control->type : 0];
}

gboolean
mc_control_is_menu (const McControl *control)
{
  return control->type == V4L2_CTRL_TYPE_MENU ||
      control->type == V4L2_CTRL_TYPE_INTEGER_MENU;
}

gboolean
mc_control_is_writable (const McControl *control)
{
  return !(control->flags & V4L2_CTRL_FLAG_READ_ONLY);
}

static gint
call_control (McNode *node, gulong request, struct v4l2_ext_control *value)
{
  struct v4l2_ext_controls call = {
    .which = V4L2_CTRL_WHICH_CUR_VAL, .count = 1, .controls = value
  };

  return mc_node_call (node, request, &call);
}

static gint
call_number (
    McNode *node, gulong request, const McControl *control, gint64 *value)
{
  struct v4l2_ext_control call = { .id = control->id };
  gboolean wide = control->type == V4L2_CTRL_TYPE_INTEGER64;
  gint result;

  if (control->type == V4L2_CTRL_TYPE_STRING)
    return EINVAL;

  if (wide)
    call.value64 = *value;
  else
    call.value = (gint32) *value;
  if ((result = call_control (node, request, &call)))
    return result;

  if (control->type == V4L2_CTRL_TYPE_BITMASK)
    *value = (guint32) call.value;
  else
    *value = wide ? call.value64 : call.value;
  return 0;
}

gint
mc_control_get (McNode *node, const McControl *control, gint64 *value)
{
  *value = 0;
  return call_number (node, VIDIOC_G_EXT_CTRLS, control, value);
}

gint
mc_control_set (McNode *node, const McControl *control, gint64 *value)
{
  return call_number (node, VIDIOC_S_EXT_CTRLS, control, value);
}

gchar *
mc_control_get_text (McNode *node, const McControl *control)
{
  gchar text[MAX_TEXT_LENGTH] = "";
  struct v4l2_ext_control call = {
    .id = control->id, .size = sizeof text, .string = text
  };

  return call_control (node, VIDIOC_G_EXT_CTRLS, &call)
      ? NULL
      : mc_text_from_field (text, sizeof text);
}

gint
mc_control_set_text (McNode *node, const McControl *control, const gchar *text)
{
  g_autofree gchar *copy = g_strdup (text);
  struct v4l2_ext_control call = {
    .id = control->id, .size = (guint32) strlen (text) + 1, .string = copy
  };

  return call_control (node, VIDIOC_S_EXT_CTRLS, &call);
}

gint
mc_control_read (McNode *node, guint32 id, McControl *control, gint64 *value)
{
  gint result = mc_control_query (node, id, control);

  return result ? result : mc_control_get (node, control, value);
}

const gchar *
mc_control_unit (const McControl *control)
{
  switch (control->id) {
    case V4L2_CID_EXPOSURE_ABSOLUTE:
      return "100 us";
    case V4L2_CID_FLASH_TIMEOUT:
      return "us";
    case V4L2_CID_VBLANK:
      return "lines";
    case V4L2_CID_HBLANK:
      return "pixels";
    case V4L2_CID_PIXEL_RATE:
      return "pixels/s";
    case V4L2_CID_LINK_FREQ:
      return "Hz";
    case V4L2_CID_WHITE_BALANCE_TEMPERATURE:
      return "K";
    case V4L2_CID_AUTO_EXPOSURE_BIAS:
      return "0.001 EV";
    case V4L2_CID_PAN_ABSOLUTE:
    case V4L2_CID_TILT_ABSOLUTE:
      return "arcseconds";
    case V4L2_CID_ROTATE:
    case V4L2_CID_CAMERA_SENSOR_ROTATION:
      return "degrees";
    case V4L2_CID_FLASH_INTENSITY:
    case V4L2_CID_FLASH_TORCH_INTENSITY:
      return "mA";
    case V4L2_CID_FLASH_INDICATOR_INTENSITY:
      return "uA";
    default:
      return NULL;
  }
}

gboolean
mc_exposure_mode_is_automatic (gint64 value)
{
  return value == V4L2_EXPOSURE_AUTO ||
      value == V4L2_EXPOSURE_APERTURE_PRIORITY;
}
