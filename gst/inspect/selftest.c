/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the source into a bare pad. */
#include "selftest.h"

#include <gst/video/video.h>

#include "gstv4l2mcelements.h"

#define N_FRAMES 12U
/* Sensors take a while to settle, so the first frames are not timed. */
#define N_UNTIMED 3U
#define TIMEOUT (5 * GST_SECOND)
#define POLL_TIME (50 * GST_MSECOND)

/* Stands in for a sink, since the inspector loads no plugins. */
typedef struct
{
  GstCaps *caps;
  guint n_frames;
  GstClockTime first_time, last_time;
  guint64 first_offset, last_offset;
} Receiver;

static GstFlowReturn
receive (GstPad *pad, GstObject *parent G_GNUC_UNUSED, GstBuffer *buffer)
{
  Receiver *receiver = gst_pad_get_element_private (pad);

  receiver->last_time = GST_BUFFER_PTS (buffer);
  receiver->last_offset = GST_BUFFER_OFFSET (buffer);
  if (receiver->n_frames++ == N_UNTIMED) {
    receiver->first_time = receiver->last_time;
    receiver->first_offset = receiver->last_offset;
  }
  gst_buffer_unref (buffer);
  return GST_FLOW_OK;
}

static gboolean
answer_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    gst_query_set_caps_result (
        query, ((Receiver *) gst_pad_get_element_private (pad))->caps);
  else if (GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  else
    return gst_pad_query_default (pad, parent, query);
  return TRUE;
}

static gboolean
take_event (GstPad *pad, GstObject *parent G_GNUC_UNUSED, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    gst_element_post_message (GST_PAD_PARENT (GST_PAD_PEER (pad)),
        gst_message_new_application (NULL, gst_structure_new_empty ("done")));
  gst_event_unref (event);
  return TRUE;
}

static void
await_end (GstBus *bus, const gint *interrupted, SelfTest *result)
{
  while (!result->error) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (bus, POLL_TIME,
        GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | GST_MESSAGE_APPLICATION);
    GstMessageType type =
        message ? GST_MESSAGE_TYPE (message) : GST_MESSAGE_UNKNOWN;
    g_autoptr (GError) error = NULL;

    if (type == GST_MESSAGE_APPLICATION)
      return;
    if (type == GST_MESSAGE_WARNING) {
      gst_message_parse_warning (message, &error, NULL);
      g_ptr_array_add (result->warnings, g_strdup (error->message));
    } else if (type == GST_MESSAGE_ERROR) {
      gst_message_parse_error (message, &error, NULL);
      result->error = g_strdup (error->message);
    } else if (g_atomic_int_get (interrupted)) {
      result->error = g_strdup ("Interrupted");
    }
  }
}

static GstElement *
source_new (const McCamera *camera)
{
  g_autoptr (GstElementFactory) known = gst_element_factory_find ("v4l2mcsrc");

  if (!known)
    GST_ELEMENT_REGISTER (v4l2mcsrc, NULL);
  return gst_element_factory_make_full ("v4l2mcsrc", "camera", camera->id,
      "media-device", camera->board->media->path, "num-buffers", N_FRAMES,
      "timeout", TIMEOUT, NULL);
}

SelfTest
self_test_run (const McCamera *camera, GstCaps *caps, const gint *interrupted)
{
  g_autoptr (GstElement) pipeline =
      gst_object_ref_sink (gst_pipeline_new (NULL));
  g_autoptr (GstPad) sink =
      gst_object_ref_sink (gst_pad_new ("sink", GST_PAD_SINK));
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  GstElement *source = source_new (camera);
  SelfTest result = { .warnings = g_ptr_array_new_with_free_func (g_free) };
  Receiver receiver = { caps };

  gst_pad_set_element_private (sink, &receiver);
  gst_pad_set_chain_function (sink, receive);
  gst_pad_set_query_function (sink, answer_query);
  gst_pad_set_event_function (sink, take_event);
  gst_pad_set_active (sink, TRUE);
  gst_bin_add (GST_BIN (pipeline), source);
  gst_pad_link_full (source->srcpads->data, sink, GST_PAD_LINK_CHECK_NOTHING);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  await_end (bus, interrupted, &result);
  result.caps = gst_pad_get_current_caps (sink);
  g_object_get (source, "route", &result.route, NULL);
  gst_element_set_state (pipeline, GST_STATE_NULL);

  if (!result.error && receiver.last_time > receiver.first_time)
    result.rate = (gdouble) (receiver.last_offset - receiver.first_offset) *
        GST_SECOND / (gdouble) (receiver.last_time - receiver.first_time);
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
