/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element's time for a frame and for a start, on simulated devices. */
#include <gst/gst.h>

#include "median.h"
#include "sim/crossbars.h"
#include "sim/samples.h"

#define FRAMES 100000

static gdouble
microseconds_for (const gchar *source, guint frames)
{
  g_autofree gchar *line = g_strdup_printf (
      "%s num-buffers=%u ! fakesink enable-last-sample=false", source, frames);
  g_autoptr (GstElement) pipeline = gst_parse_launch (line, NULL);
  gint64 start = g_get_monotonic_time ();
  g_autoptr (GstMessage) end = NULL;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_assert_true (GST_MESSAGE_TYPE (end) == GST_MESSAGE_EOS);
  return (gdouble) (g_get_monotonic_time () - start);
}

static void
compare_frames (void)
{
  gdouble ours[ROUNDS], theirs[ROUNDS], middle;

  sample_plain ((SimSpec){ 0 });
  for (guint i = 0; i < ROUNDS; i++) {
    ours[i] = microseconds_for ("v4l2mcsrc", FRAMES) / FRAMES;
    theirs[i] =
        microseconds_for ("fakesrc is-live=true do-timestamp=true", FRAMES) /
        FRAMES;
  }
  middle = median (ours);
  g_print ("\nA frame from a simulated device to fakesink: %.2f us (%.2f to "
           "%.2f), %.2fx an empty buffer from fakesrc\n",
      middle, ours[0], ours[ROUNDS - 1], middle / median (theirs));
}

static gdouble
time_start (guint n_entities)
{
  SimBoard *board = sample_crossbars (n_entities, 18);
  gdouble times[ROUNDS];

  for (guint i = 0; i < ROUNDS; i++)
    times[i] = microseconds_for ("v4l2mcsrc camera=s0", 1) / 1000;
  sim_unplug (board);
  return median (times);
}

int
main (int argc, char **argv)
{
  gdouble small, large;

  gst_init (&argc, &argv);
  sample_register_plugin ();
  sim_setup ();
  small = time_start (100);
  large = time_start (1000);
  compare_frames ();
  g_print ("A start among 1000 entities: %.1f ms, %.1fx that among 100\n",
      large, large / small);
  sim_teardown ();
  return 0;
}
