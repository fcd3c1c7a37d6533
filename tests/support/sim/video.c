/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Video nodes' formats, and link validation. */
#include "private.h"

#define MOST_SIZE 8192U

/* Not the product's table, so that a slip in that shows. */
static const struct
{
  guint32 fourcc, code;
  guint row_bits, pixel_bits;
} formats[] = {
  { V4L2_PIX_FMT_UYVY, BUS (UYVY8_1X16), 16, 16 },
  { V4L2_PIX_FMT_YUYV, BUS (YUYV8_1X16), 16, 16 },
  { V4L2_PIX_FMT_NV12, BUS (YUYV8_1X16), 8, 12 },
  { V4L2_PIX_FMT_RGB24, BUS (RGB888_1X24), 24, 24 },
  { V4L2_PIX_FMT_GREY, BUS (Y8_1X8), 8, 8 },
  { V4L2_PIX_FMT_SRGGB8, BUS (SRGGB8_1X8), 8, 8 },
  { V4L2_PIX_FMT_SGRBG8, BUS (SGRBG8_1X8), 8, 8 },
  { V4L2_PIX_FMT_SRGGB10, BUS (SRGGB10_1X10), 16, 16 },
  { V4L2_PIX_FMT_SRGGB10P, BUS (SRGGB10_1X10), 10, 10 },
  { V4L2_PIX_FMT_SRGGB12P, BUS (SRGGB12_1X12), 12, 12 },
  { V4L2_PIX_FMT_SRGGB16, BUS (SRGGB16_1X16), 16, 16 },
  { V4L2_PIX_FMT_IPU3_SRGGB10, BUS (SRGGB10_1X10), 11, 11 },
  { V4L2_PIX_FMT_RAW_CRU10, BUS (SRGGB10_1X10), 11, 11 },
  { V4L2_PIX_FMT_JPEG, BUS (JPEG_1X8), 0, 8 },
};

static guint
find_format (guint32 fourcc)
{
  guint i = 0;

  while (i + 1 < G_N_ELEMENTS (formats) && formats[i].fourcc != fourcc)
    i++;
  return i;
}

gboolean
sim_node_stores (guint32 fourcc, guint32 code)
{
  return formats[find_format (fourcc)].code == code;
}

void
sim_video_adjust (const SimEntity *node, struct v4l2_pix_format *pix)
{
  const SimSpec *spec = &node->spec;
  guint align = MAX (spec->stride_align, 1), row, format;

  if (!sim_is_listed (spec->fourccs, pix->pixelformat))
    pix->pixelformat = spec->fourccs[0];
  format = find_format (pix->pixelformat);
  pix->width =
      CLAMP (pix->width, 16, spec->most_width ? spec->most_width : MOST_SIZE);
  pix->height = CLAMP (pix->height, 16, MOST_SIZE);
  pix->field = V4L2_FIELD_NONE;
  row = (pix->width * formats[format].row_bits + 7) / 8;
  if (spec->packs_tightly)
    row = row * 10 / 16;
  pix->bytesperline =
      (MAX (row, spec->takes_stride ? pix->bytesperline : 0) + align - 1) /
      align * align;
  pix->sizeimage = row ? pix->bytesperline * pix->height *
          formats[format].pixel_bits / formats[format].row_bits
                       : pix->width * pix->height;
}

static gint
list_format (const SimSpec *spec, struct v4l2_fmtdesc *call)
{
  guint index = 0;

  for (const guint32 *fourcc = spec->fourccs; *fourcc; fourcc++) {
    if ((spec->device_caps & V4L2_CAP_IO_MC && call->mbus_code &&
            !sim_node_stores (*fourcc, call->mbus_code)) ||
        index++ != call->index)
      continue;

    call->pixelformat = *fourcc;
    call->flags =
        (*fourcc == V4L2_PIX_FMT_JPEG ? V4L2_FMT_FLAG_COMPRESSED : 0) |
        (*fourcc == spec->emulated_fourcc ? V4L2_FMT_FLAG_EMULATED : 0);
    return 0;
  }
  return EINVAL;
}

static gint
call_format (SimEntity *node, gulong request, struct v4l2_format *call)
{
  struct v4l2_pix_format_mplane *planar = &call->fmt.pix_mp;
  gboolean is_planar = call->type == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
  struct v4l2_pix_format pix =
      is_planar ? (struct v4l2_pix_format){ planar->width, planar->height,
        planar->pixelformat, .bytesperline = planar->plane_fmt[0].bytesperline }
                : call->fmt.pix;

  if (request == VIDIOC_S_FMT && node->queue.count)
    return EBUSY;

  if (request == VIDIOC_G_FMT)
    pix = node->pix;
  sim_video_adjust (node, &pix);
  if (request == VIDIOC_S_FMT)
    node->pix = pix;

  if (is_planar)
    *planar = (struct v4l2_pix_format_mplane){ pix.width, pix.height,
      pix.pixelformat, pix.field,
      .plane_fmt = { { pix.sizeimage, pix.bytesperline } }, .num_planes = 1 };
  else
    call->fmt.pix = pix;
  return 0;
}

gint
sim_video_ioctl (SimFile *file, gulong request, gpointer argument)
{
  const SimSpec *spec = &file->entity->spec;

  switch (request) {
    case VIDIOC_QUERYCAP:
      *(struct v4l2_capability *) argument =
          (struct v4l2_capability){ .capabilities = V4L2_CAP_DEVICE_CAPS,
            .device_caps = spec->device_caps | V4L2_CAP_STREAMING };
      return 0;
    case VIDIOC_ENUM_FMT:
      return list_format (spec, argument);
    case VIDIOC_G_FMT:
    case VIDIOC_S_FMT:
    case VIDIOC_TRY_FMT:
      return call_format (file->entity, request, argument);
    default:
      return sim_queue_ioctl (file, request, argument);
  }
}

/* An entity without a node passes its input on. */
const struct v4l2_mbus_framefmt *
sim_sent_by (const SimLink *link, guint stream)
{
  while (link && link->source->spec.has_no_node)
    link = sim_enabled_link (link->source, 0);
  return link ? &link->source->active.formats[link->source_pad][stream] : NULL;
}

static gboolean
is_link_valid (const SimLink *link)
{
  const SimEntity *sink = link->sink;
  const struct v4l2_mbus_framefmt *sent = sim_sent_by (link, 0);

  if (!sent || sink->spec.has_no_node)
    return sent != NULL;
  if (sink->spec.kind == SIM_NODE)
    return sent->width == sink->pix.width && sent->height == sink->pix.height &&
        sim_node_stores (sink->pix.pixelformat, sent->code);

  for (guint stream = 0; stream < SIM_MAX_STREAMS; stream++) {
    const struct v4l2_mbus_framefmt *taken =
        &sink->active.formats[link->sink_pad][stream];

    sent = sim_sent_by (link, stream);
    if (taken->code &&
        (sent->code != taken->code || sent->width != taken->width ||
            sent->height != taken->height))
      return FALSE;
  }
  return TRUE;
}

static gboolean validate_upstream (
    const SimLink *link, guint stream, GPtrArray *pipeline);

/* The kernel also validates the enabled branches that leave a pad. */
static gboolean
validate_branches (
    const SimEntity *entity, guint pad, const SimLink *own, guint depth)
{
  MC_FOREACH (SimLink, link, entity->links) {
    if (link == own || link->source != entity || link->source_pad != pad ||
        !(link->flags & SIM_ON))
      continue;
    if (!is_link_valid (link))
      return FALSE;
    if (link->sink->spec.kind == SIM_BLOCK && !link->sink->spec.has_routing &&
        depth < 16 &&
        !validate_branches (
            link->sink, link->sink->spec.n_sinks, NULL, depth + 1))
      return FALSE;
  }
  return TRUE;
}

static gboolean
validate_input (
    const SimEntity *block, guint source_pad, guint stream, GPtrArray *pipeline)
{
  const SimState *state = &block->active;

  for (const struct mc_uapi_route *route = state->routes;
       route < state->routes + state->n_routes; route++) {
    if (route->source_pad == source_pad && route->source_stream == stream)
      return validate_upstream (sim_enabled_link (block, route->sink_pad),
          route->sink_stream, pipeline);
  }
  for (guint pad = 0; !block->spec.has_routing && pad < block->spec.n_sinks;
       pad++) {
    if (sim_enabled_link (block, pad))
      return validate_upstream (sim_enabled_link (block, pad), 0, pipeline);
  }
  return FALSE;
}

static gboolean
validate_upstream (const SimLink *link, guint stream, GPtrArray *pipeline)
{
  if (!link || g_ptr_array_find (pipeline, link->source, NULL) ||
      !is_link_valid (link) ||
      !validate_branches (link->source, link->source_pad, link, 0))
    return FALSE;

  g_ptr_array_add (pipeline, link->source);
  return link->source->spec.kind != SIM_BLOCK ||
      validate_input (link->source, link->source_pad, stream, pipeline);
}

gboolean
sim_validate (SimEntity *node, GPtrArray *pipeline)
{
  g_ptr_array_add (pipeline, node);
  return validate_upstream (sim_enabled_link (node, 0), 0, pipeline);
}
