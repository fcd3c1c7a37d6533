/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gathers runs of pixels into short rows of the frame's own format, and has
 * GStreamer unpack those. */
#include "thumbnail.h"

#include "caps/caps.h"

#define ROW_PIXELS (MC_THUMBNAIL_COLUMNS * MC_THUMBNAIL_RUN)
#define MOST_PIXEL_BYTES 4U

typedef guint8 Plane[MC_THUMBNAIL_ROWS][ROW_PIXELS * MOST_PIXEL_BYTES];

struct GstV4l2McThumbnail
{
  Plane planes[GST_VIDEO_MAX_PLANES];
  McThumbnail unpacked;
};

GstV4l2McThumbnail *
gst_v4l2mc_thumbnail_new (const McStreamFormat *output)
{
  const GstVideoFormatInfo *info =
      gst_video_format_get_info (gst_v4l2mc_video_format (output->format));
  GstV4l2McThumbnail *thumbnail;

  if (output->size.width < MC_THUMBNAIL_RUN ||
      output->pix.field == V4L2_FIELD_ALTERNATE || !info->unpack_func ||
      (info->unpack_format != GST_VIDEO_FORMAT_AYUV &&
          info->unpack_format != GST_VIDEO_FORMAT_ARGB))
    return NULL;
  thumbnail = g_new (GstV4l2McThumbnail, 1);
  thumbnail->unpacked.color =
      mc_color_resolve (output->pix.color, output->format);
  return thumbnail;
}

/* Each run is copied in one piece, since the frame may be uncached. */
static void
gather_plane (
    Plane rows, const guint8 *data, const GstV4l2McLayout *layout, guint plane)
{
  const GstVideoFormatInfo *info = gst_video_format_get_info (layout->format);
  gsize n_runs = layout->size.width / MC_THUMBNAIL_RUN, run_bytes;
  gint components[GST_VIDEO_MAX_COMPONENTS];

  gst_video_format_info_component (info, plane, components);
  run_bytes = (gsize) info->pixel_stride[components[0]] * MC_THUMBNAIL_RUN >>
      info->w_sub[components[0]];
  for (gsize row = 0; row < MC_THUMBNAIL_ROWS; row++) {
    gsize y = (2 * row + 1) * layout->size.height / 2 / MC_THUMBNAIL_ROWS >>
        info->h_sub[components[0]];

    for (gsize column = 0; column < MC_THUMBNAIL_COLUMNS; column++)
      memcpy (rows[row] + column * run_bytes,
          data + y * (gsize) layout->stride[plane] +
              (2 * column + 1) * n_runs / 2 / MC_THUMBNAIL_COLUMNS * run_bytes,
          run_bytes);
  }
}

/* One mapping serves all the planes in a memory, since each costs system calls.
 */
static gboolean
gather (Plane *planes, GstBuffer *frame, const GstV4l2McLayout *layout)
{
  guint n_gathered = 0;
  gsize start = 0;

  for (guint i = 0; i < gst_buffer_n_memory (frame); i++) {
    GstMemory *memory = gst_buffer_peek_memory (frame, i);
    GstMapInfo map;

    if (!gst_memory_map (memory, &map, GST_MAP_READ))
      return FALSE;
    for (guint plane = 0; plane < layout->n_planes; plane++) {
      gsize end = layout->offset[plane] +
          (layout->rows[plane] - 1) * (gsize) layout->stride[plane] +
          layout->row_bytes[plane];

      if (layout->offset[plane] < start || end > start + map.size)
        continue;
      gather_plane (planes[plane], map.data + layout->offset[plane] - start,
          layout, plane);
      n_gathered++;
    }
    start += map.size;
    gst_memory_unmap (memory, &map);
  }
  return n_gathered == layout->n_planes;
}

const McThumbnail *
gst_v4l2mc_thumbnail_read (GstV4l2McThumbnail *thumbnail, GstBuffer *frame,
    const GstV4l2McLayout *layout)
{
  const GstVideoFormatInfo *info = gst_video_format_get_info (layout->format);
  Plane *planes = thumbnail->planes;
  GstV4l2McLayout actual = *layout;

  gst_v4l2mc_layout_read_meta (&actual, frame);
  if (!gather (planes, frame, &actual))
    return NULL;
  for (guint row = 0; row < MC_THUMBNAIL_ROWS; row++) {
    gpointer data[GST_VIDEO_MAX_PLANES] = { NULL };
    const gint strides[GST_VIDEO_MAX_PLANES] = { 0 };

    for (guint plane = 0; plane < layout->n_planes; plane++)
      data[plane] = planes[plane][row];
    info->unpack_func (info, GST_VIDEO_PACK_FLAG_NONE,
        thumbnail->unpacked.pixels[row], data, strides, 0, 0, ROW_PIXELS);
  }
  return &thumbnail->unpacked;
}
