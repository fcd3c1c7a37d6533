/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Controls of sensors, lenses and ISPs. */
#include "private.h"

#define PIXEL_RATE 100000000
#define LINE_LENGTH 2500
#define LEAST_VBLANK 20
#define DEFAULT_EXPOSURE 100

static const gchar *const patterns[] = { "Disabled", "Color Bars",
  "Solid Grey" };

/* In the order of their ids. */
static void
add (SimEntity *entity, guint32 id, guint32 type, const gchar *name, gint64 min,
    gint64 max, gint64 value, guint32 flags)
{
  SimControl *control = &entity->controls[entity->n_controls++];

  *control = (SimControl){ { .id = id,
                               .type = type,
                               .minimum = min,
                               .maximum = max,
                               .step = 1,
                               .default_value = value,
                               .flags = flags },
    value };
  g_strlcpy (control->info.name, name, sizeof control->info.name);
}

void
sim_controls_add (SimEntity *entity, guint32 id, const gchar *name, gint64 min,
    gint64 max, gint64 value)
{
  add (entity, id, V4L2_CTRL_TYPE_INTEGER, name, min, max, value, 0);
  for (SimControl *last = &entity->controls[entity->n_controls - 1];
       last > entity->controls && last[-1].info.id > id; last--) {
    SimControl later = last[-1];

    last[-1] = *last;
    *last = later;
  }
}

static gboolean
has_blanking (const SimEntity *sensor)
{
  return sensor->spec.rate == SIM_RATE_BY_BLANKING ||
      sensor->spec.rate == SIM_RATE_IGNORES_INTERVAL;
}

void
sim_controls_init (SimEntity *entity)
{
  if (entity->spec.kind == SIM_LENS)
    add (entity, V4L2_CID_FOCUS_ABSOLUTE, V4L2_CTRL_TYPE_INTEGER,
        "Focus, Absolute", 0, 1023, 0, 0);
  if (entity->spec.converts_to[0])
    add (entity, V4L2_CID_BRIGHTNESS, V4L2_CTRL_TYPE_INTEGER, "Brightness",
        -128, 127, 0, 0);
  if (entity->spec.kind != SIM_SENSOR)
    return;

  add (entity, V4L2_CID_EXPOSURE, V4L2_CTRL_TYPE_INTEGER, "Exposure", 1, 1000,
      DEFAULT_EXPOSURE, 0);
  if (!entity->spec.has_no_flips)
    add (entity, V4L2_CID_HFLIP, V4L2_CTRL_TYPE_BOOLEAN, "Horizontal Flip", 0,
        1, 0, V4L2_CTRL_FLAG_MODIFY_LAYOUT);
  add (entity, V4L2_CID_USER_BASE + 0x1000, V4L2_CTRL_TYPE_INTEGER64,
      "Trigger Delay", 0, G_MAXINT64, 0, 0);
  if (has_blanking (entity)) {
    add (entity, V4L2_CID_VBLANK, V4L2_CTRL_TYPE_INTEGER, "Vertical Blanking",
        LEAST_VBLANK, 30000, LEAST_VBLANK, 0);
    add (entity, V4L2_CID_HBLANK, V4L2_CTRL_TYPE_INTEGER, "Horizontal Blanking",
        0, LINE_LENGTH, 0, V4L2_CTRL_FLAG_READ_ONLY);
    if (entity->spec.has_faster_link)
      add (entity, V4L2_CID_LINK_FREQ, V4L2_CTRL_TYPE_INTEGER_MENU,
          "Link Frequency", 0, 1, 0, 0);
    add (entity, V4L2_CID_PIXEL_RATE, V4L2_CTRL_TYPE_INTEGER64, "Pixel Rate",
        PIXEL_RATE, PIXEL_RATE, PIXEL_RATE, V4L2_CTRL_FLAG_READ_ONLY);
  }
  add (entity, V4L2_CID_TEST_PATTERN, V4L2_CTRL_TYPE_MENU, "Test Pattern", 0,
      G_N_ELEMENTS (patterns) - 1, 0, 0);
  if (!entity->spec.has_rotation)
    return;
  if (!entity->spec.has_no_flips)
    sim_controls_add (entity, V4L2_CID_VFLIP, "Vertical Flip", 0, 1, 0);
  sim_controls_add (entity, V4L2_CID_CAMERA_ORIENTATION, "Camera Orientation",
      0, 2, V4L2_CAMERA_ORIENTATION_BACK);
  sim_controls_add (entity, V4L2_CID_CAMERA_SENSOR_ROTATION,
      "Camera Sensor Rotation", entity->spec.rotation, entity->spec.rotation,
      entity->spec.rotation);
}

SimControl *
sim_find_control (SimEntity *entity, guint32 id)
{
  for (SimControl *control = entity->controls;
       control < entity->controls + entity->n_controls; control++) {
    if (id & V4L2_CTRL_FLAG_NEXT_CTRL
            ? control->info.id > (id & ~V4L2_CTRL_FLAG_NEXT_CTRL)
            : control->info.id == id)
      return control;
  }
  return NULL;
}

static SimTiming
timing_of (const SimSpec *spec, McSize size)
{
  for (guint i = 0; spec->timings[i].pixel_rate; i++) {
    if (mc_size_equal (spec->sizes[i], size))
      return spec->timings[i];
  }
  return (SimTiming){ PIXEL_RATE, LINE_LENGTH, LEAST_VBLANK };
}

static void
reset (SimEntity *sensor, guint32 id, gint64 value)
{
  SimControl *control = sim_find_control (sensor, id);

  control->value = control->info.minimum = control->info.default_value = value;
  if (control->info.flags & V4L2_CTRL_FLAG_READ_ONLY)
    control->info.maximum = value;
}

/* As in real drivers, a mode resets the blanking and the exposure. */
void
sim_controls_follow_mode (SimEntity *sensor)
{
  McSize size = { sensor->active.formats[0][0].width,
    sensor->active.formats[0][0].height };
  SimTiming timing = timing_of (&sensor->spec, size);

  if (!has_blanking (sensor) ||
      (sensor->spec.has_faster_link &&
          mc_size_equal (size, sensor->timed_size)))
    return;

  if (sensor->spec.has_faster_link &&
      sim_find_control (sensor, V4L2_CID_LINK_FREQ)->value)
    timing.line_length = timing.line_length * 4 / 5;
  sensor->timed_size = size;
  reset (sensor, V4L2_CID_PIXEL_RATE, timing.pixel_rate);
  reset (sensor, V4L2_CID_HBLANK, (gint64) timing.line_length - size.width);
  reset (sensor, V4L2_CID_VBLANK, timing.least_vblank);
  sim_find_control (sensor, V4L2_CID_EXPOSURE)->value = DEFAULT_EXPOSURE;
}

static gint
call_value (SimFile *file, gboolean writes, struct v4l2_ext_control *call)
{
  SimEntity *entity = file->entity;
  SimControl *control = sim_find_control (entity, call->id);
  gboolean is_wide = control && control->info.type == V4L2_CTRL_TYPE_INTEGER64;

  if (!control)
    return EINVAL;
  if (writes && control->info.flags & V4L2_CTRL_FLAG_READ_ONLY)
    return EACCES;
  if (writes && control->info.flags & V4L2_CTRL_FLAG_MODIFY_LAYOUT &&
      entity->streams)
    return EBUSY;

  if (writes)
    control->value = CLAMP (is_wide ? call->value64 : call->value,
        control->info.minimum, control->info.maximum);
  if (writes)
    sim_light_note_write (entity, file);
  if (is_wide)
    call->value64 = control->value;
  else
    call->value = (gint32) control->value;
  return 0;
}

gint
sim_control_ioctl (SimFile *file, gulong request, gpointer argument)
{
  SimEntity *entity = file->entity;
  struct v4l2_querymenu *item = argument;
  const SimControl *control;

  if (entity->n_controls == 0)
    return ENOTTY;

  switch (request) {
    case VIDIOC_QUERY_EXT_CTRL:
      if (!(control = sim_find_control (entity, *(guint32 *) argument)))
        return EINVAL;
      *(struct v4l2_query_ext_ctrl *) argument = control->info;
      return 0;
    case VIDIOC_QUERYMENU:
      if (item->id == V4L2_CID_LINK_FREQ && item->index < 2) {
        item->value = item->index ? 450000000 : 360000000;
        return 0;
      }
      if (item->id != V4L2_CID_TEST_PATTERN ||
          item->index >= G_N_ELEMENTS (patterns))
        return EINVAL;
      g_strlcpy (
          (gchar *) item->name, patterns[item->index], sizeof item->name);
      return 0;
    case VIDIOC_G_EXT_CTRLS:
    case VIDIOC_S_EXT_CTRLS:
      return call_value (file, request == VIDIOC_S_EXT_CTRLS,
          ((struct v4l2_ext_controls *) argument)->controls);
    default:
      return ENOTTY;
  }
}
