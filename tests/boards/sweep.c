/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Honest caps: of every advertised format, the smallest, the largest and a
 * seeded size between must stream, in buffers of the right size. */
#include "board.h"

typedef enum
{
  SMALLEST,
  LARGEST,
  SEEDED,
  N_PICKS
} Pick;

static const gchar *board_name;
static GRand *dice;

static gint
pick_length (const GValue *value, Pick pick)
{
  gint min, max, step;

  if (G_VALUE_HOLDS_INT (value))
    return g_value_get_int (value);

  min = gst_value_get_int_range_min (value);
  max = gst_value_get_int_range_max (value);
  step = gst_value_get_int_range_step (value);
  return pick == SMALLEST ? min
      : pick == LARGEST
      ? max
      : min + step * g_rand_int_range (dice, 0, (max - min) / step + 1);
}

/* One structure of choices, at one size. */
static GstCaps *
pick_size (const GstCaps *choices, Pick pick)
{
  guint seeded = g_rand_int_range (dice, 0, (gint) gst_caps_get_size (choices));
  GstCaps *best = NULL;
  gint64 best_area = 0;

  for (guint i = 0; i < gst_caps_get_size (choices); i++) {
    const GstStructure *structure = gst_caps_get_structure (choices, i);
    gint width =
             pick_length (gst_structure_get_value (structure, "width"), pick),
         height =
             pick_length (gst_structure_get_value (structure, "height"), pick);
    gint64 area = (gint64) width * height * (pick == SMALLEST ? -1 : 1);

    if (pick == SEEDED ? i != seeded : best && area <= best_area)
      continue;

    gst_clear_caps (&best);
    best = gst_caps_copy_nth (choices, i);
    gst_caps_set_simple (
        best, "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);
    best_area = area;
  }
  return best;
}

/* What an element that reads no GstVideoMeta needs, or 0 for any size. */
static gsize
expected_size (GstCaps *caps)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  const gchar *format = gst_structure_get_string (structure, "format");
  GstVideoInfo info;
  gsize bits;

  if (!format || !gst_video_info_from_caps (&info, caps))
    return 0;
  if (gst_structure_has_name (structure, "video/x-raw"))
    return info.size;

  bits = g_str_has_suffix (format, "p")
      ? g_ascii_strtoull (format + 4, NULL, 10)
      : g_str_has_suffix (format, "le") ? 16
                                        : 8;
  return (gsize) GST_ROUND_UP_4 (info.width) * bits / 8 * info.height;
}

static gboolean
streams (const gchar *properties, GstCaps *caps)
{
  g_autofree gchar *text = gst_caps_to_string (caps), *error = NULL;
  g_autoptr (Rig) rig = rig_new (properties, text);
  g_autoptr (GstSample) sample = NULL;
  gsize size, expected;

  rig->ignores_meta = TRUE;
  rig_set_state (rig, GST_STATE_PLAYING);
  if (!(sample = rig_try_pull (rig))) {
    g_print ("# %s %s: %.300s\n", properties, text,
        error = rig_text (rig, GST_MESSAGE_ERROR, 1));
    if (!g_pattern_match_simple (
            "\"ov5640*was asked for * frames a second and answered *", error) ||
        !gst_structure_has_field (
            gst_caps_get_structure (caps, 0), "framerate"))
      return FALSE;

    g_print ("ok - sweep-%s: %s # SKIP ov5640 lists a rate that its blanking "
             "cannot reach\n",
        board_name, text);
    rig_set_state (rig, GST_STATE_NULL);
    gst_structure_remove_field (gst_caps_get_structure (caps, 0), "framerate");
    return streams (properties, caps);
  }

  size = gst_buffer_get_size (gst_sample_get_buffer (sample));
  expected = expected_size (gst_sample_get_caps (sample));
  if (expected ? size == expected : size > 0)
    return TRUE;

  g_print ("# %s %s: %zu bytes, not %zu\n", properties, text, size, expected);
  return FALSE;
}

static void
add_formats (GstCaps *formats, const GstStructure *structure,
    const GstCapsFeatures *features)
{
  g_autoptr (GstCaps) own =
      gst_caps_new_empty_simple (gst_structure_get_name (structure));

  if (gst_caps_features_contains (features, "memory:DMABuf"))
    return;

  gst_caps_set_features (own, 0, gst_caps_features_copy (features));
  if (gst_structure_has_field (structure, "format"))
    gst_caps_set_value (
        own, "format", gst_structure_get_value (structure, "format"));
  own = gst_caps_normalize (own);
  for (guint i = 0; i < gst_caps_get_size (own); i++) {
    g_autoptr (GstCaps) one = gst_caps_copy_nth (own, i);

    if (!gst_caps_can_intersect (formats, one))
      gst_caps_append (formats, g_steal_pointer (&one));
  }
}

/* Formats that a driver takes in every ioctl but STREAMON. inputs.c tests the
 * errors. */
static const gchar *
find_excuse (const GstCaps *caps)
{
  static const struct
  {
    const gchar *board, *format, *why;
  } excuses[] = {
    { "rcar-vin-adv7180", "NV12",
        "NV12 starts only unscaled and at multiples of 32" },
    { "unicam-tc358743", "RGB", "RGB needs a third lane, which is not wired" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (excuses); i++) {
    if (g_str_equal (excuses[i].board, board_name) &&
        g_strcmp0 (excuses[i].format,
            gst_structure_get_string (
                gst_caps_get_structure (caps, 0), "format")) == 0)
      return excuses[i].why;
  }
  return NULL;
}

static void
sweep_camera (
    const gchar *properties, GstCaps *advertised, guint *tried, guint *failed)
{
  g_autoptr (GstCaps) formats = gst_caps_new_empty ();
  gboolean takes_turns;

  for (guint i = 0; i < gst_caps_get_size (advertised); i++)
    add_formats (formats, gst_caps_get_structure (advertised, i),
        gst_caps_get_features (advertised, i));

  /* Many formats share their ranges, so one size of each is a fair sample. */
  takes_turns = gst_caps_get_size (formats) > 2 * N_PICKS &&
      !process_setting ("V4L2MC_EVERY_PICK", 0);

  for (guint i = 0; i < gst_caps_get_size (formats); i++) {
    g_autoptr (GstCaps) format = gst_caps_copy_nth (formats, i),
                        choices = gst_caps_intersect_full (
                            advertised, format, GST_CAPS_INTERSECT_FIRST);

    if (find_excuse (format)) {
      g_print ("ok - sweep-%s: %s # SKIP %s\n", board_name, properties,
          find_excuse (format));
      continue;
    }
    for (Pick pick = 0; pick < N_PICKS; pick++) {
      g_autoptr (GstCaps) caps = pick_size (choices, pick);

      if (takes_turns && pick != i % N_PICKS)
        continue;
      ++*tried;
      *failed += !streams (properties, caps);
    }
  }
}

GST_START_TEST (what_is_advertised_streams)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");
  g_autoptr (GRand) own_dice = dice =
      g_rand_new_with_seed (process_setting ("V4L2MC_FIRST_SEED", 1));
  g_autolist (GstDevice) devices = gst_device_provider_get_devices (provider);
  guint tried = 0, failed = 0;

  for (GList *item = devices; item; item = item->next) {
    g_autoptr (GstStructure) facts = gst_device_get_properties (item->data);
    g_autofree gchar *properties = g_strconcat (
        "camera=", gst_structure_get_string (facts, "v4l2mc.camera.id"), NULL);
    g_autoptr (GstCaps) caps = gst_device_get_caps (item->data);

    sweep_camera (properties, caps, &tried, &failed);
  }
  g_print ("# %s: %u of %u stream\n", board_name, tried - failed, tried);
  ck_assert (tried > 0 && failed == 0);
}
GST_END_TEST

void
add_sweep (TCase *tests, const gchar *board)
{
  board_name = board;
  tcase_add_test (tests, what_is_advertised_streams);
}
