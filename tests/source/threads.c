/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Seeded state changes, flushes and caps changes, while threads meddle. */
#include "suite.h"

#define ACTIONS 150
#define HELD_FRAMES 6

typedef struct
{
  Rig *rig;
  guint seed;
  gint is_done;
} Meddler;

static gpointer
meddle (gpointer data)
{
  static const gchar *const writes[][2] = { { "extra-controls",
                                                "c,exposure=200" },
    { "extra-controls", "c,horizontal_flip=1" },
    { "extra-controls", "c,horizontal_flip=0" }, { "crop-left", "32" },
    { "crop-left", "0" }, { "brightness", "5" }, { "timeout", "0" },
    { "camera", "raw" } };
  static const gchar *const reads[] = { "stats", "route", "controls",
    "device-fd", "device-name", "crop-bounds", "brightness" };
  Meddler *meddler = data;
  g_autoptr (GRand) dice = g_rand_new_with_seed (meddler->seed);

  while (!g_atomic_int_get (&meddler->is_done)) {
    const gchar *const *write =
        writes[g_rand_int_range (dice, 0, G_N_ELEMENTS (writes))];
    g_auto (GValue) value = G_VALUE_INIT;

    rig_set (meddler->rig, write[0], write[1]);
    g_object_get_property (G_OBJECT (meddler->rig->src),
        reads[g_rand_int_range (dice, 0, G_N_ELEMENTS (reads))], &value);
    if (g_rand_int_range (dice, 0, 20) == 0)
      gst_caps_unref (
          gst_pad_query_caps (meddler->rig->src->srcpads->data, NULL));
    g_usleep (g_rand_int_range (dice, 0, 4000));
  }
  return NULL;
}

static void
act (Rig *rig, GRand *dice, GThreadPool *releaser)
{
  static const gchar *const caps[] = { VGA, "video/x-raw,width=320,height=180",
    "video/x-raw,format=RGB,width=800,height=600" };

  switch (g_rand_int_range (dice, 0, 5)) {
    case 0:
      rig_set_state (
          rig, g_rand_int_range (dice, GST_STATE_NULL, GST_STATE_PLAYING + 1));
      break;
    case 1:
      if (GST_STATE (rig->src) < GST_STATE_PAUSED)
        break;
      gst_element_send_event (rig->src, gst_event_new_flush_start ());
      gst_element_send_event (rig->src, gst_event_new_flush_stop (FALSE));
      break;
    case 2:
      rig_set_caps (rig, caps[g_rand_int_range (dice, 0, G_N_ELEMENTS (caps))]);
      break;
    case 3:
      g_usleep (g_rand_int_range (dice, 0, 2000));
      break;
    default:
      rig_set_state (rig, GST_STATE_PLAYING);
      for (gint i = g_rand_int_range (dice, 0, HELD_FRAMES); i > 0; i--)
        g_thread_pool_push (releaser, rig_pull (rig), NULL);
  }
}

static void
release (gpointer sample, gpointer data)
{
  g_usleep (300);
  gst_sample_unref (sample);
}

GST_START_TEST (random_changes_from_several_threads_are_safe)
{
  g_autoptr (GRand) dice = g_rand_new_with_seed (__i__);
  GThreadPool *releaser = g_thread_pool_new (release, NULL, 2, TRUE, NULL);
  Meddler meddler = { rig_new (__i__ % 2 ? "io-mode=mmap" : "", VGA), __i__,
    FALSE };
  GThread *thread;

  sample_isp ();
  thread = g_thread_new ("meddler", meddle, &meddler);
  for (guint i = 0; i < ACTIONS; i++)
    act (meddler.rig, dice, releaser);
  g_atomic_int_set (&meddler.is_done, TRUE);
  g_thread_join (thread);

  rig_set_state (meddler.rig, GST_STATE_PLAYING);
  rig_skip (meddler.rig, 5);
  rig_free (meddler.rig);
  g_thread_pool_free (releaser, FALSE, TRUE);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  guint first = process_setting ("V4L2MC_FIRST_SEED", 0);

  tcase_add_loop_test (tests, random_changes_from_several_threads_are_safe,
      (gint) first, (gint) (first + process_setting ("V4L2MC_SEEDS", 8)));
}
