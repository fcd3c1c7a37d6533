/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out strides and offsets, and copies between layouts. */
#include "layout.h"

#include "caps/caps.h"
#include "base/error.h"
#include "isp/cpu/unpack/unpack.h"

static void
init_sensor_data (GstV4l2McLayout *layout, const McFormat *format, guint rows)
{
  gsize width = layout->size.width, sample = format->depth > 8 ? 2 : 1, stride;
  guint unit = mc_format_unit_bytes (format);

  if (unit) {
    layout->row_bytes[0] = unpack_unit_row_bytes (format->depth, unit, width);
    stride = GST_ROUND_UP_N (layout->row_bytes[0], (gsize) unit);
  } else if (format->layout == MC_LAYOUT_PACKED) {
    stride = layout->row_bytes[0] =
        unpack_row_bytes (&(UnpackJob){ format->depth, true, 0 }, width);
  } else {
    layout->row_bytes[0] = width * sample;
    /* bayer2rgb rounds rows up to four samples. */
    stride = (width + 3) / 4 * 4 * sample;
  }

  layout->n_planes = 1;
  layout->rows[0] = rows;
  layout->stride[0] = (gint) stride;
  layout->memory_bytes[0] = stride * rows;
}

static gboolean
init_video (GstV4l2McLayout *layout, guint rows)
{
  GstVideoInfo info;

  if (!gst_video_info_set_format (
          &info, layout->format, layout->size.width, rows))
    return FALSE;

  layout->n_planes = GST_VIDEO_INFO_N_PLANES (&info);
  layout->memory_bytes[0] = info.size;
  for (guint plane = 0; plane < layout->n_planes; plane++) {
    gint components[GST_VIDEO_MAX_COMPONENTS];

    gst_video_format_info_component (info.finfo, plane, components);
    layout->rows[plane] =
        (gsize) GST_VIDEO_INFO_COMP_HEIGHT (&info, components[0]);
    layout->row_bytes[plane] =
        (gsize) GST_VIDEO_INFO_COMP_WIDTH (&info, components[0]) *
        (gsize) GST_VIDEO_INFO_COMP_PSTRIDE (&info, components[0]);
    layout->stride[plane] = info.stride[plane];
    layout->offset[plane] = info.offset[plane];
  }
  return TRUE;
}

gboolean
gst_v4l2mc_layout_init_default (
    GstV4l2McLayout *layout, const McFormat *format, McSize size, guint32 field)
{
  guint rows = field == V4L2_FIELD_ALTERNATE ? size.height / 2 : size.height;

  *layout = (GstV4l2McLayout){
    .format = gst_v4l2mc_video_format (format), .size = size, .n_memories = 1
  };
  if (format->family == MC_FAMILY_COMPRESSED)
    return TRUE;
  if (!mc_size_is_sane (size) || rows == 0 ||
      mc_size_area (size) > G_MAXINT / 4)
    return FALSE;
  if (!mc_format_is_sensor_data (format))
    return init_video (layout, rows);

  init_sensor_data (layout, format, rows);
  return TRUE;
}

gboolean
gst_v4l2mc_layout_init_checked (GstV4l2McLayout *layout, const McFormat *format,
    McSize size, GError **error)
{
  return gst_v4l2mc_layout_init_default (
             layout, format, size, V4L2_FIELD_NONE) ||
      mc_fail (error, MC_ERROR_LIMIT,
          "Frames of %ux%u are past the limit of %d pixels, which take 2 GiB "
          "in RGB",
          size.width, size.height, G_MAXINT / 4);
}

gboolean
gst_v4l2mc_layout_tighten (
    GstV4l2McLayout *layout, const McFormat *format, const McPixFormat *pix)
{
  gsize tight;

  if (!mc_format_is_sensor_data (format) || mc_format_is_packed (format) ||
      format->depth <= 8 || format->depth >= 16)
    return FALSE;
  tight = unpack_row_bytes (
      &(UnpackJob){ format->depth, true, 0 }, layout->size.width);
  if (pix->stride[0] < tight || pix->stride[0] >= layout->row_bytes[0])
    return FALSE;
  layout->row_bytes[0] = tight;
  return TRUE;
}

gint
gst_v4l2mc_layout_extrapolate_stride (
    const GstV4l2McLayout *layout, guint plane)
{
  const GstVideoFormatInfo *info = gst_video_format_get_info (layout->format);
  gint stride = 0;

  for (guint component = 0; component < info->n_components; component++) {
    if (info->plane[component] == plane)
      stride += GST_VIDEO_FORMAT_INFO_SCALE_WIDTH (
          info, component, layout->stride[0]);
  }
  return stride;
}

gboolean
gst_v4l2mc_layout_adopt (
    GstV4l2McLayout *layout, const McPixFormat *pix, GError **error)
{
  gboolean has_one_memory = pix->n_planes == 1;
  guint64 start = 0, memory_start = 0;

  layout->n_memories = pix->n_planes;
  if (layout->n_planes == 0) {
    layout->memory_bytes[0] = pix->bytes[0];
    layout->least_bytes[0] = 1;
    return (has_one_memory && pix->bytes[0]) ||
        mc_fail (error, MC_ERROR_FAILED,
            "The driver gives no buffer size for compressed frames");
  }
  if (!has_one_memory && pix->n_planes != layout->n_planes)
    return mc_fail (error, MC_ERROR_FAILED,
        "The driver gives %u planes for a format of %u", pix->n_planes,
        layout->n_planes);

  for (guint plane = 0; plane < layout->n_planes; plane++) {
    guint memory = has_one_memory ? 0 : plane;
    guint64 stride = pix->stride[memory] ? pix->stride[memory]
                                         : layout->row_bytes[memory],
            least;

    if (has_one_memory && plane > 0)
      stride = (guint64) gst_v4l2mc_layout_extrapolate_stride (layout, plane);
    if (!has_one_memory)
      memory_start = start;

    least = start - memory_start + stride * (layout->rows[plane] - 1) +
        layout->row_bytes[plane];
    if (stride < layout->row_bytes[plane] || stride > G_MAXINT / 4 ||
        least > pix->bytes[memory] || start + least > G_MAXINT) {
      return mc_fail (error, MC_ERROR_FAILED,
          "The driver's layout cannot hold a %ux%u frame: plane %u has rows of "
          "%" G_GUINT64_FORMAT " bytes in a buffer of %u",
          layout->size.width, layout->size.height, plane, stride,
          pix->bytes[memory]);
    }

    layout->stride[plane] = (gint) stride;
    layout->offset[plane] = (gsize) start;
    layout->least_bytes[memory] = (gsize) least;
    layout->memory_bytes[memory] =
        (gsize) MIN (start - memory_start + stride * layout->rows[plane],
            pix->bytes[memory]);
    start = memory_start + layout->memory_bytes[memory];
  }
  return TRUE;
}

gboolean
gst_v4l2mc_layouts_match (const GstV4l2McLayout *a, const GstV4l2McLayout *b)
{
  for (guint plane = 0; plane < a->n_planes; plane++) {
    if (a->stride[plane] != b->stride[plane] ||
        a->offset[plane] != b->offset[plane])
      return FALSE;
  }
  return TRUE;
}

void
gst_v4l2mc_layout_describe (const GstV4l2McLayout *layout, GstBuffer *buffer)
{
  GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  GstV4l2McLayout copy = *layout;

  if (layout->n_planes == 0)
    return;
  if (!meta)
    meta =
        gst_buffer_add_video_meta_full (buffer, 0, copy.format, copy.size.width,
            copy.size.height, copy.n_planes, copy.offset, copy.stride);

  meta->flags = GST_VIDEO_FRAME_FLAG_NONE;
  meta->alignment = layout->alignment;
  meta->format = layout->format;
  meta->width = layout->size.width;
  meta->height = layout->size.height;
  meta->n_planes = layout->n_planes;
  memcpy (meta->offset, layout->offset, sizeof layout->offset);
  memcpy (meta->stride, layout->stride, sizeof layout->stride);
}

void
gst_v4l2mc_layout_read_meta (GstV4l2McLayout *layout, GstBuffer *buffer)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);

  if (!meta)
    return;
  memcpy (layout->offset, meta->offset, sizeof layout->offset);
  memcpy (layout->stride, meta->stride, sizeof layout->stride);
}

/* Mapping plane by plane spares a merge of the memories. */
static guint8 *
map_plane (const GstV4l2McLayout *layout, guint plane, GstBuffer *buffer,
    GstMapFlags flags, GstMapInfo *map)
{
  gsize extent = (gsize) layout->stride[plane] * (layout->rows[plane] - 1) +
      layout->row_bytes[plane],
        skip;
  guint first, count;

  if (!gst_buffer_find_memory (
          buffer, layout->offset[plane], extent, &first, &count, &skip) ||
      !gst_buffer_map_range (buffer, first, (gint) count, map, flags))
    return NULL;
  return map->data + skip;
}

gboolean
gst_v4l2mc_layout_copy (const GstV4l2McLayout *from, GstBuffer *source,
    const GstV4l2McLayout *to, GstBuffer *destination)
{
  for (guint plane = 0; plane < from->n_planes; plane++) {
    GstMapInfo source_map, destination_map;
    const guint8 *in =
        map_plane (from, plane, source, GST_MAP_READ, &source_map);
    guint8 *out = in
        ? map_plane (to, plane, destination, GST_MAP_WRITE, &destination_map)
        : NULL;

    for (gsize row = 0; out && row < from->rows[plane]; row++)
      memcpy (out + row * (gsize) to->stride[plane],
          in + row * (gsize) from->stride[plane], from->row_bytes[plane]);
    if (in)
      gst_buffer_unmap (source, &source_map);
    if (!out)
      return FALSE;
    gst_buffer_unmap (destination, &destination_map);
  }
  return TRUE;
}

gboolean
gst_v4l2mc_layout_check (
    GstV4l2McLayout *layout, GstBuffer *buffer, GError **error)
{
  gsize size = gst_buffer_get_size (buffer);
  guint64 needed;

  gst_v4l2mc_layout_read_meta (layout, buffer);
  needed = (guint64) MAX (layout->stride[0], 0) * (layout->rows[0] - 1) +
      layout->row_bytes[0];
  return (layout->stride[0] >= (gint) layout->row_bytes[0] &&
             layout->offset[0] <= size && needed <= size - layout->offset[0]) ||
      mc_fail (error, MC_ERROR_INPUT,
          "A buffer of %" G_GSIZE_FORMAT
          " bytes is too short for %" G_GSIZE_FORMAT " rows of %" G_GSIZE_FORMAT
          " bytes at stride %d",
          size, layout->rows[0], layout->row_bytes[0], layout->stride[0]);
}
