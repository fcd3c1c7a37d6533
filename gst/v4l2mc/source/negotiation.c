/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Answers caps queries, and has the camera set up. */
#include "negotiation.h"
#include "caps/mismatch.h"

#include "caps/caps.h"
#include "caps/request.h"
#include "common/messages.h"
#include "kernel/dmabuf.h"
#include "caps/modetext.h"

#define MAX_LISTED_FORMATS 12
#define MAX_QUOTED_CAPS 300

/* The GstV4l2McNegotiation whose waiting_camera is set. */
static GList *waiting;
static GMutex waiting_lock;

void
gst_v4l2mc_negotiation_set_waiting (
    GstV4l2McNegotiation *negotiation, gboolean is_waiting)
{
  const McSetup *setup = gst_v4l2mc_camera_lock (negotiation->camera);
  gchar *id =
      is_waiting && setup ? g_strdup (mc_setup_camera (setup)->id) : NULL;

  gst_v4l2mc_camera_unlock (negotiation->camera);

  g_mutex_lock (&waiting_lock);
  g_free (negotiation->waiting_camera);
  negotiation->waiting_camera = id;
  waiting = g_list_remove (waiting, negotiation);
  if (id)
    waiting = g_list_append (waiting, negotiation);
  g_mutex_unlock (&waiting_lock);
}

static GstElement *
element_of (const GstV4l2McNegotiation *negotiation)
{
  return GST_PAD_PARENT (negotiation->pad);
}

static gboolean
offers_dma_drm (GstV4l2McNegotiation *negotiation)
{
  return gst_v4l2mc_settings_io_mode (negotiation->settings) !=
      GST_V4L2MC_IO_MMAP;
}

static McStreamRequest *
make_request (GstV4l2McNegotiation *negotiation, GstCaps *caps)
{
  g_auto (McOptions) options =
      gst_v4l2mc_settings_options (negotiation->settings);
  g_autofree gchar *name =
      gst_object_get_path_string (GST_OBJECT (element_of (negotiation)));

  return gst_v4l2mc_request_from_caps (
      caps, &options, name, offers_dma_drm (negotiation));
}

/* McStreamRequest, of the other elements that wait for a camera. */
static GPtrArray *
gather_siblings (GstV4l2McNegotiation *negotiation)
{
  GPtrArray *requests =
      g_ptr_array_new_with_free_func ((GDestroyNotify) mc_stream_request_free);
  g_autoptr (GPtrArray) siblings = g_ptr_array_new (),
                        cameras = g_ptr_array_new_with_free_func (g_free);

  g_mutex_lock (&waiting_lock);
  for (GList *item = waiting; item; item = item->next) {
    GstV4l2McNegotiation *other = item->data;

    if (other == negotiation)
      continue;
    gst_object_ref (element_of (other));
    g_ptr_array_add (siblings, other);
    g_ptr_array_add (cameras,
        g_strcmp0 (other->waiting_camera, negotiation->waiting_camera)
            ? g_strdup (other->waiting_camera)
            : NULL);
  }
  g_mutex_unlock (&waiting_lock);

  for (guint i = 0; i < siblings->len; i++) {
    GstV4l2McNegotiation *other = siblings->pdata[i];
    g_autoptr (GstCaps) caps = gst_pad_is_linked (other->pad)
        ? gst_pad_peer_query_caps (other->pad, NULL)
        : NULL;

    if (caps) {
      McStreamRequest *request = make_request (other, caps);

      request->camera_id = g_steal_pointer (&cameras->pdata[i]);
      g_ptr_array_add (requests, request);
    }
    gst_object_unref (element_of (other));
  }
  return requests;
}

/* A peer that needs a rate gets a nominal one. */
static gboolean
open_unknown_rate (GstCapsFeatures *features G_GNUC_UNUSED,
    GstStructure *structure, gpointer data G_GNUC_UNUSED)
{
  gint num, den;

  if (gst_structure_get_fraction (structure, "framerate", &num, &den) &&
      num == 0)
    gst_structure_set (structure, "framerate", GST_TYPE_FRACTION_RANGE, 0, 1,
        G_MAXINT, 1, NULL);
  return TRUE;
}

static gboolean
has_estimated_mode (const GArray *modes)
{
  MC_FOREACH_VALUE (McMode, mode, modes) {
    if (mode->is_estimated)
      return TRUE;
  }
  return FALSE;
}

GstCaps *
gst_v4l2mc_negotiation_list_caps (
    GstV4l2McNegotiation *negotiation, GstCaps *filter)
{
  g_auto (McOptions) options =
      gst_v4l2mc_settings_options (negotiation->settings);
  g_autoptr (GstCaps) caps = NULL;
  GstCaps *current = gst_pad_get_current_caps (negotiation->pad);
  McSetup *setup = gst_v4l2mc_camera_lock (negotiation->camera);

  if (setup) {
    const GArray *modes =
        mc_setup_modes (setup, &options, MC_PROVE_ESTIMATED_RATES, NULL);

    if (modes && modes->len)
      caps =
          gst_v4l2mc_caps_from_all_modes (modes, offers_dma_drm (negotiation));
    /* Such a route may do more once it is set. */
    if (caps && has_estimated_mode (modes))
      caps = gst_caps_merge (
          caps, gst_pad_get_pad_template_caps (negotiation->pad));
  }
  gst_v4l2mc_camera_unlock (negotiation->camera);

  if (caps)
    gst_caps_map_in_place (caps, open_unknown_rate, NULL);

  /* Empty caps would fail a link without a word. Negotiation says why. */
  if (!caps)
    caps = gst_pad_get_pad_template_caps (negotiation->pad);
  if (current)
    caps = gst_caps_merge (caps, current);
  return filter
      ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
      : g_steal_pointer (&caps);
}

static void
list_what_there_is (McSetup *setup, const McStreamRequest *request,
    GstCaps *caps, GError *error)
{
  g_auto (McOptions) options = mc_options_copy (&request->options);
  const GArray *modes =
      mc_setup_modes (setup, &options, MC_PROVE_LISTED_RATES_TOO, NULL);
  g_autofree gchar *asked = gst_caps_to_string (caps),
                   *summary = error->message, *offered = NULL, *mismatch = NULL;
  gboolean is_bad_mode = options.sensor_mode && modes && modes->len == 0;

  if (is_bad_mode) {
    g_clear_pointer (&options.sensor_mode, g_free);
    modes = mc_setup_modes (setup, &options, MC_PROVE_LISTED_RATES_TOO, NULL);
  }
  offered = modes ? gst_v4l2mc_modes_describe (modes, "  ", MAX_LISTED_FORMATS)
                  : g_strdup ("  nothing");
  mismatch =
      modes && !is_bad_mode ? gst_v4l2mc_describe_mismatch (modes, caps) : NULL;
  error->message = g_strdup_printf ("%s: %.*s%s\n%s%s%s:\n%s", summary,
      MAX_QUOTED_CAPS, asked, strlen (asked) > MAX_QUOTED_CAPS ? "..." : "",
      mismatch ? mismatch : "", mismatch ? "\n" : "",
      is_bad_mode
          ? "The sensor has no such mode. Without sensor-mode it can make"
          : modes && gst_v4l2mc_modes_name_estimates (modes)
          ? "It can make, by an estimate"
          : "It can make",
      offered);
}

static GstV4l2McStream *
begin_stream (GstV4l2McNegotiation *negotiation, const McSetup *setup,
    GstCaps *peer_caps, GError **error)
{
  const McStreamFormat *output = &mc_setup_stream (setup)->output;
  GstCaps *caps = gst_v4l2mc_caps_from_output (output, peer_caps,
      offers_dma_drm (negotiation) &&
          (!output->isp.backend || mc_dmabuf_is_available ()));

  if (caps)
    return gst_v4l2mc_stream_new (negotiation->camera, negotiation->wakeup,
        negotiation->settings, caps, error);

  mc_fail (error, MC_ERROR_NO_PLAN, "\"%s\" cannot make these caps",
      mc_setup_camera (setup)->entity->name);
  return NULL;
}

static GstV4l2McStream *
lead (GstV4l2McNegotiation *negotiation, McSetup *setup,
    const McStreamRequest *request, const GPtrArray *siblings,
    GstCaps *peer_caps, GPtrArray *warnings, GError **error)
{
  g_autoptr (GstV4l2McLeader) leader =
      gst_v4l2mc_leader_new (mc_setup_camera (setup)->id);
  GstV4l2McStream *stream =
      mc_setup_apply (setup, request, siblings, warnings, error)
      ? begin_stream (negotiation, setup, peer_caps, error)
      : NULL;

  /* Imported buffers are downstream's to write to. */
  if (stream && mc_format_is_raw (mc_captured_format (&stream->output)) &&
      stream->output.signal.kind == MC_SIGNAL_NONE &&
      stream->io_mode != GST_V4L2MC_IO_DMABUF_IMPORT) {
    gst_v4l2mc_leader_publish (leader, &stream->output, stream->node->path);
    stream->leader = g_steal_pointer (&leader);
  }
  return stream;
}

/* NULL if no other element captures frames that will do. */
static GstV4l2McStream *
follow (GstV4l2McNegotiation *negotiation, McSetup *setup,
    const McStreamRequest *request, GstCaps *peer_caps, GPtrArray *warnings)
{
  g_autofree gchar *node_path = NULL;
  McStreamFormat captured;
  g_autoptr (GstV4l2McFollower) follower = gst_v4l2mc_follower_new (
      mc_setup_camera (setup)->id, negotiation->wakeup->fd,
      &negotiation->wakeup->is_flushing, &captured, &node_path);
  GstV4l2McStream *stream = follower &&
          mc_setup_follow (setup, request, &captured, node_path, warnings)
      ? begin_stream (negotiation, setup, peer_caps, NULL)
      : NULL;

  if (stream)
    stream->follower = g_steal_pointer (&follower);
  return stream;
}

GstV4l2McStream *
gst_v4l2mc_negotiation_set_up (
    GstV4l2McNegotiation *negotiation, GstCaps *peer_caps, GError **error)
{
  g_autoptr (McStreamRequest) request = make_request (negotiation, peer_caps);
  g_autoptr (GPtrArray) siblings = gather_siblings (negotiation),
                        warnings = g_ptr_array_new_with_free_func (g_free);
  McSetup *setup = gst_v4l2mc_camera_lock (negotiation->camera);
  GstV4l2McStream *stream;

  if (negotiation->has_followed)
    gst_v4l2mc_leader_await (
        mc_setup_camera (setup)->id, &negotiation->wakeup->is_flushing);
  stream =
      lead (negotiation, setup, request, siblings, peer_caps, warnings, error);
  if (!stream && (*error)->code == MC_ERROR_BUSY &&
      (stream = follow (negotiation, setup, request, peer_caps, warnings)))
    g_clear_error (error);
  negotiation->has_followed = stream && stream->follower;
  if (!stream && (*error)->code == MC_ERROR_NO_PLAN &&
      !g_atomic_int_get (&negotiation->wakeup->is_flushing))
    list_what_there_is (setup, request, peer_caps, *error);
  gst_v4l2mc_camera_unlock (negotiation->camera);

  gst_v4l2mc_post_warnings (element_of (negotiation), warnings);
  return stream;
}

McSize
gst_v4l2mc_negotiation_find_frame (GstV4l2McNegotiation *negotiation)
{
  McSetup *setup = gst_v4l2mc_camera_lock (negotiation->camera);
  McSize frame = setup && mc_setup_stream (setup)
      ? mc_setup_stream (setup)->camera_frame
      : (McSize){ 0 };
  g_autoptr (McStreamRequest) request = NULL;
  g_autoptr (GstCaps) caps = NULL;

  /* The query must not be made under the lock. */
  gst_v4l2mc_camera_unlock (negotiation->camera);
  if (frame.width || !setup)
    return frame;
  caps = gst_pad_peer_query_caps (negotiation->pad, NULL);
  request = make_request (negotiation, caps);
  request->options.crop = (McMargins){ 0 };

  if ((setup = gst_v4l2mc_camera_lock (negotiation->camera)))
    frame = mc_setup_stream (setup) ? mc_setup_stream (setup)->camera_frame
                                    : mc_setup_plan_frame (setup, request);
  gst_v4l2mc_camera_unlock (negotiation->camera);
  return frame;
}
