/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-v4l2mcsrc
 * @title: v4l2mcsrc
 * @short_description: Captures from a camera behind a media-controller graph
 *
 * v4l2mcsrc reads the media graph, finds a route from the camera to a capture
 * node that can make the negotiated caps, sets up every link, pad and crop on
 * it, and pushes the frames as DMABUFs. It knows no driver by name and needs no
 * media-ctl script.
 *
 * Where the sensor is raw and the caps want a picture, it runs auto-exposure
 * and white balance, and drives the board's ISP or develops the frames in
 * software: see #GstV4l2McSrc:isp.
 *
 * When an HDMI or analogue input loses or regains its signal, the element posts
 * an element message named `v4l2mc-signal` with the boolean field `present`.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 v4l2mcsrc ! videoconvert ! autovideosink
 * ]| Shows the first camera.
 * |[
 * gst-launch-1.0 v4l2mcsrc camera=imx219 ! video/x-raw,format=NV12,width=1280,height=720 ! fakesink
 * ]| Captures from one sensor, through the ISP and scaler that these caps need.
 *
 * Since: 0.1
 */
#include <gst/base/base.h>

#include "caps/caps.h"
#include "gstv4l2mcelements.h"
#include "source/capture.h"
#include "source/interfaces.h"
#include "common/messages.h"
#include "common/template.h"
#include "source/negotiation.h"
#include "source/properties/table.h"
#include "buffers/framemeta.h"
#include "base/log.h"
#include "source/direction.h"

#define GST_TYPE_V4L2MC_SRC (gst_v4l2mc_src_get_type ())
G_DECLARE_FINAL_TYPE (GstV4l2McSrc, gst_v4l2mc_src, GST, V4L2MC_SRC, GstPushSrc)

/* Each part uses only those above it, and none calls the element back. */
struct _GstV4l2McSrc
{
  GstPushSrc parent;

  GstV4l2McWakeup wakeup;
  GstV4l2McSettings settings;
  GstV4l2McCamera camera;
  GstV4l2McControls controls;
  GstV4l2McStream *stream; /* or NULL */
  GstV4l2McNegotiation negotiation;
  GstV4l2McDelivery delivery;
  GstV4l2McCapture capture;
  GstV4l2McSourceParts parts;

  gint has_posted_error; /* atomic */
  GThread
      *pausing_thread; /* atomic; the one that is leaving PLAYING, or NULL */
  McTransform tagged_transform; /* that downstream was last asked for */
};

static guint prepare_format_signal;

G_DEFINE_TYPE_WITH_CODE (GstV4l2McSrc, gst_v4l2mc_src, GST_TYPE_PUSH_SRC,
    gst_v4l2mc_interfaces_add (g_define_type_id));

/* Below v4l2src, unless plugin.c finds that it cannot serve this machine. */
GST_ELEMENT_REGISTER_DEFINE (
    v4l2mcsrc, "v4l2mcsrc", GST_RANK_SECONDARY, GST_TYPE_V4L2MC_SRC);

/* The base class follows each of our errors, which are of resources, with a
 * stream error that says nothing. */
static gboolean
post_message (GstElement *element, GstMessage *message)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (element);
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  if (error &&
      !g_atomic_int_compare_and_exchange (
          &self->has_posted_error, FALSE, TRUE) &&
      error->domain != GST_RESOURCE_ERROR) {
    gst_message_unref (message);
    return TRUE;
  }
  return GST_ELEMENT_CLASS (gst_v4l2mc_src_parent_class)
      ->post_message (element, message);
}

static void
replace_setup (GstV4l2McSrc *self, McSetup *setup)
{
  gst_v4l2mc_negotiation_set_waiting (&self->negotiation, FALSE);
  gst_v4l2mc_camera_replace (&self->camera, setup);
  gst_v4l2mc_negotiation_set_waiting (&self->negotiation, TRUE);
}

static gboolean
open_camera (GstV4l2McSrc *self)
{
  g_autoptr (GError) error = NULL;
  McCamera *camera = NULL;

  if (self->wakeup.fd < 0)
    mc_fail (&error, MC_ERROR_FAILED, "The process is out of file descriptors");
  else
    camera = gst_v4l2mc_settings_find_camera (&self->settings, &error);

  if (camera)
    replace_setup (self, mc_setup_new (camera, &self->wakeup.is_flushing));
  else
    GST_V4L2MC_POST_ERROR (self, error,
        "No camera is open. `v4l2mc-inspect list` names those that there are");
  return camera != NULL;
}

/* Stops the stream, and undoes its set-up if it never started. */
static void
end_stream (GstV4l2McSrc *self)
{
  g_clear_pointer (&self->stream, gst_v4l2mc_stream_free);
  mc_setup_release (gst_v4l2mc_camera_lock (&self->camera));
  gst_v4l2mc_camera_unlock (&self->camera);
  gst_v4l2mc_negotiation_set_waiting (&self->negotiation, TRUE);
}

static gboolean
start (GstBaseSrc *base)
{
  MC_LOG_ABOUT (base);
  GstV4l2McSrc *self = GST_V4L2MC_SRC (base);
  McSetup *setup = gst_v4l2mc_camera_lock (&self->camera);
  /* The camera may have been unplugged and plugged in again since READY. */
  gboolean is_stale = gst_v4l2mc_settings_camera_changed (&self->settings) ||
      !mc_setup_reset (setup);

  gst_v4l2mc_camera_unlock (&self->camera);
  self->tagged_transform = MC_TRANSFORM_IDENTITY;
  gst_v4l2mc_capture_reset (
      &self->capture, gst_v4l2mc_settings_settle_frames (&self->settings));
  return !is_stale || open_camera (self);
}

static gboolean
stop (GstBaseSrc *base)
{
  MC_LOG_ABOUT (base);
  end_stream (GST_V4L2MC_SRC (base));
  return TRUE;
}

/* GStreamer 1.26 also unlocks for a pause, and ends its task for good if it is
 * playing again by the time that create () returns. We see to pauses ourselves.
 */
static gboolean
unlock (GstBaseSrc *base)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (base);

  if (g_atomic_pointer_get (&self->pausing_thread) != g_thread_self ())
    gst_v4l2mc_wakeup_set_flushing (&self->wakeup, TRUE);
  return TRUE;
}

static gboolean
unlock_stop (GstBaseSrc *base)
{
  gst_v4l2mc_wakeup_set_flushing (&GST_V4L2MC_SRC (base)->wakeup, FALSE);
  /* A flush starts the streaming thread anew. */
  g_atomic_int_set (&GST_V4L2MC_SRC (base)->has_posted_error, FALSE);
  return TRUE;
}

static GstCaps *
get_caps (GstBaseSrc *base, GstCaps *filter)
{
  MC_LOG_ABOUT (base);
  return gst_v4l2mc_negotiation_list_caps (
      &GST_V4L2MC_SRC (base)->negotiation, filter);
}

static void
announce_stream (GstV4l2McSrc *self)
{
  const McSetup *setup = gst_v4l2mc_camera_lock (&self->camera);

  gst_v4l2mc_settings_publish_route (
      &self->settings, mc_setup_stream (setup)->route);
  gst_v4l2mc_camera_unlock (&self->camera);

  gst_v4l2mc_delivery_begin_stream (&self->delivery, self->stream);
  gst_v4l2mc_negotiation_set_waiting (&self->negotiation, FALSE);
  g_object_notify (G_OBJECT (self), "route");
  g_object_notify (G_OBJECT (self), "crop-bounds");
  g_signal_emit (self, prepare_format_signal, 0, self->stream->node->fd,
      self->stream->caps);
}

/* A step that a flush cut short is no failure: create () finds no stream, and
 * negotiates again. */
static gboolean
fail_unless_flushing (GstV4l2McSrc *self, const GError *error)
{
  g_autofree gchar *state = gst_v4l2mc_camera_describe (&self->camera);

  end_stream (self);
  if (g_atomic_int_get (&self->wakeup.is_flushing))
    return TRUE;

  GST_V4L2MC_POST_ERROR (self, error, "While negotiating, with %s", state);
  return FALSE;
}

/* An HDMI source may take many seconds to answer an EDID. */
static gboolean
set_up (GstV4l2McSrc *self, GstCaps *peer_caps, GError **error)
{
  g_auto (McOptions) options = gst_v4l2mc_settings_options (&self->settings);
  gint64 since_us = g_get_monotonic_time ();

  while (!(self->stream = gst_v4l2mc_negotiation_set_up (
               &self->negotiation, peer_caps, error)) &&
      (*error)->code == MC_ERROR_NO_SIGNAL &&
      (options.edid || options.edid_file) &&
      gst_v4l2mc_capture_await_source (&self->capture, since_us,
          gst_v4l2mc_settings_timeout (&self->settings)))
    g_clear_error (error);
  return self->stream != NULL;
}

static gboolean
negotiate (GstBaseSrc *base)
{
  MC_LOG_ABOUT (base);
  GstV4l2McSrc *self = GST_V4L2MC_SRC (base);
  gboolean must_restart = g_atomic_int_compare_and_exchange (
      &self->wakeup.needs_restart, TRUE, FALSE);
  g_autoptr (GstCaps) peer_caps = gst_pad_peer_query_caps (base->srcpad, NULL);
  g_autoptr (GError) error = NULL;

  if (self->stream && !must_restart &&
      gst_caps_can_intersect (self->stream->caps, peer_caps))
    return gst_base_src_set_caps (base, self->stream->caps);

  end_stream (self);
  if (!set_up (self, peer_caps, &error))
    return fail_unless_flushing (self, error);

  announce_stream (self);
  if (gst_base_src_set_caps (base, self->stream->caps))
    return TRUE;

  end_stream (self);
  return FALSE;
}

static gboolean
decide_allocation (GstBaseSrc *base, GstQuery *query)
{
  MC_LOG_ABOUT (base);
  GstV4l2McSrc *self = GST_V4L2MC_SRC (base);
  gboolean is_first =
      self->stream && !gst_v4l2mc_stream_is_allocated (self->stream);
  g_autoptr (GError) error = NULL;

  if (self->stream &&
      !gst_v4l2mc_stream_allocate (self->stream, query, &error) &&
      !fail_unless_flushing (self, error))
    return FALSE;

  if (self->stream && is_first)
    gst_v4l2mc_delivery_announce_latency (&self->delivery, self->stream);

  /* The base class would activate the pool, and deactivate it at every
   * reconfigure. */
  while (gst_query_get_n_allocation_pools (query))
    gst_query_remove_nth_allocation_pool (query, 0);
  return TRUE;
}

/* The base class sends the tag after the segment, and before the next buffer.
 * gst_element_send_event () would take the state lock. */
static void
tag_direction (GstV4l2McSrc *self)
{
  if (self->stream->transform == self->tagged_transform)
    return;
  self->tagged_transform = self->stream->transform;
  GST_ELEMENT_CLASS (gst_v4l2mc_src_parent_class)
      ->send_event (GST_ELEMENT (self),
          gst_v4l2mc_direction_tag_new (self->tagged_transform));
}

static void
fail_streaming (GstV4l2McSrc *self, const GError *error)
{
  g_autofree gchar *state = gst_v4l2mc_camera_describe (&self->camera);

  end_stream (self);
  GST_V4L2MC_POST_ERROR (self, error, "While capturing, with %s", state);
}

static GstFlowReturn
create (GstPushSrc *push, GstBuffer **buffer)
{
  MC_LOG_ABOUT (push);
  GstV4l2McSrc *self = GST_V4L2MC_SRC (push);
  g_auto (GstV4l2McWait) wait = gst_v4l2mc_capture_begin_wait (
      &self->capture, gst_v4l2mc_settings_timeout (&self->settings));

  while (!g_atomic_int_get (&self->wakeup.is_flushing)) {
    switch (
        gst_v4l2mc_capture_step (&self->capture, self->stream, &wait, buffer)) {
      case GST_V4L2MC_CAPTURE_FRAME:
        tag_direction (self);
        return GST_FLOW_OK;
      case GST_V4L2MC_CAPTURE_NEGOTIATE:
        if (!gst_base_src_negotiate (GST_BASE_SRC (self)))
          return GST_PAD_IS_FLUSHING (GST_BASE_SRC_PAD (self))
              ? GST_FLOW_FLUSHING
              : GST_FLOW_NOT_NEGOTIATED;
        wait.since_us = g_get_monotonic_time ();
        break;
      case GST_V4L2MC_CAPTURE_PAUSE:
        if (gst_base_src_wait_playing (GST_BASE_SRC (self)) != GST_FLOW_OK)
          return GST_FLOW_FLUSHING;
        wait.since_us = g_get_monotonic_time ();
        break;
      case GST_V4L2MC_CAPTURE_END_STREAM:
        end_stream (self);
        break;
      case GST_V4L2MC_CAPTURE_ERROR:
        fail_streaming (self, wait.error);
        return GST_FLOW_ERROR;
      default:
        break;
    }
  }
  return GST_FLOW_FLUSHING;
}

static gboolean
query (GstBaseSrc *base, GstQuery *asked)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (base);

  if (GST_QUERY_TYPE (asked) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (gst_v4l2mc_src_parent_class)
        ->query (base, asked);

  gst_v4l2mc_delivery_answer_latency (&self->delivery, asked);
  return TRUE;
}

static gboolean
event (GstBaseSrc *base, GstEvent *sent)
{
  GstClockTime latency;

  if (GST_EVENT_TYPE (sent) == GST_EVENT_LATENCY) {
    gst_event_parse_latency (sent, &latency);
    gst_v4l2mc_delivery_note_latency (
        &GST_V4L2MC_SRC (base)->delivery, latency);
    return TRUE;
  }
  return GST_BASE_SRC_CLASS (gst_v4l2mc_src_parent_class)->event (base, sent);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  MC_LOG_ABOUT (element);
  GstV4l2McSrc *self = GST_V4L2MC_SRC (element);
  GstStateChangeReturn result;

  if (transition == GST_STATE_CHANGE_NULL_TO_READY ||
      transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    g_atomic_int_set (&self->has_posted_error, FALSE);
  if (transition == GST_STATE_CHANGE_NULL_TO_READY && !open_camera (self))
    return GST_STATE_CHANGE_FAILURE;
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING)
    gst_v4l2mc_delivery_note_playing (&self->delivery, TRUE);
  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED)
    g_atomic_pointer_set (&self->pausing_thread, g_thread_self ());

  result = GST_ELEMENT_CLASS (gst_v4l2mc_src_parent_class)
               ->change_state (element, transition);
  g_atomic_pointer_set (&self->pausing_thread, NULL);
  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED)
    gst_v4l2mc_delivery_note_playing (&self->delivery, FALSE);
  if (transition == GST_STATE_CHANGE_READY_TO_NULL) {
    replace_setup (self, NULL);
    gst_v4l2mc_controls_stop_watching (&self->controls);
  }
  return result;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  MC_LOG_ABOUT (object);

  if (!gst_v4l2mc_source_property_set (
          &GST_V4L2MC_SRC (object)->parts, spec, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  MC_LOG_ABOUT (object);

  if (!gst_v4l2mc_source_property_get (
          &GST_V4L2MC_SRC (object)->parts, spec, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

/* An application may drop the element in READY. */
static void
dispose (GObject *object)
{
  gst_v4l2mc_negotiation_set_waiting (
      &GST_V4L2MC_SRC (object)->negotiation, FALSE);
  G_OBJECT_CLASS (gst_v4l2mc_src_parent_class)->dispose (object);
}

static void
finalize (GObject *object)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (object);

  gst_v4l2mc_controls_clear (&self->controls);
  gst_v4l2mc_camera_clear (&self->camera);
  gst_v4l2mc_settings_clear (&self->settings);
  gst_v4l2mc_wakeup_clear (&self->wakeup);
  G_OBJECT_CLASS (gst_v4l2mc_src_parent_class)->finalize (object);
}

static void
gst_v4l2mc_src_init (GstV4l2McSrc *self)
{
  GstElement *element = GST_ELEMENT (self);

  gst_v4l2mc_wakeup_init (&self->wakeup);
  gst_v4l2mc_settings_init (&self->settings, element);
  gst_v4l2mc_camera_init (&self->camera);
  self->controls = (GstV4l2McControls){ element, &self->camera, &self->settings,
    &self->wakeup };
  self->negotiation = (GstV4l2McNegotiation){ GST_BASE_SRC_PAD (self),
    &self->camera, &self->settings, &self->wakeup };
  self->delivery = (GstV4l2McDelivery){ element, &self->camera,
    .least_latency = GST_SECOND / MC_USUAL_RATE.num,
    .most_latency = GST_CLOCK_TIME_NONE };
  self->capture = (GstV4l2McCapture){ element, &self->camera, &self->wakeup,
    &self->delivery };
  self->parts = (GstV4l2McSourceParts){ &self->settings, &self->camera,
    &self->controls, &self->delivery, &self->wakeup, &self->negotiation };

  gst_v4l2mc_interfaces_attach (&self->controls);

  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}

static void
gst_v4l2mc_src_class_init (GstV4l2McSrcClass *class)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (class);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (class);

  G_OBJECT_CLASS (class)->dispose = dispose;
  G_OBJECT_CLASS (class)->finalize = finalize;
  G_OBJECT_CLASS (class)->set_property = set_property;
  G_OBJECT_CLASS (class)->get_property = get_property;
  gst_v4l2mc_source_properties_install (G_OBJECT_CLASS (class));
  gst_v4l2mc_frame_meta_register ();

  /**
   * GstV4l2McSrc::prepare-format:
   * @src: the element
   * @fd: the capture node
   * @caps: the negotiated caps
   *
   * Emitted when the pipeline is set up and no buffers exist yet, for settings
   * that only the driver's own ioctls can make.
   *
   * Since: 0.1
   */
  prepare_format_signal = g_signal_new ("prepare-format",
      G_TYPE_FROM_CLASS (class), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
      G_TYPE_NONE, 2, G_TYPE_INT, GST_TYPE_CAPS);

  gst_v4l2mc_add_pad_template (
      element_class, GST_PAD_SRC, gst_v4l2mc_caps_new_template ());
  gst_element_class_set_static_metadata (element_class,
      "Media-controller camera source", "Source/Video/Hardware",
      "Sets up a V4L2 media graph and captures from it", "The v4l2mc authors");
  element_class->change_state = change_state;
  element_class->post_message = post_message;

  base_class->start = start;
  base_class->stop = stop;
  base_class->unlock = unlock;
  base_class->unlock_stop = unlock_stop;
  base_class->query = query;
  base_class->event = event;
  base_class->get_caps = get_caps;
  base_class->negotiate = negotiate;
  base_class->decide_allocation = decide_allocation;
  GST_PUSH_SRC_CLASS (class)->create = create;
}
