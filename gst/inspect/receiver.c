/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hands frames over as messages, so that they keep their order with errors. */
#include "receiver.h"

#include <gst/video/video.h>
#include <signal.h>

#include "gstv4l2mcelements.h"

#define TIMEOUT (5 * GST_SECOND)
#define POLL_TIME (50 * GST_MSECOND)

struct Receiver
{
  GstElement *pipeline, *source;
  GstPad *sink;
  GstBus *bus;
  GstCaps *caps;
  GPtrArray *warnings;
  gboolean has_started;

  GMutex lock; /* for the rest */
  GCond is_taken;
  gboolean is_frame_waiting, is_closing;
};

static gint interrupted;

static void
interrupt (gint number G_GNUC_UNUSED)
{
  g_atomic_int_set (&interrupted, TRUE);
}

void
receiver_catch_signals (void)
{
  static const gint numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };

  for (guint i = 0; i < G_N_ELEMENTS (numbers); i++)
    sigaction (
        numbers[i], &(struct sigaction){ .sa_handler = interrupt }, NULL);
}

gboolean
receiver_is_interrupted (void)
{
  return g_atomic_int_get (&interrupted);
}

static GstFlowReturn
receive (GstPad *pad, GstObject *parent G_GNUC_UNUSED, GstBuffer *taken)
{
  Receiver *receiver = gst_pad_get_element_private (pad);
  g_autoptr (GstBuffer) buffer = taken;
  MC_AUTO_LOCK (&receiver->lock);

  while (receiver->is_frame_waiting && !receiver->is_closing)
    g_cond_wait (&receiver->is_taken, &receiver->lock);
  if (receiver->is_closing)
    return GST_FLOW_FLUSHING;
  receiver->is_frame_waiting = TRUE;
  gst_bus_post (receiver->bus,
      gst_message_new_application (NULL,
          gst_structure_new (
              "frame", "buffer", GST_TYPE_BUFFER, buffer, NULL)));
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
take_event (
    GstPad *pad G_GNUC_UNUSED, GstObject *parent G_GNUC_UNUSED, GstEvent *event)
{
  gst_event_unref (event);
  return TRUE;
}

Receiver *
receiver_new (const McCamera *camera, GstCaps *caps)
{
  g_autoptr (GstElementFactory) known = gst_element_factory_find ("v4l2mcsrc");
  Receiver *receiver = g_new (Receiver, 1);

  if (!known)
    GST_ELEMENT_REGISTER (v4l2mcsrc, NULL);
  *receiver = (Receiver){ gst_object_ref_sink (gst_pipeline_new (NULL)),
    gst_element_factory_make_full ("v4l2mcsrc", "camera", camera->id,
        "media-device", camera->board->media->path, "timeout", TIMEOUT, NULL),
    gst_object_ref_sink (gst_pad_new ("sink", GST_PAD_SINK)), .caps = caps,
    .warnings = g_ptr_array_new_with_free_func (g_free) };
  receiver->bus = gst_element_get_bus (receiver->pipeline);
  g_mutex_init (&receiver->lock);
  g_cond_init (&receiver->is_taken);

  gst_pad_set_element_private (receiver->sink, receiver);
  gst_pad_set_chain_function (receiver->sink, receive);
  gst_pad_set_query_function (receiver->sink, answer_query);
  gst_pad_set_event_function (receiver->sink, take_event);
  gst_pad_set_active (receiver->sink, TRUE);
  gst_bin_add (GST_BIN (receiver->pipeline), receiver->source);
  gst_pad_link_full (receiver->source->srcpads->data, receiver->sink,
      GST_PAD_LINK_CHECK_NOTHING);
  return receiver;
}

static void
let_next_frame_in (Receiver *receiver, gboolean is_closing)
{
  MC_AUTO_LOCK (&receiver->lock);

  receiver->is_frame_waiting = FALSE;
  receiver->is_closing = is_closing;
  g_cond_signal (&receiver->is_taken);
}

void
receiver_free (Receiver *receiver)
{
  let_next_frame_in (receiver, TRUE);
  gst_bus_set_flushing (receiver->bus, TRUE);
  gst_element_set_state (receiver->pipeline, GST_STATE_NULL);
  gst_object_unref (receiver->pipeline);
  gst_object_unref (receiver->sink);
  gst_object_unref (receiver->bus);
  g_ptr_array_unref (receiver->warnings);
  g_cond_clear (&receiver->is_taken);
  g_mutex_clear (&receiver->lock);
  g_free (receiver);
}

GstElement *
receiver_source (const Receiver *receiver)
{
  return receiver->source;
}

GPtrArray *
receiver_warnings (const Receiver *receiver)
{
  return receiver->warnings;
}

GstCaps *
receiver_caps (const Receiver *receiver)
{
  return gst_pad_get_current_caps (receiver->sink);
}

GstBuffer *
receiver_pull (Receiver *receiver, GError **error)
{
  if (!receiver->has_started)
    gst_element_set_state (receiver->pipeline, GST_STATE_PLAYING);
  receiver->has_started = TRUE;

  while (!receiver_is_interrupted ()) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop_filtered (receiver->bus, POLL_TIME,
            GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | GST_MESSAGE_APPLICATION);
    GstMessageType type =
        message ? GST_MESSAGE_TYPE (message) : GST_MESSAGE_UNKNOWN;
    g_autoptr (GError) warning = NULL;
    GstBuffer *buffer = NULL;

    if (type == GST_MESSAGE_APPLICATION) {
      gst_structure_get (gst_message_get_structure (message), "buffer",
          GST_TYPE_BUFFER, &buffer, NULL);
      let_next_frame_in (receiver, FALSE);
      return buffer;
    }
    if (type == GST_MESSAGE_ERROR) {
      gst_message_parse_error (message, error, NULL);
      return NULL;
    }
    if (type == GST_MESSAGE_WARNING) {
      gst_message_parse_warning (message, &warning, NULL);
      g_ptr_array_add (receiver->warnings, g_strdup (warning->message));
    }
  }
  mc_fail (error, MC_ERROR_FAILED, "Interrupted");
  return NULL;
}
