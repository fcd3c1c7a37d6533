/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times frames by their stamps and numbers. */
#include "selftest.h"

#include "receiver.h"

#define N_FRAMES 12U
/* Sensors take a while to settle, so the first frames are not timed. */
#define N_UNTIMED 3U

SelfTest
self_test_run (const McCamera *camera, GstCaps *caps)
{
  g_autoptr (Receiver) receiver = receiver_new (camera, caps);
  SelfTest result = { .warnings =
                          g_ptr_array_ref (receiver_warnings (receiver)) };
  g_autoptr (GError) error = NULL;
  GstClockTime first_time = 0;
  guint64 first_offset = 0;

  g_object_set (receiver_source (receiver), "num-buffers", N_FRAMES, NULL);
  for (guint i = 0; !error && i < N_FRAMES; i++) {
    g_autoptr (GstBuffer) buffer = receiver_pull (receiver, &error);

    if (buffer && i == N_UNTIMED) {
      first_time = GST_BUFFER_PTS (buffer);
      first_offset = GST_BUFFER_OFFSET (buffer);
    } else if (buffer && i + 1 == N_FRAMES &&
        GST_BUFFER_PTS (buffer) > first_time) {
      result.rate = (gdouble) (GST_BUFFER_OFFSET (buffer) - first_offset) *
          GST_SECOND / (gdouble) (GST_BUFFER_PTS (buffer) - first_time);
    }
  }
  result.error = error ? g_strdup (error->message) : NULL;
  result.caps = receiver_caps (receiver);
  g_object_get (receiver_source (receiver), "route", &result.route, NULL);
  return result;
}

void
self_test_clear (SelfTest *result)
{
  gst_clear_caps (&result->caps);
  g_free (result->route);
  g_free (result->error);
  g_clear_pointer (&result->warnings, g_ptr_array_unref);
}
