/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstv4l2mccaps.h"
#include "gstv4l2mcrequest.h"
#include "gstv4l2mcsrc.h"

#define MAX_LISTED_FORMATS 12
#define MAX_QUOTED_CAPS 300

/* The elements whose waiting_camera is set. */
static GList *waiting;
static GMutex waiting_lock;

void
gst_v4l2mc_src_set_waiting (GstV4l2McSrc *self, gboolean is_waiting)
{
  gchar *id;

  g_rec_mutex_lock (&self->device_lock);
  id = is_waiting && self->setup ? g_strdup (self->setup->camera->id) : NULL;
  g_rec_mutex_unlock (&self->device_lock);

  g_mutex_lock (&waiting_lock);
  g_free (self->waiting_camera);
  self->waiting_camera = id;
  waiting = g_list_remove (waiting, self);
  if (id)
    waiting = g_list_append (waiting, self);
  g_mutex_unlock (&waiting_lock);
}

static gboolean
offers_dma_drm (GstV4l2McSrc *self)
{
  gboolean offers;

  GST_OBJECT_LOCK (self);
  offers = self->io_mode != GST_V4L2MC_IO_MMAP;
  GST_OBJECT_UNLOCK (self);
  return offers;
}

static GstV4l2McWish *
make_wish (GstV4l2McSrc *self)
{
  g_autoptr (GstCaps) caps =
      gst_pad_peer_query_caps (GST_BASE_SRC_PAD (self), NULL);
  g_auto (McOptions) options = gst_v4l2mc_src_copy_options (self);
  g_autofree gchar *name = gst_object_get_path_string (GST_OBJECT (self));

  return gst_v4l2mc_wish_new (caps, &options, name, offers_dma_drm (self));
}

/* GstV4l2McWish, of the other elements that have this camera open. */
static GPtrArray *
gather_siblings (GstV4l2McSrc *self)
{
  GPtrArray *wishes =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_v4l2mc_wish_free);
  g_autoptr (GPtrArray) siblings =
      g_ptr_array_new_with_free_func (gst_object_unref);

  g_mutex_lock (&waiting_lock);
  for (GList *item = waiting; item; item = item->next) {
    GstV4l2McSrc *other = item->data;

    if (other != self &&
        g_strcmp0 (other->waiting_camera, self->waiting_camera) == 0)
      g_ptr_array_add (siblings, gst_object_ref (other));
  }
  g_mutex_unlock (&waiting_lock);

  MC_FOREACH (GstV4l2McSrc, other, siblings) {
    if (gst_pad_is_linked (GST_BASE_SRC_PAD (other)))
      g_ptr_array_add (wishes, make_wish (other));
  }
  return wishes;
}

GstCaps *
gst_v4l2mc_src_get_caps (GstBaseSrc *base, GstCaps *filter)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (base);
  g_auto (McOptions) options = gst_v4l2mc_src_copy_options (self);
  g_autoptr (GstCaps) caps = NULL;
  GstCaps *current = gst_pad_get_current_caps (base->srcpad);

  g_rec_mutex_lock (&self->device_lock);
  if (self->setup) {
    McFormatSet formats = gst_v4l2mc_formats_from_caps (filter);
    const GArray *modes =
        mc_setup_modes (self->setup, &options, &formats, NULL);

    if (modes && modes->len)
      caps = gst_v4l2mc_caps_from_modes (modes, offers_dma_drm (self));
  }
  g_rec_mutex_unlock (&self->device_lock);

  /* Empty caps would fail a link without a word. Negotiation says why. */
  if (!caps)
    caps = gst_pad_get_pad_template_caps (base->srcpad);
  if (current)
    caps = gst_caps_merge (caps, current);
  return filter
      ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
      : g_steal_pointer (&caps);
}

static void
close_pool (GstBufferPool *pool)
{
  gst_buffer_pool_set_active (pool, FALSE);
  gst_object_unref (pool);
}

void
gst_v4l2mc_src_end_stream (GstV4l2McSrc *self)
{
  GstV4l2McStream stream;

  GST_OBJECT_LOCK (self);
  stream = self->stream;
  self->stream = (GstV4l2McStream){ 0 };
  self->n_buffers = 0;
  GST_OBJECT_UNLOCK (self);

  g_rec_mutex_lock (&self->device_lock);
  g_clear_pointer (&stream.frames, gst_v4l2mc_frames_close);
  g_clear_pointer (&self->controls, g_array_unref);
  mc_setup_release (self->setup);
  g_rec_mutex_unlock (&self->device_lock);

  g_clear_pointer (&stream.import_pool, close_pool);
  g_clear_pointer (&stream.copy_pool, close_pool);
  gst_clear_caps (&stream.caps);
  gst_v4l2mc_src_set_waiting (self, TRUE);
}

/* Needs the device lock. */
static void
list_what_there_is (
    GstV4l2McSrc *self, const GstV4l2McWish *wish, GError *error)
{
  g_auto (McOptions) options = mc_options_copy (&wish->options);
  McFormatSet all = mc_request_anything ().formats;
  const GArray *modes = mc_setup_modes (self->setup, &options, &all, NULL);
  g_autofree gchar *asked = gst_caps_to_string (wish->caps),
                   *summary = error->message, *offered = NULL;
  gboolean is_bad_pin = options.sensor_mode && modes && modes->len == 0;

  if (is_bad_pin) {
    g_clear_pointer (&options.sensor_mode, g_free);
    modes = mc_setup_modes (self->setup, &options, &all, NULL);
  }
  offered = modes ? gst_v4l2mc_modes_describe (modes, "  ", MAX_LISTED_FORMATS)
                  : g_strdup ("  nothing");
  error->message = g_strdup_printf ("%s: %.*s%s\n%s:\n%s", summary,
      MAX_QUOTED_CAPS, asked, strlen (asked) > MAX_QUOTED_CAPS ? "..." : "",
      is_bad_pin
          ? "The sensor has no such mode. Without sensor-mode it can make"
          : "It can make",
      offered);
}

/* Needs the device lock. */
static gboolean
begin_stream (GstV4l2McSrc *self, const GstV4l2McWish *wish, GError **error)
{
  const McPlan *plan = self->setup->party->own;
  GstV4l2McStream *stream = &self->stream;
  guint fields = plan->pix.field == V4L2_FIELD_ALTERNATE ? 2 : 1;
  GstClockTime duration = plan->rate.num
      ? gst_util_uint64_scale (
            GST_SECOND, plan->rate.den, (guint64) plan->rate.num * fields)
      : GST_CLOCK_TIME_NONE;
  gchar *route = mc_setup_describe (self->setup);

  GST_INFO_OBJECT (self, "applied:\n%s", route);
  GST_OBJECT_LOCK (self);
  g_free (self->route);
  self->route = route;
  self->frame_duration = duration;
  stream->io_mode = self->io_mode;
  GST_OBJECT_UNLOCK (self);

  stream->caps = gst_v4l2mc_caps_from_plan (plan, wish->caps, wish->dma_drm);
  stream->node = mc_path_end (plan->path)->node;
  stream->signal = plan->signal;
  stream->field = plan->pix.field;
  if (plan->signal.kind != MC_SIGNAL_NONE &&
      !mc_input_subscribe (plan->path->legs->node)) {
    stream->events = plan->path->legs->node;
    mc_input_take_events (stream->events);
  }
  gst_v4l2mc_timeline_restart (&self->timeline, duration);
  g_clear_pointer (&self->controls, g_array_unref);

  return gst_v4l2mc_layout_init_default (&stream->default_layout, plan->format,
             plan->size, plan->pix.field) ||
      mc_fail (error, MC_ERROR_LIMIT,
          "Frames of %ux%u are past the limit of 2 GiB", plan->size.width,
          plan->size.height);
}

static gboolean
set_up (GstV4l2McSrc *self, const GstV4l2McWish *wish, GError **error)
{
  g_autoptr (GPtrArray) siblings = gather_siblings (self),
                        warnings = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GArray) others = g_array_new (FALSE, FALSE, sizeof (McWish));
  gboolean is_set_up;

  MC_FOREACH (GstV4l2McWish, other, siblings)
    g_array_append_val (others, other->wish);

  g_rec_mutex_lock (&self->device_lock);
  is_set_up = mc_setup_apply (self->setup, &wish->wish, others, error) &&
      begin_stream (self, wish, error);
  if (!is_set_up && (*error)->code == MC_ERROR_NO_PLAN &&
      !g_atomic_int_get (&self->is_flushing))
    list_what_there_is (self, wish, *error);
  while (self->setup->warnings->len)
    g_ptr_array_add (
        warnings, g_ptr_array_steal_index (self->setup->warnings, 0));
  g_rec_mutex_unlock (&self->device_lock);

  gst_v4l2mc_src_post_warnings (self, warnings);
  return is_set_up;
}

gboolean
gst_v4l2mc_src_negotiate (GstBaseSrc *base)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (base);
  gboolean must_restart =
      g_atomic_int_compare_and_exchange (&self->needs_restart, TRUE, FALSE);
  g_autoptr (GstV4l2McWish) wish = make_wish (self);
  g_autoptr (GError) error = NULL;

  if (self->stream.caps && !must_restart &&
      gst_caps_can_intersect (self->stream.caps, wish->caps))
    return gst_base_src_set_caps (base, self->stream.caps);

  gst_v4l2mc_src_end_stream (self);
  if (set_up (self, wish, &error)) {
    gst_v4l2mc_src_set_waiting (self, FALSE);
    g_object_notify (G_OBJECT (self), "route");
    g_object_notify (G_OBJECT (self), "crop-bounds");
    gst_v4l2mc_src_emit_prepare_format (self);
    if (gst_base_src_set_caps (base, self->stream.caps))
      return TRUE;
  } else if (g_atomic_int_get (&self->is_flushing)) {
    /* Cut short, and no failure: create () finds no stream and comes back. */
    gst_v4l2mc_src_end_stream (self);
    return TRUE;
  }

  gst_v4l2mc_src_end_stream (self);
  if (error)
    gst_v4l2mc_src_post_error (self, error);
  return FALSE;
}
