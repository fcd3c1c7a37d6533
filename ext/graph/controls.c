/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gathers the controls along a route. */
#include "controls.h"

McOwnedControl *
mc_controls_find (const GArray *controls, const gchar *name)
{
  MC_FOREACH_VALUE (McOwnedControl, owned, controls) {
    if (g_str_equal (owned->control.name, name))
      return owned;
  }
  return NULL;
}

McOwnedControl *
mc_controls_find_id (const GArray *controls, guint32 id)
{
  MC_FOREACH_VALUE (McOwnedControl, owned, controls) {
    if (owned->control.id == id)
      return owned;
  }
  return NULL;
}

static void
gather_entity (GArray *controls, McBoard *board, McEntity *entity)
{
  McNode *node = mc_board_node (board, entity);
  g_autoptr (GArray) listed = node ? mc_control_list (node) : NULL;

  for (guint i = 0; listed && i < listed->len; i++) {
    McOwnedControl owned = { entity, node,
      g_array_index (listed, McControl, i) };

    if (!mc_controls_find (controls, owned.control.name))
      g_array_append_val (controls, owned);
  }
}

static void
gather_with_accessories (
    GArray *controls, McBoard *board, McEntity *entity, const McEntity *owner)
{
  gather_entity (controls, board, entity);
  MC_FOREACH (McEntity, accessory, owner->attached)
    gather_entity (controls, board, accessory);
}

GArray *
mc_controls_gather (const McCamera *camera, const McRoute *route)
{
  GArray *controls = g_array_new (FALSE, FALSE, sizeof (McOwnedControl));

  gather_with_accessories (
      controls, camera->board, mc_camera_front (camera), camera->entity);
  for (guint i = 1; route && i < route->n_hops; i++)
    gather_with_accessories (
        controls, camera->board, route->hops[i].entity, route->hops[i].entity);
  return controls;
}

gboolean
mc_owned_control_refresh (McOwnedControl *owned)
{
  return !mc_control_query (owned->node, owned->control.id, &owned->control);
}

gboolean
mc_owned_control_needs_restart (const McOwnedControl *owned)
{
  return (owned->control.flags &
             (V4L2_CTRL_FLAG_MODIFY_LAYOUT | V4L2_CTRL_FLAG_GRABBED)) != 0;
}

gboolean
mc_owned_control_sets_rate (const McOwnedControl *owned)
{
  return owned->control.id == V4L2_CID_VBLANK ||
      owned->control.id == V4L2_CID_HBLANK ||
      owned->control.id == V4L2_CID_LINK_FREQ;
}

const McOwnedControl *
mc_controls_find_overruler (const GArray *controls, const McOwnedControl *owned)
{
  static const guint32 governors[][2] = {
    { V4L2_CID_EXPOSURE, V4L2_CID_EXPOSURE_AUTO },
    { V4L2_CID_EXPOSURE_ABSOLUTE, V4L2_CID_EXPOSURE_AUTO },
    { V4L2_CID_GAIN, V4L2_CID_AUTOGAIN },
    { V4L2_CID_ANALOGUE_GAIN, V4L2_CID_AUTOGAIN },
    { V4L2_CID_RED_BALANCE, V4L2_CID_AUTO_WHITE_BALANCE },
    { V4L2_CID_BLUE_BALANCE, V4L2_CID_AUTO_WHITE_BALANCE },
    { V4L2_CID_WHITE_BALANCE_TEMPERATURE, V4L2_CID_AUTO_WHITE_BALANCE },
    { V4L2_CID_FOCUS_ABSOLUTE, V4L2_CID_FOCUS_AUTO },
    { V4L2_CID_HUE, V4L2_CID_HUE_AUTO },
    { V4L2_CID_BRIGHTNESS, V4L2_CID_AUTOBRIGHTNESS },
  };

  for (guint i = 0; i < G_N_ELEMENTS (governors); i++) {
    const McOwnedControl *mode = governors[i][0] == owned->control.id
        ? mc_controls_find_id (controls, governors[i][1])
        : NULL;
    gint64 value;

    if (mode && mode->entity == owned->entity &&
        !mc_control_get (mode->node, &mode->control, &value) &&
        (mode->control.id == V4L2_CID_EXPOSURE_AUTO
                ? mc_exposure_mode_is_automatic (value)
                : value != 0))
      return mode;
  }
  return NULL;
}
