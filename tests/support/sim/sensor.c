/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sensors and HDMI inputs. */
#include "private.h"

#include "edid/edid.h"

#define INPUT_RATE 60

guint32
sim_sensor_code (SimEntity *sensor, guint index)
{
  const SimControl *flip = sim_find_control (sensor, V4L2_CID_HFLIP);
  guint32 code = sensor->spec.codes[index];

  return code == BUS (SRGGB8_1X8) && flip && flip->value ? BUS (SGRBG8_1X8)
                                                         : code;
}

static guint
distance (McSize size, const struct v4l2_mbus_framefmt *format)
{
  return ABS ((gint64) size.width - (gint64) format->width) +
      ABS ((gint64) size.height - (gint64) format->height);
}

static McSize
nearest_size (const SimEntity *sensor, const struct v4l2_mbus_framefmt *format)
{
  const SimSpec *spec = &sensor->spec;
  McSize best = spec->sizes[0];

  if (spec->kind == SIM_INPUT)
    return sensor->timings;
  if (spec->step)
    return mc_size_range_clamp (&(McSizeRange){ spec->sizes[0], spec->sizes[1],
                                    { spec->step, spec->step } },
        (McSize){ format->width, format->height });

  for (const McSize *size = spec->sizes; size->width; size++)
    best = distance (*size, format) < distance (best, format) ? *size : best;
  return best;
}

void
sim_sensor_set_format (
    SimEntity *sensor, SimState *state, struct v4l2_mbus_framefmt *format)
{
  McSize size = state->crop.width ? mc_rect_size (state->crop)
                                  : nearest_size (sensor, format);
  guint32 code = sim_sensor_code (sensor, 0);

  for (guint i = 0; sensor->spec.codes[i]; i++)
    code = sim_sensor_code (sensor, i) == format->code ? format->code : code;
  state->formats[0][0] = *format = (struct v4l2_mbus_framefmt){ size.width,
    size.height, code, V4L2_FIELD_NONE,
    code >> 12 == 3 ? V4L2_COLORSPACE_RAW : V4L2_COLORSPACE_SRGB };
  if (state == &sensor->active)
    sim_controls_follow_mode (sensor);
}

gint
sim_sensor_select (SimEntity *sensor, SimState *state, gboolean writes,
    struct v4l2_subdev_selection *call)
{
  McSizeRange sizes = { { 32, 32 }, sensor->spec.sizes[0], { 2, 2 } };

  if (sensor->spec.views[0].width && !writes) {
    guint mode = 0;

    while (call->which == MC_ACTIVE && call->target == V4L2_SEL_TGT_CROP &&
        distance (sensor->spec.sizes[mode], &state->formats[0][0]))
      mode++;
    call->r = mc_size_to_rect (sensor->spec.views[mode]);
    return 0;
  }
  if (!sensor->spec.crops)
    return EINVAL;

  if (writes) {
    McSize size = mc_size_range_clamp (&sizes, mc_rect_size (call->r));

    state->crop =
        (McRect){ call->r.left, call->r.top, size.width, size.height };
    sim_sensor_set_format (sensor, state, &state->formats[0][0]);
  }
  call->r = call->target == V4L2_SEL_TGT_CROP && state->crop.width
      ? state->crop
      : mc_size_to_rect (sizes.max);
  return 0;
}

static gint
list_size (const SimSpec *spec, struct v4l2_subdev_frame_size_enum *call)
{
  if (spec->lists_nothing || spec->kind == SIM_INPUT)
    return ENOTTY;
  if (call->index >= (spec->step ? 1 : SIM_MAX_CHOICES) ||
      !spec->sizes[call->index].width ||
      (call->which == MC_TRY && spec->refuses_try))
    return EINVAL;

  call->min_width = spec->sizes[call->index].width;
  call->min_height = spec->sizes[call->index].height;
  call->max_width = spec->sizes[spec->step ? 1 : call->index].width;
  call->max_height = spec->sizes[spec->step ? 1 : call->index].height;
  return 0;
}

/* Wide modes are too slow for the higher rate. */
static guint
fastest_rate (guint32 width)
{
  return width > 1280 ? 15 : 30;
}

static gint
call_interval (SimEntity *sensor, gulong request, gpointer argument)
{
  struct v4l2_subdev_frame_interval_enum *entry = argument;
  struct v4l2_subdev_frame_interval *call = argument;

  if (sensor->spec.rate == SIM_RATE_UNKNOWN ||
      sensor->spec.rate == SIM_RATE_BY_BLANKING ||
      (sensor->spec.rate == SIM_RATE_ONLY_LISTED &&
          request != VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL))
    return ENOTTY;
  if (request == VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL) {
    entry->interval = (struct v4l2_fract){ 1, 15 * (entry->index + 1) };
    return entry->interval.denominator <= fastest_rate (entry->width) ? 0
                                                                      : EINVAL;
  }
  if (request == VIDIOC_SUBDEV_S_FRAME_INTERVAL)
    sensor->frames_a_second =
        call->interval.denominator > 22 * call->interval.numerator
        ? fastest_rate (sensor->active.formats[0][0].width)
        : 15;
  call->interval = (struct v4l2_fract){ 1, sensor->frames_a_second };
  return 0;
}

static gint
call_edid (SimEntity *input, gboolean writes, struct v4l2_edid *call)
{
  if (call->blocks > 2 && writes)
    return E2BIG;
  if (writes) {
    memset (input->edid, 0, sizeof input->edid);
    memcpy (input->edid, call->edid, call->blocks * MC_EDID_BLOCK);
    return 0;
  }
  call->blocks = input->edid[126] ? 2 : 1;
  memcpy (call->edid, input->edid, sizeof input->edid);
  return input->edid[1] ? 0 : ENODATA;
}

static gint
call_input (SimFile *file, gulong request, gpointer argument)
{
  SimEntity *input = file->entity;
  struct v4l2_dv_timings *timings = argument;
  McSize size = request == VIDIOC_G_DV_TIMINGS ? input->timings : input->signal;

  switch (request) {
    case VIDIOC_G_DV_TIMINGS:
    case VIDIOC_QUERY_DV_TIMINGS:
      *timings = (struct v4l2_dv_timings){
        .bt = { size.width, size.height,
            .pixelclock = mc_size_area (size) * INPUT_RATE }
      };
      return size.width ? 0 : ENOLINK;
    case VIDIOC_S_DV_TIMINGS:
      if (input->streams)
        return EBUSY;
      input->timings = (McSize){ timings->bt.width, timings->bt.height };
      sim_sensor_set_format (
          input, &input->active, &input->active.formats[0][0]);
      return 0;
    case VIDIOC_G_EDID:
    case VIDIOC_S_EDID:
      return call_edid (input, request == VIDIOC_S_EDID, argument);
    case VIDIOC_SUBSCRIBE_EVENT:
      file->is_subscribed = TRUE;
      return 0;
    case VIDIOC_DQEVENT:
      if (!file->has_event)
        return ENOENT;
      file->has_event = FALSE;
      *(struct v4l2_event *) argument =
          (struct v4l2_event){ .type = V4L2_EVENT_SOURCE_CHANGE,
            .u.src_change = { V4L2_EVENT_SRC_CH_RESOLUTION } };
      return 0;
    default:
      return ENOTTY;
  }
}

gint
sim_sensor_ioctl (SimFile *file, gulong request, gpointer argument)
{
  switch (request) {
    case VIDIOC_SUBDEV_ENUM_FRAME_SIZE:
      return list_size (&file->entity->spec, argument);
    case VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL:
    case VIDIOC_SUBDEV_G_FRAME_INTERVAL:
    case VIDIOC_SUBDEV_S_FRAME_INTERVAL:
      return call_interval (file->entity, request, argument);
    default:
      return file->entity->spec.kind == SIM_INPUT
          ? call_input (file, request, argument)
          : sim_control_ioctl (file, request, argument);
  }
}

gboolean
sim_has_edid (SimEntity *input)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  return input->edid[1] != 0;
}
