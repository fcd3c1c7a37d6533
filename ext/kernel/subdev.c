/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The subdev ioctls. */
#include "subdev.h"

#include <string.h>

#define MAX_ROUTES 256U

void
mc_subdev_identify (McNode *node)
{
  struct v4l2_subdev_capability capability = { 0 };
  guint64 wanted = MC_CLIENT_CAP_STREAMS;

  node->is_subdev = TRUE;
  if (mc_node_call (node, VIDIOC_SUBDEV_QUERYCAP, &capability))
    return;

  node->read_only = (capability.capabilities & V4L2_SUBDEV_CAP_RO_SUBDEV) != 0;
  node->has_streams = (capability.capabilities & MC_SUBDEV_CAP_STREAMS) &&
      !mc_node_call (node, MC_IOC_S_CLIENT_CAP, &wanted) &&
      (wanted & MC_CLIENT_CAP_STREAMS);
}

static guint32
state_of (const McNode *node, guint32 which)
{
  return node->tries_active ? MC_ACTIVE : which;
}

GArray *
mc_subdev_list_codes (McPort port)
{
  GArray *codes = g_array_new (FALSE, FALSE, sizeof (McBusCode));

  for (guint32 i = 0; i < MC_MAX_ENUMERATION; i++) {
    struct v4l2_subdev_mbus_code_enum entry = {
      .pad = port.pad, .index = i, .which = state_of (port.node, port.which)
    };

    MC_UAPI_STREAM (entry) = port.stream;
    if (mc_node_call (port.node, VIDIOC_SUBDEV_ENUM_MBUS_CODE, &entry))
      break;
    if (entry.code)
      mc_array_add_unique (codes, &(McBusCode){ entry.code, entry.flags });
  }
  return codes;
}

GArray *
mc_subdev_list_sizes (McPort port, guint32 code)
{
  GArray *sizes = g_array_new (FALSE, FALSE, sizeof (McSizeRange));

  for (guint32 i = 0; i < MC_MAX_ENUMERATION; i++) {
    struct v4l2_subdev_frame_size_enum entry = { .pad = port.pad,
      .index = i,
      .code = code,
      .which = state_of (port.node, port.which) };
    McSizeRange range = { .step = { 1, 1 } };

    MC_UAPI_STREAM (entry) = port.stream;
    if (mc_node_call (port.node, VIDIOC_SUBDEV_ENUM_FRAME_SIZE, &entry))
      break;

    range.min = (McSize){ MAX (entry.min_width, 1), MAX (entry.min_height, 1) };
    range.max = (McSize){ MIN (entry.max_width, MC_MAX_DIMENSION),
      MIN (entry.max_height, MC_MAX_DIMENSION) };
    if (range.min.width <= range.max.width &&
        range.min.height <= range.max.height)
      mc_array_add_unique (sizes, &range);
  }
  return sizes;
}

GArray *
mc_subdev_list_rates (McPort port, guint32 code, McSize size)
{
  GArray *rates = g_array_new (FALSE, FALSE, sizeof (McFractionRange));

  for (guint32 i = 0; i < MC_MAX_ENUMERATION; i++) {
    struct v4l2_subdev_frame_interval_enum entry = { .pad = port.pad,
      .index = i,
      .code = code,
      .width = size.width,
      .height = size.height,
      .which = state_of (port.node, port.which) };
    McFraction rate;

    MC_UAPI_STREAM (entry) = port.stream;
    if (mc_node_call (port.node, VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL, &entry))
      break;

    rate = mc_fraction (entry.interval.denominator, entry.interval.numerator);
    if (rate.num)
      mc_array_add_unique (rates, &(McFractionRange){ rate, rate });
  }
  return rates;
}

static gint
call_format (McPort port, gulong request, McBusFormat *format)
{
  struct v4l2_subdev_format call = {
    .which = state_of (port.node, port.which),
    .pad = port.pad,
    .format = {
      .code = format->code, .width = format->size.width, .height = format->size.height, .field = format->field,
      .colorspace = format->color.colorspace, .ycbcr_enc = (guint16) format->color.ycbcr_enc,
      .quantization = (guint16) format->color.quantization, .xfer_func = (guint16) format->color.xfer_func,
      .flags = format->convert_color ? V4L2_MBUS_FRAMEFMT_SET_CSC : 0,
    },
  };
  const struct v4l2_mbus_framefmt *answer = &call.format;
  gint result;

  MC_UAPI_STREAM (call) = port.stream;
  if ((result = mc_node_call (port.node, request, &call)))
    return result;

  format->code = answer->code;
  format->size = (McSize){ answer->width, answer->height };
  format->field = answer->field;
  format->color = (McColor){ answer->colorspace, answer->ycbcr_enc,
    answer->quantization, answer->xfer_func };
  return 0;
}

gint
mc_subdev_get_format (McPort port, McBusFormat *format)
{
  *format = (McBusFormat){ 0 };
  return call_format (port, VIDIOC_SUBDEV_G_FMT, format);
}

gint
mc_subdev_set_format (McPort port, McBusFormat *format)
{
  return call_format (port, VIDIOC_SUBDEV_S_FMT, format);
}

gint
mc_subdev_try_format (McPort port, McBusFormat *format)
{
  gboolean convert_color = format->convert_color;
  gint result;

  port.which = MC_TRY;
  result = call_format (port, VIDIOC_SUBDEV_S_FMT, format);
  if (!port.node->tries_active || result == EBUSY || mc_errno_is_fault (result))
    return result;

  result = mc_subdev_get_format (port, format);
  format->convert_color = convert_color;
  return result;
}

static gint
call_selection (McPort port, gulong request, guint32 target, McRect *rect)
{
  struct v4l2_subdev_selection call = { .which =
                                            state_of (port.node, port.which),
    .pad = port.pad,
    .target = target,
    .r = *rect };
  gint result;

  MC_UAPI_STREAM (call) = port.stream;
  if (!(result = mc_node_call (port.node, request, &call)))
    *rect = call.r;
  return result;
}

gint
mc_subdev_get_selection (McPort port, guint32 target, McRect *rect)
{
  *rect = (McRect){ 0 };
  return call_selection (port, VIDIOC_SUBDEV_G_SELECTION, target, rect);
}

gint
mc_subdev_set_selection (McPort port, guint32 target, McRect *rect)
{
  return call_selection (port, VIDIOC_SUBDEV_S_SELECTION, target, rect);
}

gint
mc_subdev_try_selection (McPort port, guint32 target, McRect *rect)
{
  port.which = MC_TRY;
  return call_selection (port, VIDIOC_SUBDEV_S_SELECTION, target, rect);
}

static gint
call_interval (McPort port, gulong request, McFraction *rate)
{
  struct v4l2_subdev_frame_interval call = { .pad = port.pad,
    .interval = { rate->den, rate->num } };
  gint result;

  MC_UAPI_STREAM (call) = port.stream;
  if (!(result = mc_node_call (port.node, request, &call)))
    *rate = mc_fraction (call.interval.denominator, call.interval.numerator);
  return result;
}

gint
mc_subdev_get_rate (McPort port, McFraction *rate)
{
  guint32 bit = port.pad < 32 ? 1U << port.pad : 0;
  gint result = ENOTTY;

  *rate = MC_UNKNOWN_RATE;
  if (!(port.node->pads_without_interval & bit) &&
      (result = call_interval (port, VIDIOC_SUBDEV_G_FRAME_INTERVAL, rate)) ==
          ENOTTY)
    port.node->pads_without_interval |= bit;
  return result;
}

gint
mc_subdev_set_rate (McPort port, McFraction *rate)
{
  return call_interval (port, VIDIOC_SUBDEV_S_FRAME_INTERVAL, rate);
}

/* routes has room for MAX_ROUTES, of which count are in use. */
static gint
call_routing (McNode *node, gboolean set, guint32 which,
    struct mc_uapi_route *routes, guint32 *count)
{
  struct mc_uapi_routing call = { .which = state_of (node, which),
    .len_routes = MAX_ROUTES,
    .routes = (guintptr) routes,
    .num_routes = *count };
  struct mc_uapi_routing_6_3 older = { .which = state_of (node, which),
    .num_routes = set ? *count : MAX_ROUTES,
    .routes = (guintptr) routes };
  gint result =
      mc_node_call (node, set ? MC_IOC_S_ROUTING : MC_IOC_G_ROUTING, &call);

  if (result == ENOTTY) {
    result = mc_node_call (
        node, set ? MC_IOC_S_ROUTING_6_3 : MC_IOC_G_ROUTING_6_3, &older);
    call.num_routes = older.num_routes;
  }
  *count = MIN (call.num_routes, MAX_ROUTES);
  return result;
}

GArray *
mc_subdev_get_routing (McNode *node, guint32 which)
{
  struct mc_uapi_route found[MAX_ROUTES] = { 0 };
  guint32 count = 0;
  GArray *routes;

  if (!node->has_streams || call_routing (node, FALSE, which, found, &count))
    return NULL;

  routes = g_array_new (FALSE, FALSE, sizeof (McInnerRoute));
  for (const struct mc_uapi_route *at = found; at < found + count; at++) {
    if (at->flags & MC_ROUTE_FL_ACTIVE)
      mc_array_add_unique (routes,
          &(McInnerRoute){ at->sink_pad, at->sink_stream, at->source_pad,
              at->source_stream });
  }
  return routes;
}

static gint
write_routing (McNode *node, guint32 which, const GArray *routes)
{
  struct mc_uapi_route table[MAX_ROUTES] = { 0 };
  guint32 count = 0;

  if (routes->len > MAX_ROUTES)
    return E2BIG;

  MC_FOREACH_VALUE (McInnerRoute, route, routes) {
    table[count++] = (struct mc_uapi_route){ .sink_pad = route->sink_pad,
      .sink_stream = route->sink_stream,
      .source_pad = route->source_pad,
      .source_stream = route->source_stream,
      .flags = MC_ROUTE_FL_ACTIVE };
  }
  return call_routing (node, TRUE, which, table, &count);
}

gint
mc_subdev_set_routing (McNode *node, const GArray *routes)
{
  return write_routing (node, MC_ACTIVE, routes);
}

gint
mc_subdev_try_routing (McNode *node, const GArray *routes)
{
  return write_routing (node, MC_TRY, routes);
}

gboolean
mc_routing_contains (const GArray *routes, const McInnerRoute *route)
{
  MC_FOREACH_VALUE (McInnerRoute, other, routes) {
    if (memcmp (other, route, sizeof *route) == 0)
      return TRUE;
  }
  return FALSE;
}

gboolean
mc_routing_equal (const GArray *a, const GArray *b)
{
  MC_FOREACH_VALUE (McInnerRoute, route, a) {
    if (!mc_routing_contains (b, route))
      return FALSE;
  }
  return a->len == b->len;
}
