/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the crop and the flips. */
#include "view.h"

#include "kernel/control.h"
#include "kernel/subdev.h"

McTransform
mc_sensor_read_flips (const McCamera *camera)
{
  static const guint32 ids[] = { V4L2_CID_HFLIP, V4L2_CID_VFLIP };
  McNode *node = mc_board_node (camera->board, mc_camera_front (camera));
  guint flips = 0;

  for (guint i = 0; node && i < G_N_ELEMENTS (ids); i++) {
    gint64 value;

    if (!mc_control_get (node, &(McControl){ .id = ids[i] }, &value) && value)
      flips |= i ? MC_TRANSFORM_VFLIP : MC_TRANSFORM_HFLIP;
  }
  return flips;
}

static gboolean
read_rect (McPort port, guint32 target, McRect *rect)
{
  return !mc_subdev_get_selection (port, target, rect) &&
      mc_size_is_sane (mc_rect_size (*rect));
}

static gboolean
read_crop (const McCamera *camera, McRect *crop, McRect *whole)
{
  McPort port = {
    camera->driving_node ? NULL : mc_board_node (camera->board, camera->entity),
    .which = MC_ACTIVE
  };

  MC_FOREACH (McPad, pad, camera->entity->pads) {
    port.pad = pad->index;
    if (port.node && pad->flags & MEDIA_PAD_FL_SOURCE &&
        read_rect (port, V4L2_SEL_TGT_CROP, crop))
      return read_rect (port, V4L2_SEL_TGT_CROP_BOUNDS, whole) ||
          read_rect (port, V4L2_SEL_TGT_CROP_DEFAULT, whole);
  }
  return FALSE;
}

static McRegion
mirror (McRegion region, McTransform flips)
{
  gboolean across = (flips & MC_TRANSFORM_HFLIP) != 0,
           down = (flips & MC_TRANSFORM_VFLIP) != 0;

  return mc_region_compose (region,
      (McRegion){
          across ? 1 : 0, down ? 1 : 0, across ? -1 : 1, down ? -1 : 1 });
}

McFieldOfView
mc_sensor_read_view (const McCamera *camera, McSize frame)
{
  McRect crop, whole;
  McRegion region;
  gint degrees;

  if (!read_crop (camera, &crop, &whole) || crop.width > whole.width ||
      crop.height > whole.height)
    crop = whole = mc_size_to_rect (frame);
  region = (McRegion){ ((gdouble) crop.left - whole.left) / whole.width,
    ((gdouble) crop.top - whole.top) / whole.height,
    (gdouble) crop.width / whole.width, (gdouble) crop.height / whole.height };
  region.left = CLAMP (region.left, 0, 1 - region.width);
  region.top = CLAMP (region.top, 0, 1 - region.height);

  /* Raspberry Pi's tables count from upright too. */
  mc_camera_read_rotation (camera, &degrees);
  return (
      McFieldOfView){ mc_region_compose (mirror (MC_WHOLE_REGION,
                                             mc_transform_from_rotation (
                                                 degrees) == MC_TRANSFORM_180
                                                 ? MC_TRANSFORM_180
                                                 : MC_TRANSFORM_IDENTITY),
                          mirror (region, mc_sensor_read_flips (camera))),
    (gdouble) whole.width / whole.height };
}
