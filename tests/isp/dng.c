/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What LibRaw finds in the files of v4l2mcdngenc. */
#include <glib/gstdio.h>
#include <gst/check/gstharness.h>

#include "buffers/framemeta.h"
#include "caps/ispcaps.h"
#include "gstv4l2mcelements.h"
#include "isp/cpu/formats.h"
#include "scene.h"
#include "suite.h"

#define WIDTH 100U
#define HEIGHT 64U
#define AREA ((gsize) WIDTH * HEIGHT)

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

static guint16
sample_at (gsize index, guint depth)
{
  return (guint16) (index * 2654435761U >> 7 & ((1U << depth) - 1));
}

static GstBuffer *
frame_new (const McRawFormat *format)
{
  g_autofree guint16 *samples = g_new (guint16, AREA);
  gsize offsets[GST_VIDEO_MAX_PLANES] = { 0 }, stride;
  GstBuffer *frame;
  guint8 *bytes;

  for (gsize i = 0; i < AREA; i++)
    samples[i] = sample_at (i, format->depth);
  bytes = scene_pack (format, samples, 8, &stride);
  frame = gst_buffer_new_wrapped (bytes, stride * HEIGHT);
  gst_buffer_add_video_meta_full (frame, 0, GST_VIDEO_FORMAT_ENCODED, WIDTH,
      HEIGHT, 1, offsets, (gint[GST_VIDEO_MAX_PLANES]){ (gint) stride });
  return frame;
}

/* The caller's: what a script prints, in a folder that holds the file as
 * still.dng. */
static gchar *
read_back (GstHarness *harness, GstBuffer *frame, const gchar *script)
{
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (harness, frame);
  g_autofree gchar *folder = g_dir_make_tmp (NULL, NULL),
                   *path = g_build_filename (folder, "still.dng", NULL),
                   *line = g_strconcat (script, "; rm still.dng*", NULL);
  const gchar *words[] = { "sh", "-c", line, NULL };
  gchar *said = NULL;
  GstMapInfo map;

  ck_assert (gst_buffer_map (out, &map, GST_MAP_READ));
  ck_assert (g_file_set_contents (
      path, (const gchar *) map.data, (gssize) map.size, NULL));
  gst_buffer_unmap (out, &map);
  ck_assert (g_spawn_sync (folder, (gchar **) words, NULL, G_SPAWN_SEARCH_PATH,
      NULL, NULL, &said, NULL, NULL, NULL));
  g_rmdir (folder);
  return said;
}

static GstHarness *
harness_new (const gchar *name, McRawFormat *format)
{
  GstHarness *harness = gst_harness_new ("v4l2mcdngenc");
  GstCaps *caps = gst_caps_new_simple ("video/x-bayer", "format", G_TYPE_STRING,
      name, "width", G_TYPE_INT, WIDTH, "height", G_TYPE_INT, HEIGHT,
      "framerate", GST_TYPE_FRACTION, 1, 1, NULL);
  McSize size;
  const McFormat *found = gst_v4l2mc_isp_caps_read_raw (caps, &size);

  *format = mc_format_to_raw (found, size);
  gst_harness_set_src_caps (harness, caps);
  return harness;
}

static const struct
{
  const gchar *name, *description;
} formats[] = { { "rggb", "*Filter pattern: RGGB*" },
  { "grbg10le", "*Filter pattern: GRBG*" },
  { "gbrg10p", "*Filter pattern: GBRG*" },
  { "bggr12p", "*Filter pattern: BGGR*" },
  { "rggb14p", "*Filter pattern: RGGB*" },
  { "bggr16le", "*Filter pattern: BGGR*" },
  { "grbg10ipu3", "*Filter pattern: GRBG*" },
  { "gray12p", "*Raw colors: 1*" } };

GST_START_TEST (every_packing_keeps_its_samples_and_its_order)
{
  McRawFormat format;
  g_autoptr (GstHarness) harness = harness_new (formats[__i__].name, &format);
  g_autofree gchar *description = read_back (harness, frame_new (&format),
                       "raw-identify -v still.dng"),
                   *words = read_back (harness, frame_new (&format),
                       "unprocessed_raw -q still.dng && tail -c 12800 "
                       "still.dng.pgm | od -An -v --endian=big -tu2");
  gchar *at = words;

  assert_matches (description, formats[__i__].description);
  for (gsize i = 0; i < AREA; i++)
    ck_assert_int_eq (
        g_ascii_strtoll (at, &at, 10), sample_at (i, format.depth));
}
GST_END_TEST

GST_START_TEST (the_metas_and_the_tag_reach_the_developer)
{
  const McFrameMetadata metadata = { .exposure_us = 20000,
    .gain = 4,
    .has_black = TRUE,
    .has_colors = TRUE,
    .params = { 3200, { 2, 1, 1.25 },
        { 1.5, -0.3, -0.2, -0.4, 1.8, -0.4, 0.1, -0.7, 1.6 } } };
  static const gchar *const findings[] = { "*Shutter: 1/50.0*",
    "*ISO speed: 400*", "*Image flip: 6*", "*black: 50*", "*As shot*2 1 1.25*",
    "*Camera2RGB*\n1.49*\t-0.30*\n-0.40*\t1.80*\n0.10*\t-0.70*\t1.60*" };
  McRawFormat format;
  g_autoptr (GstHarness) harness = harness_new ("rggb10p", &format);
  GstBuffer *frame = frame_new (&format);
  g_autofree gchar *description = NULL;

  gst_object_unref (
      gst_object_ref_sink (gst_element_factory_make ("v4l2mcsrc", NULL)));
  gst_v4l2mc_frame_meta_write (frame, &metadata, GST_CLOCK_TIME_NONE);
  gst_harness_push_event (harness,
      gst_event_new_tag (
          gst_tag_list_new (GST_TAG_IMAGE_ORIENTATION, "rotate-90", NULL)));
  description = read_back (harness, frame, "raw-identify -v still.dng");
  for (guint i = 0; i < G_N_ELEMENTS (findings); i++)
    assert_matches (description, findings[i]);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  g_autofree gchar *reader = g_find_program_in_path ("raw-identify");

  if (!reader) {
    g_print ("ok - dng: all # SKIP LibRaw's tools are not installed\n");
    return;
  }
  GST_ELEMENT_REGISTER (v4l2mcdngenc, NULL);
  tcase_add_loop_test (tests, every_packing_keeps_its_samples_and_its_order, 0,
      G_N_ELEMENTS (formats));
  tcase_add_test (tests, the_metas_and_the_tag_reach_the_developer);
}
