/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rig.h"

#include <gst/app/app.h>

#define PULL_SLICE (2 * GST_MSECOND)
#define MAX_RECORDED_QOS 100

static GstMessage *
find_message (Rig *rig, GstMessageType type, guint nth, guint *count)
{
  GstMessage *found = NULL;

  g_mutex_lock (&rig->lock);
  *count = 0;
  for (guint i = 0; i < rig->messages->len; i++) {
    if (GST_MESSAGE_TYPE (rig->messages->pdata[i]) == type && ++*count == nth)
      found = rig->messages->pdata[i];
  }
  g_mutex_unlock (&rig->lock);
  return found;
}

guint
rig_count (Rig *rig, GstMessageType type)
{
  guint count;

  find_message (rig, type, 0, &count);
  return count;
}

static gboolean
is_about_pace (GstMessage *message)
{
  g_autoptr (GError) warning = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING)
    gst_message_parse_warning (message, &warning, NULL);
  return warning &&
      (g_pattern_match_simple (
           "*sends * frames a second, but the caps say *", warning->message) ||
          g_str_has_prefix (
              warning->message, "The software ISP cannot keep up"));
}

static GstBusSyncReply
record (GstBus *bus, GstMessage *message, gpointer data)
{
  Rig *rig = data;

  if (is_about_pace (message))
    g_atomic_int_inc (&rig->pace_warnings);
  else if (GST_MESSAGE_TYPE (message) &
          (GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | GST_MESSAGE_ELEMENT) ||
      (GST_MESSAGE_TYPE (message) == GST_MESSAGE_QOS &&
          rig_count (rig, GST_MESSAGE_QOS) < MAX_RECORDED_QOS)) {
    g_mutex_lock (&rig->lock);
    g_ptr_array_add (rig->messages, gst_message_ref (message));
    g_mutex_unlock (&rig->lock);
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

static GstPadProbeReturn
answer_allocation (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);
  const Rig *rig = data;
  g_autoptr (GstStructure) layout = NULL;

  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;

  if (rig->stride_align)
    layout = gst_structure_new ("video-meta", "stride-align0", G_TYPE_UINT,
        rig->stride_align - 1, "padding-right", G_TYPE_UINT, rig->padding_right,
        "padding-bottom", G_TYPE_UINT, rig->padding_bottom, NULL);
  if (!rig->ignores_meta)
    gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, layout);
  if (rig->pool || rig->size)
    gst_query_add_allocation_pool (query, rig->pool, rig->size, rig->least, 0);
  return GST_PAD_PROBE_HANDLED;
}

Rig *
rig_new (const gchar *properties, const gchar *caps)
{
  /* A bin can hang if a state change overtakes its sink's asynchronous one. */
  g_autofree gchar *line = g_strdup_printf (
      "v4l2mcsrc name=src %s ! capsfilter name=filter ! appsink name=sink "
      "sync=false async=false max-buffers=1 enable-last-sample=false "
      "wait-on-eos=false",
      properties);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstBus) bus = NULL;
  Rig *rig = g_new0 (Rig, 1);

  rig->pipeline = gst_parse_launch (line, &error);
  ck_assert_msg (!error, "%s: %s", line, error ? error->message : "");
  rig->src = gst_bin_get_by_name (GST_BIN (rig->pipeline), "src");
  rig->filter = gst_bin_get_by_name (GST_BIN (rig->pipeline), "filter");
  rig->sink = gst_bin_get_by_name (GST_BIN (rig->pipeline), "sink");
  rig->messages =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  bus = gst_element_get_bus (rig->pipeline);
  gst_bus_set_sync_handler (bus, record, rig, NULL);
  gst_pad_add_probe (rig->sink->sinkpads->data,
      GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH,
      answer_allocation, rig, NULL);
  rig_set_caps (rig, caps);
  /* Set any earlier, it makes a capsfilter that never starts leak. */
  gst_util_set_object_arg (
      G_OBJECT (rig->filter), "caps-change-mode", "delayed");
  return rig;
}

Rig *
rig_play (const gchar *properties, const gchar *caps)
{
  Rig *rig = rig_new (properties, caps);

  rig_set_state (rig, GST_STATE_PLAYING);
  return rig;
}

void
rig_set_state (Rig *rig, GstState state)
{
  /* Else a full appsink can keep the lock that resuming needs, and the only
   * thread that empties it is this one. */
  g_object_set (
      rig->sink, "drop", GST_STATE (rig->pipeline) == GST_STATE_PAUSED, NULL);
  gst_element_set_state (rig->pipeline, state);
  g_object_set (rig->sink, "drop", FALSE, NULL);
}

void
rig_set_caps (Rig *rig, const gchar *caps)
{
  gst_util_set_object_arg (G_OBJECT (rig->filter), "caps", caps ? caps : "ANY");
}

void
rig_set (Rig *rig, const gchar *property, const gchar *value)
{
  gst_util_set_object_arg (G_OBJECT (rig->src), property, value);
}

void
rig_free (Rig *rig)
{
  rig_set_state (rig, GST_STATE_NULL);
  g_ptr_array_unref (rig->messages);
  gst_clear_object (&rig->pool);
  gst_object_unref (rig->src);
  gst_object_unref (rig->filter);
  gst_object_unref (rig->sink);
  gst_object_unref (rig->pipeline);
  g_free (rig);
}

static GstSample *
pull_briefly (Rig *rig)
{
  g_autoptr (GstSample) sample =
      gst_app_sink_try_pull_sample (GST_APP_SINK (rig->sink), PULL_SLICE);

  /* A sink that is stopped or at its end does not wait. */
  if (!sample)
    g_usleep (100);
  /* After a restart, 1.22's appsink writes to the sample that it gave out. */
  return sample ? gst_sample_copy (sample) : NULL;
}

GstSample *
rig_try_pull (Rig *rig)
{
  gint64 deadline = g_get_monotonic_time () + RIG_PATIENCE_US;
  GstSample *sample = NULL;

  while (rig_count (rig, GST_MESSAGE_ERROR) == 0 &&
      !(sample = pull_briefly (rig))) {
    if (g_get_monotonic_time () > deadline)
      ck_abort_msg ("neither a frame nor an error");
  }
  return sample;
}

gchar *
rig_text (Rig *rig, GstMessageType type, guint nth)
{
  GstMessage *message = find_message (rig, type, nth, &(guint){ 0 });
  g_autoptr (GError) error = NULL;

  if (!message)
    return NULL;

  (type == GST_MESSAGE_ERROR
          ? gst_message_parse_error
          : gst_message_parse_warning) (message, &error, NULL);
  return g_strdup (error->message);
}

GstSample *
rig_pull (Rig *rig)
{
  GstSample *sample = rig_try_pull (rig);

  if (!sample)
    ck_abort_msg ("no frame: %.900s", rig_text (rig, GST_MESSAGE_ERROR, 1));
  return sample;
}

void
rig_skip (Rig *rig, guint frames)
{
  while (frames--)
    gst_sample_unref (rig_pull (rig));
}

static gboolean
fits (GstSample *sample, const gchar *text)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (text);

  return gst_caps_is_subset (gst_sample_get_caps (sample), caps);
}

GstSample *
rig_pull_until (Rig *rig, const gchar *caps)
{
  gint64 deadline = g_get_monotonic_time () + RIG_PATIENCE_US;
  GstSample *sample;

  while (!fits (sample = rig_pull (rig), caps)) {
    if (g_get_monotonic_time () > deadline)
      ck_abort_msg ("%s never became %s",
          gst_caps_to_string (gst_sample_get_caps (sample)), caps);
    gst_sample_unref (sample);
  }
  return sample;
}

void
rig_expect_caps (Rig *rig, const gchar *caps)
{
  g_autoptr (GstSample) sample = rig_pull (rig);

  if (!fits (sample, caps))
    ck_abort_msg ("%s is not %s",
        gst_caps_to_string (gst_sample_get_caps (sample)), caps);
}

void
rig_expect_route (Rig *rig, const gchar *part)
{
  g_autofree gchar *route = NULL;

  rig_skip (rig, 1);
  g_object_get (rig->src, "route", &route, NULL);
  ck_assert_msg (strstr (route, part), "%s is not in\n%s", part, route);
}

GstMessage *
rig_await (Rig *rig, GstMessageType type, guint nth)
{
  gint64 deadline = g_get_monotonic_time () + RIG_PATIENCE_US;
  GstMessage *message;

  while (!(message = find_message (rig, type, nth, &(guint){ 0 }))) {
    g_autoptr (GstSample) sample = pull_briefly (rig);

    if (g_get_monotonic_time () > deadline)
      ck_abort_msg (
          "no %s message number %u", gst_message_type_get_name (type), nth);
  }
  return message;
}

void
rig_expect_warning (Rig *rig, guint nth, const gchar *pattern)
{
  g_autofree gchar *text = rig_await (rig, GST_MESSAGE_WARNING, nth)
      ? rig_text (rig, GST_MESSAGE_WARNING, nth)
      : NULL;

  assert_matches (text, pattern);
}

void
rig_expect_error (Rig *rig, GstResourceError code, const gchar *pattern)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *debug = NULL;

  gst_message_parse_error (
      rig_await (rig, GST_MESSAGE_ERROR, 1), &error, &debug);
  rig_set_state (rig, GST_STATE_NULL);
  assert_matches (error->message, pattern);
  /* GStreamer puts the place and the element's path before our own words. */
  assert_matches (debug, "*gstv4l2mcsrc.c(*:\n*camera*");
  ck_assert_msg (g_error_matches (error, GST_RESOURCE_ERROR, code),
      "code %d is not %d: %s", error->code, code, error->message);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_ERROR), 1);
  g_ptr_array_set_size (rig->messages, 0);
}

guint64
rig_stat (Rig *rig, const gchar *name)
{
  g_autoptr (GstStructure) stats = NULL;
  guint64 value = 0;

  g_object_get (rig->src, "stats", &stats, NULL);
  ck_assert (gst_structure_get_uint64 (stats, name, &value));
  return value;
}

gint64
rig_control (Rig *rig, const gchar *name, const gchar *field)
{
  g_autoptr (GstStructure) controls = NULL;
  gint64 value = 0;

  g_object_get (rig->src, "controls", &controls, NULL);
  ck_assert_msg (controls && gst_structure_has_field (controls, name),
      "no control %s", name);
  ck_assert (gst_structure_get_int64 (
      gst_value_get_structure (gst_structure_get_value (controls, name)), field,
      &value));
  return value;
}

void
assert_streams (
    const gchar *properties, const gchar *caps, const gchar *expected)
{
  g_autoptr (Rig) rig = rig_play (properties, caps);

  rig_expect_caps (rig, expected ? expected : caps ? caps : "ANY");
  rig_skip (rig, 1);
}

void
assert_fails (const gchar *properties, const gchar *caps, GstResourceError code,
    const gchar *pattern)
{
  g_autoptr (Rig) rig = rig_play (properties, caps);

  rig_expect_error (rig, code, pattern);
}

gboolean
source_offers (const gchar *properties, const gchar *caps)
{
  g_autoptr (Rig) rig = rig_new (properties, NULL);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (rig->src, "src");
  g_autoptr (GstCaps) wanted = gst_caps_from_string (caps), offered = NULL;

  rig_set_state (rig, GST_STATE_READY);
  offered = gst_pad_query_caps (pad, NULL);
  return gst_caps_can_intersect (offered, wanted);
}
