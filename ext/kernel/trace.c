/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Describes the argument of each ioctl that is in use. */
#include "trace.h"

#include "base/names.h"

#define MAX_SHOWN_ROUTES 16U

static void
append_pad (GString *text, guint32 which, guint32 pad, guint32 stream)
{
  g_string_append_printf (
      text, "%s pad %u/%u ", which == MC_TRY ? "TRY" : "ACTIVE", pad, stream);
}

static void
append_image (
    GString *text, McLabel name, McSize size, guint32 field, McColor color)
{
  const gchar *const words[] = { mc_field_name (field),
    mc_colorspace_name (color.colorspace), mc_xfer_name (color.xfer_func),
    mc_ycbcr_name (color.ycbcr_enc),
    mc_quantization_name (color.quantization) };

  g_string_append_printf (text, "%s/%ux%u", name.text, size.width, size.height);
  for (guint i = 0; i < G_N_ELEMENTS (words); i++) {
    if (words[i])
      g_string_append_printf (text, " %s", words[i]);
  }
}

static void
append_selection (GString *text, guint32 target, McRect rect)
{
  static const gchar *const kinds[] = { "", ".default", ".bounds", ".padded" };

  if (target == V4L2_SEL_TGT_NATIVE_SIZE)
    g_string_append (text, "native");
  else if (target & ~(V4L2_SEL_TGT_COMPOSE | 3U))
    g_string_append_printf (text, "target 0x%x", target);
  else
    g_string_append_printf (text, "%s%s",
        target & V4L2_SEL_TGT_COMPOSE ? "compose" : "crop", kinds[target & 3]);
  g_string_append_printf (
      text, " (%d,%d)/%ux%u", rect.left, rect.top, rect.width, rect.height);
}

static void
append_routes (GString *text, guint32 which, guint64 address, guint32 count)
{
  const struct mc_uapi_route *routes = (gconstpointer) (guintptr) address;

  g_string_append (text, which == MC_TRY ? "TRY" : "ACTIVE");
  for (guint32 i = 0; i < MIN (count, MAX_SHOWN_ROUTES); i++) {
    if (routes[i].flags & MC_ROUTE_FL_ACTIVE)
      g_string_append_printf (text, " %u/%u>%u/%u", routes[i].sink_pad,
          routes[i].sink_stream, routes[i].source_pad, routes[i].source_stream);
  }
}

static void
show_topology (GString *text, gconstpointer argument)
{
  const struct media_v2_topology *call = argument;

  g_string_append_printf (
      text, "%u entities, %u links", call->num_entities, call->num_links);
}

static void
show_entity (GString *text, gconstpointer argument)
{
  const struct media_entity_desc *call = argument;

  g_string_append_printf (text, "entity %u", call->id & ~(guint32) G_MININT32);
}

static void
show_links (GString *text, gconstpointer argument)
{
  const struct media_links_enum *call = argument;

  g_string_append_printf (text, "entity %u", call->entity);
}

static void
show_link (GString *text, gconstpointer argument)
{
  const struct media_link_desc *call = argument;

  g_string_append_printf (text, "entity %u pad %u to entity %u pad %u %s",
      call->source.entity, call->source.index, call->sink.entity,
      call->sink.index, call->flags & MEDIA_LNK_FL_ENABLED ? "on" : "off");
}

static void
show_subdev_capability (GString *text, gconstpointer argument)
{
  const struct v4l2_subdev_capability *call = argument;

  g_string_append_printf (text, "0x%x", call->capabilities);
}

static void
show_capability (GString *text, gconstpointer argument)
{
  const struct v4l2_capability *call = argument;

  g_string_append_printf (text, "0x%x", call->device_caps);
}

static void
show_mask (GString *text, gconstpointer argument)
{
  const __u64 *call = argument;

  g_string_append_printf (text, "0x%" G_GINT64_MODIFIER "x", (guint64) *call);
}

static void
show_code (GString *text, gconstpointer argument)
{
  const struct v4l2_subdev_mbus_code_enum *call = argument;

  append_pad (text, call->which, call->pad, MC_UAPI_STREAM (*call));
  g_string_append_printf (
      text, "#%u %s", call->index, mc_code_label (call->code).text);
}

static void
show_bus_size (GString *text, gconstpointer argument)
{
  const struct v4l2_subdev_frame_size_enum *call = argument;

  append_pad (text, call->which, call->pad, MC_UAPI_STREAM (*call));
  g_string_append_printf (text, "#%u %s %ux%u to %ux%u", call->index,
      mc_code_label (call->code).text, call->min_width, call->min_height,
      call->max_width, call->max_height);
}

static void
show_listed_interval (GString *text, gconstpointer argument)
{
  const struct v4l2_subdev_frame_interval_enum *call = argument;

  append_pad (text, call->which, call->pad, MC_UAPI_STREAM (*call));
  g_string_append_printf (text, "#%u %s/%ux%u@%u/%u", call->index,
      mc_code_label (call->code).text, call->width, call->height,
      call->interval.numerator, call->interval.denominator);
}

static void
show_bus_format (GString *text, gconstpointer argument)
{
  const struct v4l2_subdev_format *call = argument;
  const struct v4l2_mbus_framefmt *format = &call->format;

  append_pad (text, call->which, call->pad, MC_UAPI_STREAM (*call));
  append_image (text, mc_code_label (format->code),
      (McSize){ format->width, format->height }, format->field,
      (McColor){ format->colorspace, format->ycbcr_enc, format->quantization,
          format->xfer_func });
}

static void
show_pad_selection (GString *text, gconstpointer argument)
{
  const struct v4l2_subdev_selection *call = argument;

  append_pad (text, call->which, call->pad, MC_UAPI_STREAM (*call));
  append_selection (text, call->target, call->r);
}

static void
show_interval (GString *text, gconstpointer argument)
{
  const struct v4l2_subdev_frame_interval *call = argument;

  g_string_append_printf (text, "pad %u/%u @%u/%u", call->pad,
      MC_UAPI_STREAM (*call), call->interval.numerator,
      call->interval.denominator);
}

static void
show_routing (GString *text, gconstpointer argument)
{
  const struct mc_uapi_routing *call = argument;

  append_routes (text, call->which, call->routes, call->num_routes);
}

static void
show_routing_6_3 (GString *text, gconstpointer argument)
{
  const struct mc_uapi_routing_6_3 *call = argument;

  append_routes (text, call->which, call->routes, call->num_routes);
}

static void
show_fourcc (GString *text, gconstpointer argument)
{
  const struct v4l2_fmtdesc *call = argument;

  g_string_append_printf (text, "#%u for %s: %s", call->index,
      call->mbus_code ? mc_code_label (call->mbus_code).text : "any code",
      mc_fourcc_label (call->pixelformat).text);
}

static void
show_pix_size (GString *text, gconstpointer argument)
{
  const struct v4l2_frmsizeenum *call = argument;
  const struct v4l2_frmsize_stepwise *range = &call->stepwise;

  g_string_append_printf (
      text, "#%u %s ", call->index, mc_fourcc_label (call->pixel_format).text);
  if (call->type <= V4L2_FRMSIZE_TYPE_DISCRETE)
    g_string_append_printf (
        text, "%ux%u", call->discrete.width, call->discrete.height);
  else
    g_string_append_printf (text, "%ux%u to %ux%u", range->min_width,
        range->min_height, range->max_width, range->max_height);
}

static void
show_pix_interval (GString *text, gconstpointer argument)
{
  const struct v4l2_frmivalenum *call = argument;

  g_string_append_printf (text, "#%u %s/%ux%u@%u/%u", call->index,
      mc_fourcc_label (call->pixel_format).text, call->width, call->height,
      call->discrete.numerator, call->discrete.denominator);
}

static void
show_pix_format (GString *text, gconstpointer argument)
{
  const struct v4l2_format *call = argument;
  const struct v4l2_pix_format *pix = &call->fmt.pix;
  const struct v4l2_pix_format_mplane *planar = &call->fmt.pix_mp;
  gboolean is_planar = V4L2_TYPE_IS_MULTIPLANAR (call->type);

  if (call->type == V4L2_BUF_TYPE_META_OUTPUT) {
    g_string_append_printf (text, "%s, %u bytes",
        mc_fourcc_label (call->fmt.meta.dataformat).text,
        call->fmt.meta.buffersize);
    return;
  }
  /* Both structures begin with the size, the fourcc and the field. */
  append_image (text, mc_fourcc_label (pix->pixelformat),
      (McSize){ pix->width, pix->height }, pix->field,
      is_planar ? (McColor){ planar->colorspace, planar->ycbcr_enc,
                      planar->quantization, planar->xfer_func }
                : (McColor){ pix->colorspace, pix->ycbcr_enc, pix->quantization,
                      pix->xfer_func });
  g_string_append_printf (text, " stride %u",
      is_planar ? planar->plane_fmt[0].bytesperline : pix->bytesperline);
}

static void
show_selection (GString *text, gconstpointer argument)
{
  const struct v4l2_selection *call = argument;

  append_selection (text, call->target, call->r);
}

static void
show_parameters (GString *text, gconstpointer argument)
{
  const struct v4l2_streamparm *call = argument;

  g_string_append_printf (text, "@%u/%u",
      call->parm.capture.timeperframe.numerator,
      call->parm.capture.timeperframe.denominator);
}

static void
show_control_range (GString *text, gconstpointer argument)
{
  const struct v4l2_query_ext_ctrl *call = argument;

  g_string_append_printf (text, "0x%x", call->id);
  if (call->type)
    g_string_append_printf (text, " %.32s, %lld to %lld, flags 0x%x",
        call->name, call->minimum, call->maximum, call->flags);
}

static void
show_menu (GString *text, gconstpointer argument)
{
  const struct v4l2_querymenu *call = argument;

  g_string_append_printf (text, "0x%x #%u", call->id, call->index);
}

static void
show_controls (GString *text, gconstpointer argument)
{
  const struct v4l2_ext_controls *call = argument;

  for (const struct v4l2_ext_control *control = call->controls;
       control < call->controls + call->count; control++) {
    /* The upper half is 0 for a 32-bit control, which may be negative. */
    if (control->size)
      g_string_append_printf (text, "0x%x=text", control->id);
    else
      g_string_append_printf (text, "0x%x=%lld", control->id,
          control->value64 >> 32 ? control->value64 : control->value);
  }
}

static void
show_timings (GString *text, gconstpointer argument)
{
  const struct v4l2_dv_timings *call = argument;

  g_string_append_printf (text, "%ux%u%c, %llu Hz", call->bt.width,
      call->bt.height, call->bt.interlaced ? 'i' : 'p', call->bt.pixelclock);
}

static void
show_edid (GString *text, gconstpointer argument)
{
  const struct v4l2_edid *call = argument;

  g_string_append_printf (text, "pad %u, %u blocks", call->pad, call->blocks);
}

static void
show_subscription (GString *text, gconstpointer argument)
{
  const struct v4l2_event_subscription *call = argument;

  g_string_append_printf (text, "type %u", call->type);
}

static void
show_event (GString *text, gconstpointer argument)
{
  const struct v4l2_event *call = argument;

  g_string_append_printf (text, "type %u", call->type);
}

static void
show_allocation (GString *text, gconstpointer argument)
{
  const struct v4l2_requestbuffers *call = argument;

  g_string_append_printf (
      text, "%u buffers, memory %u", call->count, call->memory);
}

static void
show_creation (GString *text, gconstpointer argument)
{
  const struct v4l2_create_buffers *call = argument;

  g_string_append_printf (
      text, "%u buffers from #%u", call->count, call->index);
}

static void
show_export (GString *text, gconstpointer argument)
{
  const struct v4l2_exportbuffer *call = argument;

  g_string_append_printf (text, "#%u plane %u", call->index, call->plane);
}

static void
show_buffer (GString *text, gconstpointer argument)
{
  const struct v4l2_buffer *call = argument;

  g_string_append_printf (text, "#%u sequence %u, %u bytes, flags 0x%x",
      call->index, call->sequence,
      V4L2_TYPE_IS_MULTIPLANAR (call->type) ? call->m.planes[0].bytesused
                                            : call->bytesused,
      call->flags);
}

typedef struct
{
  gulong request;
  const gchar *name;
  void (*show) (GString *text, gconstpointer argument);
} Ioctl;

#define MEDIA(name, show) \
  { \
    MEDIA_IOC_##name, "MEDIA_IOC_" #name, show \
  }
#define V4L2(name, show) \
  { \
    VIDIOC_##name, #name, show \
  }

static const Ioctl ioctls[] = {
  MEDIA (DEVICE_INFO, NULL),
  MEDIA (G_TOPOLOGY, show_topology),
  MEDIA (ENUM_ENTITIES, show_entity),
  MEDIA (ENUM_LINKS, show_links),
  MEDIA (SETUP_LINK, show_link),
  { MC_IOC_S_CLIENT_CAP, "SUBDEV_S_CLIENT_CAP", show_mask },
  { MC_IOC_G_ROUTING, "SUBDEV_G_ROUTING", show_routing },
  { MC_IOC_S_ROUTING, "SUBDEV_S_ROUTING", show_routing },
  { MC_IOC_G_ROUTING_6_3, "SUBDEV_G_ROUTING", show_routing_6_3 },
  { MC_IOC_S_ROUTING_6_3, "SUBDEV_S_ROUTING", show_routing_6_3 },
  V4L2 (SUBDEV_QUERYCAP, show_subdev_capability),
  V4L2 (SUBDEV_ENUM_MBUS_CODE, show_code),
  V4L2 (SUBDEV_ENUM_FRAME_SIZE, show_bus_size),
  V4L2 (SUBDEV_ENUM_FRAME_INTERVAL, show_listed_interval),
  V4L2 (SUBDEV_G_FMT, show_bus_format),
  V4L2 (SUBDEV_S_FMT, show_bus_format),
  V4L2 (SUBDEV_G_SELECTION, show_pad_selection),
  V4L2 (SUBDEV_S_SELECTION, show_pad_selection),
  V4L2 (SUBDEV_G_FRAME_INTERVAL, show_interval),
  V4L2 (SUBDEV_S_FRAME_INTERVAL, show_interval),
  V4L2 (QUERYCAP, show_capability),
  V4L2 (ENUM_FMT, show_fourcc),
  V4L2 (ENUM_FRAMESIZES, show_pix_size),
  V4L2 (ENUM_FRAMEINTERVALS, show_pix_interval),
  V4L2 (G_FMT, show_pix_format),
  V4L2 (S_FMT, show_pix_format),
  V4L2 (TRY_FMT, show_pix_format),
  V4L2 (G_SELECTION, show_selection),
  V4L2 (S_SELECTION, show_selection),
  V4L2 (G_PARM, show_parameters),
  V4L2 (S_PARM, show_parameters),
  V4L2 (QUERY_EXT_CTRL, show_control_range),
  V4L2 (QUERYMENU, show_menu),
  V4L2 (G_EXT_CTRLS, show_controls),
  V4L2 (S_EXT_CTRLS, show_controls),
  V4L2 (G_DV_TIMINGS, show_timings),
  V4L2 (S_DV_TIMINGS, show_timings),
  V4L2 (QUERY_DV_TIMINGS, show_timings),
  V4L2 (G_STD, show_mask),
  V4L2 (S_STD, show_mask),
  V4L2 (QUERYSTD, show_mask),
  V4L2 (G_EDID, show_edid),
  V4L2 (S_EDID, show_edid),
  V4L2 (SUBSCRIBE_EVENT, show_subscription),
  V4L2 (UNSUBSCRIBE_EVENT, show_subscription),
  V4L2 (DQEVENT, show_event),
  V4L2 (REQBUFS, show_allocation),
  V4L2 (CREATE_BUFS, show_creation),
  V4L2 (QUERYBUF, show_buffer),
  V4L2 (EXPBUF, show_export),
  V4L2 (QBUF, show_buffer),
  V4L2 (DQBUF, show_buffer),
  V4L2 (STREAMON, NULL),
  V4L2 (STREAMOFF, NULL),
  { 0, "unknown ioctl", NULL },
};

static const Ioctl *
find_ioctl (gulong request)
{
  const Ioctl *known = ioctls;

  while (known->request && known->request != request)
    known++;
  return known;
}

const gchar *
mc_trace_name (gulong request)
{
  return find_ioctl (request)->name;
}

gchar *
mc_trace_argument (gulong request, gconstpointer argument)
{
  const Ioctl *known = find_ioctl (request);
  GString *text = g_string_new (NULL);

  if (known->show)
    known->show (text, argument);
  return g_string_free (text, FALSE);
}
