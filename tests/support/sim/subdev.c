/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Subdev nodes, and the blocks that route, convert, crop and scale. */
#include "private.h"

#define LEAST_SIZE 16U
#define MOST_SIZE 4096U
#define MOST_RATIO 4U

typedef struct v4l2_mbus_framefmt Format;

static gboolean
is_bayer (guint32 code)
{
  return code >> 12 == 3;
}

static gboolean
is_sink (const SimEntity *entity, guint pad)
{
  return pad < entity->spec.n_sinks;
}

/* A switch follows its enabled input, in the TRY state too. */
static guint
leading_sink (const SimEntity *block)
{
  for (guint pad = 0; pad < block->spec.n_sinks; pad++) {
    if (sim_enabled_link (block, pad))
      return pad;
  }
  return 0;
}

static gboolean
converts (const SimEntity *block, guint32 input)
{
  return block->spec.converts_to[0] && is_bayer (input) &&
      (!block->spec.converts_only_when_linked || sim_enabled_link (block, 0));
}

static void
propagate (const SimEntity *block, SimState *state)
{
  Format output = state->formats[leading_sink (block)][0];

  output.width = state->compose.width;
  output.height = state->compose.height;
  if (converts (block, output.code)) {
    output.code = block->spec.converts_to[0];
    output.colorspace = V4L2_COLORSPACE_SMPTE170M;
    output.ycbcr_enc = output.quantization = output.xfer_func = 0;
  }
  for (guint pad = block->spec.n_sinks; pad < block->n_pads; pad++)
    state->formats[pad][0] = output;
}

static void
set_sink (const SimEntity *block, SimState *state, guint pad, guint stream,
    Format *format)
{
  if (block->spec.codes[0] && !sim_is_listed (block->spec.codes, format->code))
    format->code = block->spec.codes[0];
  format->width = CLAMP (format->width, LEAST_SIZE, MOST_SIZE);
  format->height = CLAMP (format->height, LEAST_SIZE, MOST_SIZE);
  format->field = MAX (format->field, V4L2_FIELD_NONE);
  format->flags = 0;
  state->formats[pad][stream] = *format;

  for (const struct mc_uapi_route *route = state->routes;
       route < state->routes + state->n_routes; route++) {
    if (route->sink_pad == pad && route->sink_stream == stream)
      state->formats[route->source_pad][route->source_stream] = *format;
  }
  if (!block->spec.has_routing && pad == leading_sink (block)) {
    state->crop = state->compose =
        (McRect){ 0, 0, format->width, format->height };
    propagate (block, state);
  }
}

static void
reset_sink (const SimEntity *block, SimState *state, guint pad, guint stream)
{
  set_sink (block, state, pad, stream,
      &(Format){ .code = BUS (UYVY8_1X16), .width = 176, .height = 144 });
}

static void
set_routes (const SimEntity *block, SimState *state,
    const struct mc_uapi_route *routes, guint count)
{
  *state = (SimState){ .n_routes = count };
  memcpy (state->routes, routes, count * sizeof *routes);
  for (guint i = 0; i < count; i++)
    reset_sink (block, state, routes[i].sink_pad, routes[i].sink_stream);
}

void
sim_state_init (SimEntity *entity, SimState *state)
{
  *state = (SimState){ 0 };
  if (entity->spec.embedded.width)
    state->formats[1][0] = (Format){ entity->spec.embedded.width,
      entity->spec.embedded.height, SIM_EMBEDDED_CODE, V4L2_FIELD_NONE };
  if (entity->spec.kind <= SIM_INPUT)
    sim_sensor_set_format (entity, state, &(Format){ 0 });
  else if (entity->spec.has_routing)
    set_routes (entity, state,
        &(struct mc_uapi_route){
            .source_pad = entity->spec.n_sinks, .flags = MC_ROUTE_FL_ACTIVE },
        1);
  else
    for (guint pad = 0; pad < entity->spec.n_sinks; pad++)
      reset_sink (entity, state, pad, 0);
}

static McSize
scale (const SimSpec *spec, McRect from, McSize to)
{
  guint step = MAX (spec->step, 2),
        ratio = CLAMP (from.width / MAX (to.width, 1), 1, MOST_RATIO);

  if (spec->enlarges)
    from.width = from.height = MOST_SIZE;
  if (spec->only_whole_ratios)
    return (McSize){ from.width / ratio, from.height / ratio };
  if (to.width >= from.width && to.height >= from.height)
    return (McSize){ from.width, from.height };
  return (McSize){ MIN (MAX (to.width, LEAST_SIZE) / step * step, from.width),
    MIN (MAX (to.height, LEAST_SIZE) & ~1U, from.height) };
}

static void
set_source (const SimEntity *block, SimState *state, guint pad, guint stream,
    Format *format)
{
  Format *output = &state->formats[pad][stream], asked = *format;

  if (!block->spec.has_routing) {
    propagate (block, state);
    if (converts (block, state->formats[leading_sink (block)][0].code) &&
        sim_is_listed (block->spec.converts_to, asked.code))
      output->code = asked.code;
    if (sim_is_listed (block->spec.claims, asked.code))
      output->code = asked.code;
    if (block->spec.scaling == SIM_SCALES_BY_FORMAT &&
        !is_bayer (output->code)) {
      McSize size = scale (
          &block->spec, state->crop, (McSize){ asked.width, asked.height });

      output->width = size.width;
      output->height = size.height;
    }
    if (block->spec.converts_color &&
        asked.flags & V4L2_MBUS_FRAMEFMT_SET_CSC && asked.colorspace) {
      output->colorspace = asked.colorspace;
      output->ycbcr_enc = asked.ycbcr_enc;
      output->quantization = asked.quantization;
      output->xfer_func = asked.xfer_func;
    }
  }
  *format = *output;
}

static gint
find_state (SimFile *file, guint32 which, guint pad, guint stream,
    gboolean writes, SimState **state)
{
  SimEntity *entity = file->entity;

  *state = which == MC_TRY ? file->tried : &entity->active;
  if (pad >= entity->n_pads || stream >= SIM_MAX_STREAMS ||
      !(*state)->formats[pad][stream].code ||
      (which == MC_TRY && entity->spec.refuses_try))
    return EINVAL;
  return writes && which == MC_ACTIVE && entity->streams ? EBUSY : 0;
}

static gint
call_format (SimFile *file, gboolean writes, struct v4l2_subdev_format *call)
{
  SimEntity *entity = file->entity;
  guint stream = MC_UAPI_STREAM (*call);
  SimState *state;
  gint result =
      find_state (file, call->which, call->pad, stream, writes, &state);

  if (result)
    return result;

  if (!writes || (entity->spec.embedded.width && call->pad == 1))
    call->format = state->formats[call->pad][stream];
  else if (entity->spec.kind <= SIM_INPUT)
    sim_sensor_set_format (entity, state, &call->format);
  else
    (is_sink (entity, call->pad) ? set_sink : set_source) (
        entity, state, call->pad, stream, &call->format);
  sim.counts.sensor_writes +=
      writes && call->which == MC_ACTIVE && entity->spec.kind == SIM_SENSOR;
  return 0;
}

static gint
call_selection (
    SimFile *file, gboolean writes, struct v4l2_subdev_selection *call)
{
  const SimEntity *block = file->entity;
  gboolean composes = call->target == V4L2_SEL_TGT_COMPOSE &&
      block->spec.scaling == SIM_SCALES_BY_COMPOSE;
  McRect *rect = &call->r;
  SimState *state;
  gint result = find_state (file, call->which, call->pad, 0, writes, &state);
  const Format *input = &state->formats[0][0];

  if (!result && block->spec.kind <= SIM_INPUT)
    return sim_sensor_select (file->entity, state, writes, call);
  if (result || !is_sink (block, call->pad) ||
      !(composes || (call->target == V4L2_SEL_TGT_CROP && block->spec.crops)))
    return result ? result : EINVAL;

  if (writes && composes) {
    state->compose = mc_size_to_rect (is_bayer (state->formats[1][0].code)
            ? mc_rect_size (state->crop)
            : scale (&block->spec, state->crop, mc_rect_size (*rect)));
  } else if (writes) {
    state->crop.width =
        MIN (MAX (rect->width + 1, LEAST_SIZE) & ~1U, input->width);
    state->crop.height =
        MIN (MAX (rect->height + 1, LEAST_SIZE) & ~1U, input->height);
    state->crop.left =
        MIN ((guint) MAX (rect->left, 0), input->width - state->crop.width) &
        ~1U;
    state->crop.top =
        MIN ((guint) MAX (rect->top, 0), input->height - state->crop.height) &
        ~1U;
    state->compose = mc_size_to_rect (mc_rect_size (state->crop));
  }
  if (writes)
    propagate (block, state);
  *rect = composes ? state->compose : state->crop;
  return 0;
}

static gint
list_code (SimFile *file, struct v4l2_subdev_mbus_code_enum *call)
{
  SimEntity *entity = file->entity;
  guint stream = MC_UAPI_STREAM (*call);
  SimState *state;
  gint result =
      find_state (file, call->which, call->pad, stream, FALSE, &state);

  if (entity->spec.lists_nothing)
    return ENOTTY;
  if (result || call->index >= SIM_MAX_CHOICES)
    return EINVAL;

  if (entity->spec.embedded.width && call->pad == 1)
    call->code = call->index ? 0 : SIM_EMBEDDED_CODE;
  else if (entity->spec.kind <= SIM_INPUT)
    call->code = sim_sensor_code (entity, call->index);
  else if (is_sink (entity, call->pad) || entity->spec.refuses_try)
    call->code = entity->spec.codes[call->index];
  else if (entity->spec.claims[0])
    call->code = entity->spec.claims[call->index];
  else if (converts (entity, state->formats[0][0].code))
    call->code = entity->spec.converts_to[call->index];

  else
    call->code = call->index ? 0 : state->formats[call->pad][stream].code;
  call->flags = entity->spec.converts_color && !is_sink (entity, call->pad)
      ? V4L2_SUBDEV_MBUS_CODE_CSC_COLORSPACE
      : 0;
  return call->code ? 0 : EINVAL;
}

static gboolean
are_routes_valid (
    const SimEntity *block, const struct mc_uapi_route *routes, guint count)
{
  for (const struct mc_uapi_route *route = routes; route < routes + count;
       route++) {
    if (!is_sink (block, route->sink_pad) ||
        is_sink (block, route->source_pad) ||
        route->source_pad >= block->n_pads ||
        MAX (route->sink_stream, route->source_stream) >= SIM_MAX_STREAMS)
      return FALSE;
    for (const struct mc_uapi_route *other = routes; other < route; other++) {
      if (other->source_pad == route->source_pad &&
          other->source_stream == route->source_stream)
        return FALSE;
    }
  }
  return count <= SIM_MAX_ROUTES;
}

static gint
call_routing (SimFile *file, gboolean writes, struct mc_uapi_routing *call)
{
  SimEntity *block = file->entity;
  SimState *state = call->which == MC_TRY ? file->tried : &block->active;
  struct mc_uapi_route *routes = (gpointer) (guintptr) call->routes;

  if (!block->spec.has_routing)
    return ENOTTY;
  if (writes && !are_routes_valid (block, routes, call->num_routes))
    return EINVAL;
  if (writes && call->which == MC_ACTIVE && block->streams)
    return EBUSY;

  if (writes)
    set_routes (block, state, routes, call->num_routes);
  call->num_routes = state->n_routes;
  memcpy (routes, state->routes, state->n_routes * sizeof *routes);
  return 0;
}

gint
sim_subdev_ioctl (SimFile *file, gulong request, gpointer argument)
{
  switch (request) {
    case VIDIOC_SUBDEV_QUERYCAP:
      ((struct v4l2_subdev_capability *) argument)->capabilities =
          file->entity->spec.has_routing ? MC_SUBDEV_CAP_STREAMS : 0;
      return 0;
    case MC_IOC_S_CLIENT_CAP:
      return 0;
    case VIDIOC_SUBDEV_ENUM_MBUS_CODE:
      return list_code (file, argument);
    case VIDIOC_SUBDEV_G_FMT:
    case VIDIOC_SUBDEV_S_FMT:
      return call_format (file, request == VIDIOC_SUBDEV_S_FMT, argument);
    case VIDIOC_SUBDEV_G_SELECTION:
    case VIDIOC_SUBDEV_S_SELECTION:
      return call_selection (
          file, request == VIDIOC_SUBDEV_S_SELECTION, argument);
    case MC_IOC_G_ROUTING:
    case MC_IOC_S_ROUTING:
      return call_routing (file, request == MC_IOC_S_ROUTING, argument);
    default:
      return file->entity->spec.kind <= SIM_INPUT
          ? sim_sensor_ioctl (file, request, argument)
          : sim_control_ioctl (file, request, argument);
  }
}
