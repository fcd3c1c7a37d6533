/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "quirks.h"

#include "private.h"

#define IS_FORMAT(request) \
  ((request) == VIDIOC_SUBDEV_G_FMT || (request) == VIDIOC_SUBDEV_S_FMT)
#define IS_SELECTION(request) \
  ((request) == VIDIOC_SUBDEV_G_SELECTION || \
      (request) == VIDIOC_SUBDEV_S_SELECTION)

static SimState *
state_of (SimFile *file, guint32 which)
{
  return which == MC_TRY ? file->tried : &file->entity->active;
}

static McSize
size_of (const struct v4l2_mbus_framefmt *format)
{
  return (McSize){ format->width, format->height };
}

static gint
take_any_size (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_format *call = argument;
  struct v4l2_mbus_framefmt *output;
  McSize asked;
  gint result;

  if (request != VIDIOC_SUBDEV_S_FMT || call->pad == 0)
    return SIM_AS_USUAL;

  asked = size_of (&call->format);
  if ((result = sim_subdev_ioctl (file, request, call)))
    return result;

  output = &state_of (file, call->which)->formats[call->pad][0];

  output->width = CLAMP (asked.width, 1, 8191);
  output->height = CLAMP (asked.height, 1, 8191);
  call->format = *output;
  return 0;
}

static gboolean
changes_size (const SimEntity *block)
{
  return !mc_size_equal (size_of (&block->active.formats[0][0]),
      size_of (&block->active.formats[1][0]));
}

const SimDriver sim_takes_any_size = { .ioctl = take_any_size,
  .is_misused = changes_size };

static gint
answer_with (SimEntity *entity, const struct v4l2_mbus_framefmt *format,
    struct v4l2_subdev_format *call)
{
  for (guint pad = 0; pad < entity->n_pads; pad++)
    entity->active.formats[pad][0] = *format;
  call->format = *format;
  return 0;
}

static gint
mirror_sensor (SimFile *file, gulong request, gpointer argument)
{
  const SimLink *link = sim_enabled_link (file->entity, 0);

  if (!IS_FORMAT (request))
    return SIM_AS_USUAL;
  return link
      ? answer_with (file->entity,
            &link->source->active.formats[link->source_pad][0], argument)
      : ENODEV;
}

const SimDriver sim_mirrors_sensor = { .ioctl = mirror_sensor };

static gint
relay_sensor (SimFile *file, gulong request, gpointer argument)
{
  const SimEntity *sensor =
      ((SimBoard *) sim.boards->pdata[0])->entities->pdata[0];

  if (IS_FORMAT (request))
    return answer_with (file->entity, &sensor->active.formats[0][0], argument);
  return request == VIDIOC_SUBDEV_QUERYCAP ? SIM_AS_USUAL : ENOTTY;
}

const SimDriver sim_relays_sensor = { .ioctl = relay_sensor };

static void
start_unpaced (SimEntity *deserialiser)
{
  deserialiser->frames_a_second = 0;
}

static gint
follow_any_sink (SimFile *file, struct v4l2_subdev_format *call)
{
  struct v4l2_mbus_framefmt (*formats)[SIM_MAX_STREAMS] =
      state_of (file, call->which)->formats;
  guint source = file->entity->spec.n_sinks;

  if (call->pad < source)
    formats[call->pad][0] = formats[source][0] = call->format;
  call->format = formats[call->pad][0];
  return 0;
}

static gint
pace_cameras (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_frame_interval *call = argument;
  SimEntity *deserialiser = file->entity;

  if (request == VIDIOC_SUBDEV_S_FMT && deserialiser->spec.n_sinks > 1)
    return follow_any_sink (file, argument);
  if (request != VIDIOC_SUBDEV_G_FRAME_INTERVAL &&
      request != VIDIOC_SUBDEV_S_FRAME_INTERVAL)
    return SIM_AS_USUAL;
  if (call->pad < deserialiser->spec.n_sinks)
    return EINVAL;

  if (request == VIDIOC_SUBDEV_S_FRAME_INTERVAL)
    deserialiser->frames_a_second = call->interval.numerator
        ? call->interval.denominator / call->interval.numerator
        : 0;
  call->interval = (struct v4l2_fract){ deserialiser->frames_a_second > 0,
    deserialiser->frames_a_second };
  return 0;
}

const SimDriver sim_paces_cameras = { start_unpaced, pace_cameras };

static gint
write_try_through (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_format *call = argument;

  if (request != VIDIOC_SUBDEV_S_FMT || call->which != MC_TRY)
    return SIM_AS_USUAL;

  sim.counts.mishaps += file->entity->streams > 0;
  sim_sensor_set_format (file->entity, &file->entity->active, &call->format);
  return 0;
}

const SimDriver sim_try_writes_through = { .ioctl = write_try_through };

static gint
divide_by_crop (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_selection *selection = argument;
  const struct v4l2_subdev_format *format = argument;

  if (request == VIDIOC_SUBDEV_S_FMT && format->which == MC_TRY &&
      file->tried != &file->entity->active)
    sim.counts.mishaps += !file->tried->crop.width;
  if (request != VIDIOC_SUBDEV_G_SELECTION || selection->which != MC_TRY ||
      selection->target != V4L2_SEL_TGT_CROP)
    return SIM_AS_USUAL;

  selection->r = file->tried->crop;
  return 0;
}

const SimDriver sim_divides_by_crop = { .ioctl = divide_by_crop };

/* The crop is kept in compose, since a crop would decide the size. */
static gint
follow_format (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_selection *call = argument;
  McSize whole = file->entity->spec.sizes[1], size;
  SimState *state;

  if (!IS_SELECTION (request))
    return SIM_AS_USUAL;

  state = state_of (file, call->which);
  size = size_of (&state->formats[0][0]);
  if (request == VIDIOC_SUBDEV_S_SELECTION)
    state->compose = (McRect){ call->r.left, call->r.top };
  call->r = call->target != V4L2_SEL_TGT_CROP
      ? mc_size_to_rect (whole)
      : (McRect){ MIN ((guint) state->compose.left, whole.width - size.width),
          MIN ((guint) state->compose.top, whole.height - size.height),
          size.width, size.height };
  return 0;
}

const SimDriver sim_crop_follows_format = { .ioctl = follow_format };

static gint
only_read_crop (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_selection *call = argument;

  if (!IS_SELECTION (request))
    return SIM_AS_USUAL;

  call->r = mc_size_to_rect (call->target == V4L2_SEL_TGT_CROP
          ? size_of (&file->entity->active.formats[0][0])
          : (McSize){ 2592, 1944 });
  return 0;
}

const SimDriver sim_crop_only_reads = { .ioctl = only_read_crop };

static gint
echo_interval (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_frame_interval copy;

  if (request == VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL)
    return ENOTTY;
  if (request != VIDIOC_SUBDEV_S_FRAME_INTERVAL)
    return SIM_AS_USUAL;

  copy = *(struct v4l2_subdev_frame_interval *) argument;
  return sim_subdev_ioctl (file, request, &copy);
}

const SimDriver sim_echoes_interval = { .ioctl = echo_interval };

static gboolean
has_no_crop (SimEntity *node)
{
  const SimLink *link = sim_enabled_link (node, 0);

  return link &&
      mc_size_equal (mc_rect_size (link->source->active.crop),
          size_of (&link->source->active.formats[0][0]));
}

const SimDriver sim_refuses_crops = { .may_start = has_no_crop };

static gint
move_blanking_on_try (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_format *call = argument;
  SimControl *hblank = sim_find_control (file->entity, V4L2_CID_HBLANK);

  if (request != VIDIOC_SUBDEV_S_FMT || call->which != MC_TRY)
    return SIM_AS_USUAL;

  sim_sensor_set_format (file->entity, file->tried, &call->format);
  hblank->value = hblank->info.maximum +
      file->entity->active.formats[0][0].width - call->format.width;
  return 0;
}

const SimDriver sim_try_moves_blanking = { .ioctl = move_blanking_on_try };

static void
route_last_sink (SimEntity *block)
{
  block->active.routes[0].sink_pad = block->spec.n_sinks - 1;
  block->active.routes[0].source_pad = block->spec.n_sinks + 1;
  block->active.n_routes = 1;
}

const SimDriver sim_routes_last_sink = { .init = route_last_sink };
