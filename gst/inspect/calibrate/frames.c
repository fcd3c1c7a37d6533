/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks caps and sizes, and has the frames summed up. */
#include "frames.h"

#include <stdio.h>

#include "base/error.h"
#include "caps/ispcaps.h"
#include "isp/cpu/formats.h"
#include "isp/cpu/zones.h"

#define MOST_FRAMES 1024U

gboolean
paper_format_read (PaperFormat *paper, const GstCaps *caps, GError **error)
{
  McSize size = { 0 };

  paper->format = caps && gst_caps_is_fixed (caps)
      ? gst_v4l2mc_isp_caps_read_raw (caps, &size)
      : NULL;
  if (!paper->format || !size.width || !size.height)
    return mc_fail (error, MC_ERROR_INPUT,
        "The caps must give one raw format and size, as in "
        "video/x-bayer,format=rggb10le,width=1640,height=1232");
  if (size.width < MC_LEAST_ZONES_SIZE.width ||
      size.height < MC_LEAST_ZONES_SIZE.height || !mc_size_is_sane (size) ||
      !gst_v4l2mc_layout_init_default (
          &paper->layout, paper->format, size, V4L2_FIELD_NONE))
    return mc_fail (error, MC_ERROR_INPUT,
        "Frames of %ux%u are outside the limits, of %ux%u to 2 GiB", size.width,
        size.height, MC_LEAST_ZONES_SIZE.width, MC_LEAST_ZONES_SIZE.height);
  paper->view =
      (McFieldOfView){ MC_WHOLE_REGION, (gdouble) size.width / size.height };
  return TRUE;
}

gboolean
paper_measure (const PaperFormat *paper, GstBuffer *frame,
    McStatistics *statistics, GError **error)
{
  GstV4l2McLayout layout = paper->layout;
  McRawFormat format = mc_format_to_raw (paper->format, layout.size);
  GstMapInfo map;

  if (!gst_v4l2mc_layout_check (&layout, frame, error))
    return FALSE;
  if (!gst_buffer_map (frame, &map, GST_MAP_READ))
    return mc_fail (error, MC_ERROR_FAILED, "Cannot map a frame to measure it");
  mc_zones_measure (&format,
      (McRawFrame){ map.data + layout.offset[0], (gsize) layout.stride[0] },
      statistics);
  gst_buffer_unmap (frame, &map);
  statistics->view = paper->view;
  return TRUE;
}

static gboolean
read_frames (
    FILE *file, const PaperFormat *paper, GArray *frames, GError **error)
{
  gsize size = paper->layout.memory_bytes[0], length;
  g_autofree guint8 *bytes = g_try_malloc (size);

  if (!bytes)
    return mc_fail (error, MC_ERROR_INPUT, "there is no memory for a frame");
  while ((length = fread (bytes, 1, size, file)) == size) {
    g_autoptr (GstBuffer) frame = gst_buffer_new_wrapped_full (
        GST_MEMORY_FLAG_READONLY, bytes, size, 0, size, NULL, NULL);

    if (frames->len == MOST_FRAMES)
      return mc_fail (error, MC_ERROR_INPUT,
          "it has more than the limit of %u frames", MOST_FRAMES);
    g_array_set_size (frames, frames->len + 1);
    if (!paper_measure (paper, frame,
            &g_array_index (frames, McStatistics, frames->len - 1), error))
      return FALSE;
  }
  if (ferror (file))
    return mc_fail (error, MC_ERROR_INPUT, "%s", g_strerror (errno));
  return (frames->len && !length) ||
      mc_fail (error, MC_ERROR_INPUT,
          "frame %u has %" G_GSIZE_FORMAT
          " bytes, and these caps need %" G_GSIZE_FORMAT,
          frames->len + 1, length, size);
}

GArray *
paper_read_file (const gchar *path, const gchar *text, GError **error)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (text);
  g_autoptr (GArray) frames = g_array_new (FALSE, FALSE, sizeof (McStatistics));
  gboolean is_read;
  PaperFormat paper = { 0 };
  FILE *file;

  if (!paper_format_read (&paper, caps, error))
    return NULL;
  file = fopen (path, "rbe");
  is_read = file ? read_frames (file, &paper, frames, error)
                 : mc_fail (error, MC_ERROR_INPUT, "%s", g_strerror (errno));
  if (file)
    (void) fclose (file);
  g_prefix_error (error, "Cannot read %s: ", path);
  return is_read ? g_steal_pointer (&frames) : NULL;
}
