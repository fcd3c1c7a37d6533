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
 * It runs no auto-exposure or white balance. Set the sensor's controls with
 * #GstV4l2McSrc:extra-controls.
 *
 * When an HDMI or analogue input loses or regains its signal, the element posts
 * an element message named `v4l2mc-signal` with the boolean field `present`.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 v4l2mcsrc ! videoconvert ! autovideosink
 * ]| Shows the first camera.
 * |[
 * gst-launch-1.0 v4l2mcsrc camera=imx219 !
 * video/x-raw,format=NV12,width=1280,height=720 ! fakesink
 * ]| Captures from one sensor, through the ISP and scaler that these caps need.
 *
 * Since: 0.1
 */
#include "gstv4l2mcsrc.h"

#include <sys/eventfd.h>
#include <unistd.h>

#include "gstv4l2mccaps.h"
#include "gstv4l2mcelements.h"

#define URI_SCHEME "v4l2mc"

GST_DEBUG_CATEGORY (gst_v4l2mc_src_debug);

static guint prepare_format_signal;

static void uri_handler_init (gpointer interface, gpointer data);

G_DEFINE_TYPE_WITH_CODE (
    GstV4l2McSrc, gst_v4l2mc_src, GST_TYPE_PUSH_SRC,
    G_IMPLEMENT_INTERFACE (GST_TYPE_URI_HANDLER, uri_handler_init);
    gst_v4l2mc_src_add_control_interfaces (g_define_type_id);
    GST_DEBUG_CATEGORY_INIT (gst_v4l2mc_src_debug, "v4l2mcsrc", 0,
        "Media-controller camera source"));

/* Below v4l2src, so that autovideosrc chooses as it did without this plugin. */
GST_ELEMENT_REGISTER_DEFINE (
    v4l2mcsrc, "v4l2mcsrc", GST_RANK_SECONDARY, GST_TYPE_V4L2MC_SRC);

void
gst_v4l2mc_src_post_error (GstV4l2McSrc *self, const GError *error)
{
  static const GstResourceError codes[] = {
    [MC_ERROR_NOT_FOUND] = GST_RESOURCE_ERROR_NOT_FOUND,
    [MC_ERROR_PERMISSION] = GST_RESOURCE_ERROR_NOT_AUTHORIZED,
    [MC_ERROR_BUSY] = GST_RESOURCE_ERROR_BUSY,
    [MC_ERROR_SETTINGS] = GST_RESOURCE_ERROR_SETTINGS,
    [MC_ERROR_NO_PLAN] = GST_RESOURCE_ERROR_SETTINGS,
    [MC_ERROR_NO_SIGNAL] = GST_RESOURCE_ERROR_READ,
    [MC_ERROR_NO_MEMORY] = GST_RESOURCE_ERROR_NO_SPACE_LEFT,
    [MC_ERROR_LIMIT] = GST_RESOURCE_ERROR_FAILED,
    [MC_ERROR_INPUT] = GST_RESOURCE_ERROR_SETTINGS,
    [MC_ERROR_FAILED] = GST_RESOURCE_ERROR_FAILED,
  };

  gst_element_message_full (GST_ELEMENT (self), GST_MESSAGE_ERROR,
      GST_RESOURCE_ERROR, (gint) codes[error->code], g_strdup (error->message),
      NULL, __FILE__, GST_FUNCTION, __LINE__);
}

void
gst_v4l2mc_src_post_warnings (GstV4l2McSrc *self, GPtrArray *warnings)
{
  MC_FOREACH (gchar, text, warnings)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS, ("%s", text), (NULL));
  g_ptr_array_set_size (warnings, 0);
}

/* The base class follows each of our errors with one that says nothing. */
static gboolean
post_message (GstElement *element, GstMessage *message)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (element);

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR &&
      !g_atomic_int_compare_and_exchange (
          &self->has_posted_error, FALSE, TRUE)) {
    gst_message_unref (message);
    return TRUE;
  }
  return GST_ELEMENT_CLASS (gst_v4l2mc_src_parent_class)
      ->post_message (element, message);
}

McOptions
gst_v4l2mc_src_copy_options (GstV4l2McSrc *self)
{
  McOptions options;

  GST_OBJECT_LOCK (self);
  options = mc_options_copy (&self->options);
  GST_OBJECT_UNLOCK (self);
  return options;
}

void
gst_v4l2mc_src_request_restart (GstV4l2McSrc *self)
{
  g_atomic_int_set (&self->needs_restart, TRUE);
  eventfd_write (self->wake_fd, 1);
}

void
gst_v4l2mc_src_emit_prepare_format (GstV4l2McSrc *self)
{
  g_signal_emit (
      self, prepare_format_signal, 0, self->stream.node->fd, self->stream.caps);
}

static void
replace_setup (GstV4l2McSrc *self, McSetup *setup)
{
  McSetup *old;

  gst_v4l2mc_src_set_waiting (self, FALSE);
  g_rec_mutex_lock (&self->device_lock);
  g_clear_pointer (&self->controls, g_array_unref);
  GST_OBJECT_LOCK (self);
  old = self->setup;
  self->setup = setup;
  GST_OBJECT_UNLOCK (self);
  g_clear_pointer (&old, mc_setup_free);
  g_rec_mutex_unlock (&self->device_lock);
  gst_v4l2mc_src_set_waiting (self, setup != NULL);
}

static gboolean
open_camera (GstV4l2McSrc *self)
{
  g_auto (McOptions) options = gst_v4l2mc_src_copy_options (self);
  g_autofree gchar *name = NULL, *media_device = NULL;
  g_autoptr (GError) error = NULL;
  McCamera *camera = NULL;

  GST_OBJECT_LOCK (self);
  name = g_strdup (self->camera);
  media_device = g_strdup (self->media_device);
  self->camera_changed = FALSE;
  GST_OBJECT_UNLOCK (self);

  if (self->wake_fd < 0)
    mc_fail (&error, MC_ERROR_FAILED, "The process is out of file descriptors");
  else
    camera = mc_camera_find (name, media_device, options.capture, &error);
  if (!camera) {
    gst_v4l2mc_src_post_error (self, error);
    return FALSE;
  }

  GST_INFO_OBJECT (self, "using \"%s\" (%s)", camera->entity->name, camera->id);
  replace_setup (self, mc_setup_new (camera));
  return TRUE;
}

static gboolean
start (GstBaseSrc *base)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (base);
  gboolean is_stale;

  GST_OBJECT_LOCK (self);
  is_stale = self->camera_changed;
  self->stats = (GstV4l2McStats){ 0 };
  GST_OBJECT_UNLOCK (self);

  /* The camera may have been unplugged and plugged in again since READY. */
  g_rec_mutex_lock (&self->device_lock);
  is_stale = is_stale || !mc_board_refresh (self->setup->camera->board, NULL) ||
      !mc_board_check_health (self->setup->camera->board, NULL);
  mc_setup_forget_rejections (self->setup);
  g_rec_mutex_unlock (&self->device_lock);

  gst_v4l2mc_timeline_init (&self->timeline);
  self->has_lost_signal = FALSE;
  return !is_stale || open_camera (self);
}

static gboolean
stop (GstBaseSrc *base)
{
  gst_v4l2mc_src_end_stream (GST_V4L2MC_SRC (base));
  return TRUE;
}

static void
set_flushing (GstV4l2McSrc *self, gboolean flushing)
{
  g_autoptr (GstBufferPool) pool = NULL;

  g_atomic_int_set (&self->is_flushing, flushing);
  GST_OBJECT_LOCK (self);
  if (self->setup)
    g_atomic_int_set (&self->setup->cancelled, flushing);
  if (self->stream.import_pool)
    pool = gst_object_ref (self->stream.import_pool);
  GST_OBJECT_UNLOCK (self);

  if (pool && gst_buffer_pool_is_active (pool))
    gst_buffer_pool_set_flushing (pool, flushing);
  if (flushing)
    eventfd_write (self->wake_fd, 1);
}

static gboolean
unlock (GstBaseSrc *base)
{
  set_flushing (GST_V4L2MC_SRC (base), TRUE);
  return TRUE;
}

static gboolean
unlock_stop (GstBaseSrc *base)
{
  set_flushing (GST_V4L2MC_SRC (base), FALSE);
  return TRUE;
}

static gboolean
query (GstBaseSrc *base, GstQuery *asked)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (base);
  GstClockTime duration;
  guint n_buffers;

  if (GST_QUERY_TYPE (asked) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (gst_v4l2mc_src_parent_class)
        ->query (base, asked);

  GST_OBJECT_LOCK (self);
  duration = self->frame_duration;
  n_buffers = self->n_buffers;
  GST_OBJECT_UNLOCK (self);

  /* A guess is of more use to a sink than no answer. */
  if (!GST_CLOCK_TIME_IS_VALID (duration))
    duration = GST_SECOND / MC_USUAL_RATE.num;
  gst_query_set_latency (asked, TRUE, duration,
      n_buffers ? duration * n_buffers : GST_CLOCK_TIME_NONE);
  return TRUE;
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (element);
  GstStateChangeReturn result;

  if (transition == GST_STATE_CHANGE_NULL_TO_READY ||
      transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    g_atomic_int_set (&self->has_posted_error, FALSE);
  if (transition == GST_STATE_CHANGE_NULL_TO_READY && !open_camera (self))
    return GST_STATE_CHANGE_FAILURE;
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING) {
    GST_OBJECT_LOCK (self);
    self->playing_since_us = g_get_monotonic_time ();
    GST_OBJECT_UNLOCK (self);
  }

  result = GST_ELEMENT_CLASS (gst_v4l2mc_src_parent_class)
               ->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_READY_TO_NULL)
    replace_setup (self, NULL);
  return result;
}

static void
finalize (GObject *object)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (object);

  g_free (self->camera);
  g_free (self->media_device);
  g_free (self->route);
  mc_options_clear (&self->options);
  gst_clear_structure (&self->extra_controls);
  g_list_free_full (self->channels, g_object_unref);
  g_rec_mutex_clear (&self->device_lock);
  if (self->wake_fd >= 0)
    close (self->wake_fd);
  G_OBJECT_CLASS (gst_v4l2mc_src_parent_class)->finalize (object);
}

static void
gst_v4l2mc_src_init (GstV4l2McSrc *self)
{
  g_rec_mutex_init (&self->device_lock);
  self->wake_fd = eventfd (0, EFD_CLOEXEC | EFD_NONBLOCK);
  self->frame_duration = GST_CLOCK_TIME_NONE;

  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}

static void
gst_v4l2mc_src_class_init (GstV4l2McSrcClass *class)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (class);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (class);
  g_autoptr (GstCaps) caps = gst_v4l2mc_caps_new_template ();

  G_OBJECT_CLASS (class)->finalize = finalize;
  gst_v4l2mc_src_install_properties (G_OBJECT_CLASS (class));

  /**
   * GstV4l2McSrc::prepare-format:
   * @src: the element
   * @fd: the capture node
   * @caps: the negotiated caps
   *
   * Emitted when the chain is set up and no buffers exist yet, for settings
   * that only the driver's own ioctls can make.
   */
  prepare_format_signal = g_signal_new ("prepare-format",
      G_TYPE_FROM_CLASS (class), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
      G_TYPE_NONE, 2, G_TYPE_INT, GST_TYPE_CAPS);

  GST_MINI_OBJECT_FLAG_SET (caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template (element_class,
      gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps));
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
  base_class->get_caps = gst_v4l2mc_src_get_caps;
  base_class->negotiate = gst_v4l2mc_src_negotiate;
  base_class->decide_allocation = gst_v4l2mc_src_decide_allocation;
  GST_PUSH_SRC_CLASS (class)->create = gst_v4l2mc_src_create;
}

static GstURIType
uri_get_type (GType type G_GNUC_UNUSED)
{
  return GST_URI_SRC;
}

static const gchar *const *
uri_get_protocols (GType type G_GNUC_UNUSED)
{
  static const gchar *const protocols[] = { URI_SCHEME, NULL };

  return protocols;
}

static gchar *
uri_get_uri (GstURIHandler *handler)
{
  g_autofree gchar *camera = NULL, *escaped = NULL;

  g_object_get (handler, "camera", &camera, NULL);
  escaped = g_uri_escape_string (camera ? camera : "", "/:@", FALSE);
  return g_strconcat (URI_SCHEME "://", escaped, NULL);
}

static gboolean
uri_set_uri (GstURIHandler *handler, const gchar *uri, GError **error)
{
  const gchar *location = strstr (uri, "://");
  g_autofree gchar *camera =
      location ? g_uri_unescape_string (location + strlen ("://"), NULL) : NULL;

  if (!camera) {
    g_set_error (error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI,
        "\"%s\" is not of the form " URI_SCHEME "://CAMERA", uri);
    return FALSE;
  }
  g_object_set (handler, "camera", camera, NULL);
  return TRUE;
}

static void
uri_handler_init (gpointer interface, gpointer data G_GNUC_UNUSED)
{
  GstURIHandlerInterface *handler = interface;

  handler->get_type = uri_get_type;
  handler->get_protocols = uri_get_protocols;
  handler->get_uri = uri_get_uri;
  handler->set_uri = uri_set_uri;
}
