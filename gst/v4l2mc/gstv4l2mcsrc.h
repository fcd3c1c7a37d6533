/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* v4l2mcsrc's state, shared by the files that make up the element. */
#pragma once

#include <gst/base/base.h>

#include "gstv4l2mcframes.h"
#include "gstv4l2mctimeline.h"
#include "planner/setup.h"

GST_DEBUG_CATEGORY_EXTERN (gst_v4l2mc_src_debug);
#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

#define GST_TYPE_V4L2MC_SRC (gst_v4l2mc_src_get_type ())
G_DECLARE_FINAL_TYPE (GstV4l2McSrc, gst_v4l2mc_src, GST, V4L2MC_SRC, GstPushSrc)

typedef struct
{
  guint64 frames, dropped, lost, corrupted, copies;
} GstV4l2McStats;

/* One negotiated stream. It belongs to the streaming thread. */
typedef struct
{
  GstCaps *caps; /* NULL if there is none */
  McNode *node, *events;
  McSignal signal;
  guint32 field;
  GstV4l2McLayout layout, default_layout;
  gboolean must_copy;
  gint64 on_since_us; /* 0 before STREAMON */
  guint driver_minimum, wanted_buffers;
  GstV4l2McIOMode io_mode;
  GstV4l2McFrames *frames;
  GstBufferPool *import_pool; /* written under the object lock */
  GstBufferPool *copy_pool;
} GstV4l2McStream;

struct _GstV4l2McSrc
{
  GstPushSrc parent;

  /* Under the object lock. */
  gchar *camera, *media_device;
  gboolean camera_changed;
  McOptions options;
  GstStructure *extra_controls;
  GstV4l2McIOMode io_mode;
  GstClockTime timeout, frame_duration;

  gchar *route;
  GstV4l2McStats stats;
  guint n_buffers;
  gint64 playing_since_us;

  /* Under device_lock, which is never taken inside the object lock. */
  GRecMutex device_lock;
  McSetup *setup; /* NULL in the NULL state; set under both locks */
  GArray *controls; /* McOwnedControl, gathered when first needed */
  GList *channels; /* GstColorBalanceChannel */

  /* Atomic. */
  gint is_flushing, needs_restart, has_posted_error;

  gchar *waiting_camera; /* see gst_v4l2mc_src_set_waiting () */
  gint wake_fd;
  GstV4l2McStream stream;
  GstV4l2McTimeline timeline;
  gboolean has_lost_signal;
};

/* gstv4l2mcsrc.c */
void gst_v4l2mc_src_post_error (GstV4l2McSrc *self, const GError *error);
/* Empties warnings. */
void gst_v4l2mc_src_post_warnings (GstV4l2McSrc *self, GPtrArray *warnings);
McOptions gst_v4l2mc_src_copy_options (GstV4l2McSrc *self);
/* Has the streaming thread set the camera up again. */
void gst_v4l2mc_src_request_restart (GstV4l2McSrc *self);
void gst_v4l2mc_src_emit_prepare_format (GstV4l2McSrc *self);

/* gstv4l2mcsrcproperties.c */
void gst_v4l2mc_src_install_properties (GObjectClass *object_class);

/* gstv4l2mcsrcnegotiation.c */
GstCaps *gst_v4l2mc_src_get_caps (GstBaseSrc *base, GstCaps *filter);
gboolean gst_v4l2mc_src_negotiate (GstBaseSrc *base);
/* Stops the stream, and undoes its set-up if it never started. */
void gst_v4l2mc_src_end_stream (GstV4l2McSrc *self);
/* Lists the element, or not, among those that may yet start on its camera. */
void gst_v4l2mc_src_set_waiting (GstV4l2McSrc *self, gboolean waiting);

/* gstv4l2mcsrcallocation.c */
gboolean gst_v4l2mc_src_decide_allocation (GstBaseSrc *base, GstQuery *query);
GstBuffer *gst_v4l2mc_src_copy_frame (
    GstV4l2McSrc *self, GstBuffer *frame, GError **error);

/* gstv4l2mcsrccapture.c */
GstFlowReturn gst_v4l2mc_src_create (GstPushSrc *push, GstBuffer **buffer);

/* gstv4l2mcsrccontrols.c */
void gst_v4l2mc_src_add_control_interfaces (GType type);
void gst_v4l2mc_src_set_extra_controls (
    GstV4l2McSrc *self, const GstStructure *controls);
gboolean gst_v4l2mc_src_set_control (
    GstV4l2McSrc *self, const gchar *name, gint value);
gboolean gst_v4l2mc_src_get_control (
    GstV4l2McSrc *self, const gchar *name, gint *value);
GstStructure *gst_v4l2mc_src_list_controls (GstV4l2McSrc *self);
