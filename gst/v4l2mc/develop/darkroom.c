/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Maps buffers for the developer. Mapping a DMABUF makes its sync calls. */
#include "darkroom.h"

#include "base/error.h"
#include "graph/ispformats.h"
#include "gstv4l2mccaps.h"
#include "isp/developer.h"

struct GstV4l2McDarkroom
{
  McRawFormat raw;
  McImageFormat image;
  McRect window;
  GstVideoInfo info;
  gboolean may_brighten;

  McDeveloper *developer;
  guint n_threads;
  McAutomatic *automatic;
  McTuning tuning;
};

GstV4l2McDarkroom *
gst_v4l2mc_darkroom_new (const McStreamFormat *output, gboolean may_brighten)
{
  GstV4l2McDarkroom *darkroom = g_new0 (GstV4l2McDarkroom, 1);

  darkroom->raw = mc_format_to_raw (output->raw.format, output->raw.size);
  darkroom->image =
      mc_format_to_image (output->format, output->size, output->pix.color);
  darkroom->window = output->raw.window;
  gst_video_info_set_format (&darkroom->info,
      gst_v4l2mc_video_format (output->format), output->size.width,
      output->size.height);
  darkroom->may_brighten = may_brighten;
  darkroom->automatic = mc_automatic_new (FALSE);
  return darkroom;
}

void
gst_v4l2mc_darkroom_free (GstV4l2McDarkroom *darkroom)
{
  g_clear_pointer (&darkroom->developer, mc_developer_free);
  g_free (darkroom->automatic);
  g_free (darkroom);
}

/* Each frame is tuned by the one before, so the first is looked at beforehand.
 */
static void
look_ahead (
    GstV4l2McDarkroom *darkroom, const McManualTuning *manual, McRawFrame raw)
{
  g_autofree guint16 *words = g_new (guint16, darkroom->raw.size.width);

  mc_samples_take_raw (&darkroom->automatic->samples, &darkroom->raw,
      darkroom->window, raw, words);
  mc_automatic_look (darkroom->automatic, manual, !darkroom->raw.is_grey);
}

static void
develop (GstV4l2McDarkroom *darkroom, const GstV4l2McTuning *tuning,
    gboolean must_look, McRawFrame raw, const GstVideoFrame *picture)
{
  McAutomatic *automatic = darkroom->automatic;
  gboolean looks = must_look || !mc_manual_tuning_is_complete (&tuning->manual);
  McImage image = { { NULL } };

  if (tuning->n_threads != darkroom->n_threads)
    g_clear_pointer (&darkroom->developer, mc_developer_free);
  if (!darkroom->developer)
    darkroom->developer = mc_developer_new (&darkroom->raw, darkroom->window,
        &darkroom->image, darkroom->n_threads = tuning->n_threads, NULL);
  if (looks && !automatic->has_looked)
    look_ahead (darkroom, &tuning->manual, raw);

  for (guint plane = 0; plane < darkroom->image.n_planes; plane++) {
    image.planes[plane] = GST_VIDEO_FRAME_PLANE_DATA (picture, plane);
    image.strides[plane] =
        (gsize) GST_VIDEO_FRAME_PLANE_STRIDE (picture, plane);
  }
  darkroom->tuning =
      mc_automatic_tuning (automatic, &tuning->manual, darkroom->may_brighten);
  mc_developer_run (darkroom->developer, &darkroom->tuning, raw, &image,
      looks ? &automatic->samples : NULL);
  if (looks)
    mc_automatic_look (automatic, &tuning->manual, !darkroom->raw.is_grey);
}

gboolean
gst_v4l2mc_darkroom_develop (GstV4l2McDarkroom *darkroom,
    const GstV4l2McTuning *tuning, gboolean must_look, GstBuffer *raw,
    GstV4l2McLayout layout, GstBuffer *picture, GError **error)
{
  gboolean is_mapped = FALSE;
  GstVideoFrame out;
  GstMapInfo in;

  if (!gst_v4l2mc_layout_check (&layout, raw, error))
    return FALSE;

  if (gst_buffer_map (raw, &in, GST_MAP_READ)) {
    if ((is_mapped = gst_video_frame_map (&out, &darkroom->info, picture,
             GST_MAP_WRITE | (GstMapFlags) GST_VIDEO_FRAME_MAP_FLAG_NO_REF))) {
      develop (darkroom, tuning, must_look,
          (McRawFrame){ in.data + layout.offset[0], (gsize) layout.stride[0] },
          &out);
      gst_video_frame_unmap (&out);
    }
    gst_buffer_unmap (raw, &in);
  }
  return is_mapped ||
      mc_fail (error, MC_ERROR_FAILED, "Cannot map a frame to develop it");
}

const McAutomatic *
gst_v4l2mc_darkroom_automatic (const GstV4l2McDarkroom *darkroom)
{
  return darkroom->automatic;
}

GstV4l2McIspStats
gst_v4l2mc_darkroom_stats (const GstV4l2McDarkroom *darkroom)
{
  return (GstV4l2McIspStats){ .has_black = TRUE,
    .has_gains = !darkroom->raw.is_grey,
    .tuning = darkroom->tuning };
}
