/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The format, selection and rate ioctls of capture nodes. */
#include "video.h"

#define FOREIGN_CAPS \
  (V4L2_CAP_VIDEO_M2M | V4L2_CAP_VIDEO_M2M_MPLANE | V4L2_CAP_VIDEO_OUTPUT | \
      V4L2_CAP_VIDEO_OUTPUT_MPLANE | V4L2_CAP_TOUCH)

void
mc_video_identify (McNode *node)
{
  struct v4l2_capability *capability = &node->capability;

  if (mc_node_call (node, VIDIOC_QUERYCAP, capability))
    return;

  node->device_caps = capability->capabilities & V4L2_CAP_DEVICE_CAPS
      ? capability->device_caps
      : capability->capabilities;
  if (node->device_caps & V4L2_CAP_META_OUTPUT)
    node->meta_type = V4L2_BUF_TYPE_META_OUTPUT;
  else if (node->device_caps & V4L2_CAP_META_CAPTURE)
    node->meta_type = V4L2_BUF_TYPE_META_CAPTURE;
  if (node->device_caps & FOREIGN_CAPS ||
      !(node->device_caps & V4L2_CAP_STREAMING))
    return;

  if (node->device_caps & V4L2_CAP_VIDEO_CAPTURE_MPLANE)
    node->buffer_type = V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
  else if (node->device_caps & V4L2_CAP_VIDEO_CAPTURE)
    node->buffer_type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
}

McNode *
mc_video_open_queue (const gchar *path, guint32 buffer_type, GError **error)
{
  McNode *node = mc_node_open (path, error);

  if (node)
    node->buffer_type = buffer_type;
  return node;
}

gboolean
mc_video_is_multiplanar (const McNode *node)
{
  return V4L2_TYPE_IS_MULTIPLANAR (node->buffer_type);
}

gboolean
mc_video_is_io_mc (const McNode *node)
{
  return (node->device_caps & V4L2_CAP_IO_MC) != 0;
}

GArray *
mc_video_list_formats (McNode *node, guint32 code)
{
  GArray *formats = g_array_new (FALSE, FALSE, sizeof (McFourcc));

  for (guint32 i = 0; i < MC_MAX_ENUMERATION; i++) {
    struct v4l2_fmtdesc entry = {
      .index = i, .type = node->buffer_type, .mbus_code = code
    };

    if (mc_node_call (node, VIDIOC_ENUM_FMT, &entry))
      break;
    mc_array_add_unique (
        formats, &(McFourcc){ entry.pixelformat, entry.flags });
  }
  return formats;
}

GArray *
mc_video_list_sizes (McNode *node, guint32 fourcc)
{
  GArray *sizes = g_array_new (FALSE, FALSE, sizeof (McSizeRange));

  for (guint32 i = 0; i < MC_MAX_ENUMERATION; i++) {
    struct v4l2_frmsizeenum entry = { .index = i, .pixel_format = fourcc };
    const struct v4l2_frmsize_stepwise *steps = &entry.stepwise;
    McSizeRange range;

    if (mc_node_call (node, VIDIOC_ENUM_FRAMESIZES, &entry))
      break;

    if (entry.type == V4L2_FRMSIZE_TYPE_DISCRETE) {
      range = mc_size_range_single (
          (McSize){ entry.discrete.width, entry.discrete.height });
    } else {
      range.min =
          (McSize){ MAX (steps->min_width, 1), MAX (steps->min_height, 1) };
      range.max = (McSize){ MIN (steps->max_width, MC_MAX_DIMENSION),
        MIN (steps->max_height, MC_MAX_DIMENSION) };
      range.step =
          (McSize){ MAX (steps->step_width, 1), MAX (steps->step_height, 1) };
    }
    if (mc_size_is_sane (range.min) && range.min.width <= range.max.width &&
        range.min.height <= range.max.height)
      mc_array_add_unique (sizes, &range);
  }
  return sizes;
}

static McFraction
rate_of (struct v4l2_fract interval)
{
  return mc_fraction (interval.denominator, interval.numerator);
}

GArray *
mc_video_list_rates (McNode *node, guint32 fourcc, McSize size)
{
  GArray *rates = g_array_new (FALSE, FALSE, sizeof (McFractionRange));

  for (guint32 i = 0; i < MC_MAX_ENUMERATION; i++) {
    struct v4l2_frmivalenum entry = { .index = i,
      .pixel_format = fourcc,
      .width = size.width,
      .height = size.height };
    McFractionRange range;

    if (mc_node_call (node, VIDIOC_ENUM_FRAMEINTERVALS, &entry))
      break;

    if (entry.type == V4L2_FRMIVAL_TYPE_DISCRETE)
      range.min = range.max = rate_of (entry.discrete);
    else
      range = (McFractionRange){ rate_of (entry.stepwise.max),
        rate_of (entry.stepwise.min) };
    if (range.min.num && mc_fraction_compare (range.min, range.max) <= 0)
      mc_array_add_unique (rates, &range);
  }
  return rates;
}

static void
pack_format (const McPixFormat *format, struct v4l2_format *call)
{
  const McColor *color = &format->color;
  guint8 flags = format->convert_color ? V4L2_PIX_FMT_FLAG_SET_CSC : 0;

  if (call->type == V4L2_BUF_TYPE_VIDEO_CAPTURE) {
    call->fmt.pix = (struct v4l2_pix_format){ .width = format->size.width,
      .height = format->size.height,
      .pixelformat = format->fourcc,
      .field = format->field,
      .bytesperline = format->stride[0],
      .colorspace = color->colorspace,
      .priv = V4L2_PIX_FMT_PRIV_MAGIC,
      .flags = flags,
      .ycbcr_enc = color->ycbcr_enc,
      .quantization = color->quantization,
      .xfer_func = color->xfer_func };
    return;
  }

  call->fmt.pix_mp =
      (struct v4l2_pix_format_mplane){ .width = format->size.width,
        .height = format->size.height,
        .pixelformat = format->fourcc,
        .field = format->field,
        .colorspace = color->colorspace,
        .num_planes = (guint8) MAX (format->n_planes, 1),
        .flags = flags,
        .ycbcr_enc = (guint8) color->ycbcr_enc,
        .quantization = (guint8) color->quantization,
        .xfer_func = (guint8) color->xfer_func };
  for (guint i = 0; i < format->n_planes; i++)
    call->fmt.pix_mp.plane_fmt[i].bytesperline = format->stride[i];
}

static gint
unpack_format (const struct v4l2_format *call, McPixFormat *format)
{
  const struct v4l2_pix_format *pix = &call->fmt.pix;
  const struct v4l2_pix_format_mplane *planar = &call->fmt.pix_mp;
  gboolean convert_color = format->convert_color;

  if (call->type == V4L2_BUF_TYPE_VIDEO_CAPTURE) {
    *format = (McPixFormat){ pix->pixelformat, { pix->width, pix->height },
      pix->field,
      { pix->colorspace, pix->ycbcr_enc, pix->quantization, pix->xfer_func },
      convert_color, 1, { pix->bytesperline }, { pix->sizeimage } };
    return 0;
  }
  if (planar->num_planes == 0 || planar->num_planes > MC_MAX_PLANES)
    return EPROTO;

  *format = (McPixFormat){ planar->pixelformat,
    { planar->width, planar->height }, planar->field,
    { planar->colorspace, planar->ycbcr_enc, planar->quantization,
        planar->xfer_func },
    convert_color, planar->num_planes, { 0 }, { 0 } };
  for (guint i = 0; i < format->n_planes; i++) {
    format->stride[i] = planar->plane_fmt[i].bytesperline;
    format->bytes[i] = planar->plane_fmt[i].sizeimage;
  }
  return 0;
}

gint
mc_video_get_format (McNode *node, McPixFormat *format)
{
  struct v4l2_format call = { .type = node->buffer_type };
  gint result = mc_node_call (node, VIDIOC_G_FMT, &call);

  *format = (McPixFormat){ 0 };
  return result ? result : unpack_format (&call, format);
}

static gint
call_format (McNode *node, gulong request, McPixFormat *format)
{
  struct v4l2_format call = { .type = node->buffer_type };
  gint result;

  pack_format (format, &call);
  result = mc_node_call (node, request, &call);
  return result ? result : unpack_format (&call, format);
}

gint
mc_video_set_format (McNode *node, McPixFormat *format)
{
  return call_format (node, VIDIOC_S_FMT, format);
}

gint
mc_video_try_format (McNode *node, McPixFormat *format)
{
  return call_format (
      node, node->tries_active ? VIDIOC_S_FMT : VIDIOC_TRY_FMT, format);
}

static gint
call_meta_format (McNode *node, gulong request, McMetaFormat *format)
{
  struct v4l2_format call = { .type = node->buffer_type,
    .fmt.meta = { format->fourcc } };
  gint result = mc_node_call (node, request, &call);

  if (!result)
    *format =
        (McMetaFormat){ call.fmt.meta.dataformat, call.fmt.meta.buffersize };
  return result;
}

gint
mc_video_get_meta_format (McNode *node, McMetaFormat *format)
{
  *format = (McMetaFormat){ 0 };
  return call_meta_format (node, VIDIOC_G_FMT, format);
}

gint
mc_video_set_meta_format (McNode *node, McMetaFormat *format)
{
  return call_meta_format (node, VIDIOC_S_FMT, format);
}

gboolean
mc_video_lists_format (McNode *node, guint32 fourcc)
{
  g_autoptr (GArray) formats = mc_video_list_formats (node, 0);

  MC_FOREACH_VALUE (McFourcc, format, formats) {
    if (format->fourcc == fourcc)
      return TRUE;
  }
  return FALSE;
}

gboolean
mc_video_can_set_selection (McNode *node)
{
  /* No such type or target exists, so nothing is set. */
  struct v4l2_selection nonsense = { .type = 0, .target = G_MAXUINT32 };

  return mc_node_call (node, VIDIOC_S_SELECTION, &nonsense) != ENOTTY;
}

static gint
call_selection (McNode *node, gulong request, guint32 target, McRect *rect)
{
  struct v4l2_selection call = {
    .type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .target = target, .r = *rect
  };
  gint result = mc_node_call (node, request, &call);

  if (!result)
    *rect = call.r;
  return result;
}

gint
mc_video_get_selection (McNode *node, guint32 target, McRect *rect)
{
  *rect = (McRect){ 0 };
  return call_selection (node, VIDIOC_G_SELECTION, target, rect);
}

gint
mc_video_set_selection (McNode *node, guint32 target, McRect *rect)
{
  return call_selection (node, VIDIOC_S_SELECTION, target, rect);
}

static gint
call_parameters (McNode *node, gulong request, McFraction *rate)
{
  struct v4l2_streamparm call = { .type = node->buffer_type,
    .parm.capture.timeperframe = { rate->den, rate->num } };
  gint result = mc_node_call (node, request, &call);

  if (!result)
    *rate = rate_of (call.parm.capture.timeperframe);
  return result;
}

gint
mc_video_get_rate (McNode *node, McFraction *rate)
{
  *rate = MC_UNKNOWN_RATE;
  return call_parameters (node, VIDIOC_G_PARM, rate);
}

gint
mc_video_set_rate (McNode *node, McFraction *rate)
{
  return call_parameters (node, VIDIOC_S_PARM, rate);
}

gboolean
mc_video_is_busy (McNode *node)
{
  struct v4l2_requestbuffers none = {
    .type = node->buffer_type ? node->buffer_type : node->meta_type,
    .memory = V4L2_MEMORY_MMAP
  };

  return node->has_buffers ||
      mc_node_call (node, VIDIOC_REQBUFS, &none) == EBUSY;
}
