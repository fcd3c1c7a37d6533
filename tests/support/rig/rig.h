/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A pipeline around v4l2mcsrc that records its messages, for simulated devices
 * and virtual boards alike. */
#pragma once

#include <gst/check/gstcheck.h>
#include <gst/video/video.h>

/* Only a test that is failing anyway waits this long. */
#define RIG_PATIENCE_US (40 * G_TIME_SPAN_SECOND)

typedef struct
{
  GstElement *pipeline, *src, *filter, *sink;

  /* How the sink answers the allocation query. */
  gboolean ignores_meta;
  guint stride_align, padding_right, padding_bottom;
  guint size,
      least; /* stated without a pool, as by a V4L2 encoder that imports */
  GstBufferPool *pool;

  /* Counted apart, since no simulated or virtual sensor keeps to its rate, and
   * a busy machine may not either. */
  gint pace_warnings;

  GMutex lock;
  GPtrArray *messages;
} Rig;

/* properties are as in a launch line. caps may be NULL. */
Rig *rig_new (const gchar *properties, const gchar *caps);
Rig *rig_play (const gchar *properties, const gchar *caps);
void rig_set_state (Rig *rig, GstState state);
void rig_set_caps (Rig *rig, const gchar *caps);
void rig_set (Rig *rig, const gchar *property, const gchar *value);
void rig_free (Rig *rig);

/* The first gives NULL once there is an error; the others fail the test. */
GstSample *rig_try_pull (Rig *rig);
GstSample *rig_pull (Rig *rig);
void rig_skip (Rig *rig, guint frames);
/* Pulls until a frame comes whose caps fit. */
GstSample *rig_pull_until (Rig *rig, const gchar *caps);
void rig_expect_caps (Rig *rig, const gchar *caps);
void rig_expect_route (Rig *rig, const gchar *part);

guint rig_count (Rig *rig, GstMessageType type);
/* Waits for the nth message of a type, counted from 1. Frames are thrown away
 * meanwhile. */
GstMessage *rig_await (Rig *rig, GstMessageType type, guint nth);
/* The text of an error or a warning, or NULL. */
gchar *rig_text (Rig *rig, GstMessageType type, guint nth);
void rig_expect_warning (Rig *rig, guint nth, const gchar *pattern);
/* Waits for an error, goes to NULL, and checks that it was the only one.
 * pattern is a glob. */
void rig_expect_error (Rig *rig, GstResourceError code, const gchar *pattern);

guint64 rig_stat (Rig *rig, const gchar *name);
/* A field of an entry of the controls property. */
gint64 rig_control (Rig *rig, const gchar *name, const gchar *field);

/* Whole runs. expected, which may be NULL, is caps that the frames must fit. */
void assert_streams (
    const gchar *properties, const gchar *caps, const gchar *expected);
void assert_fails (const gchar *properties, const gchar *caps,
    GstResourceError code, const gchar *pattern);

/* Whether some of the caps that the source offers fit. */
gboolean source_offers (const gchar *properties, const gchar *caps);

#define assert_matches(text, pattern) \
  ck_assert_msg (g_pattern_match_simple (pattern, text), \
      "\"%.2000s\" does not match \"%s\"", text, pattern)

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)
