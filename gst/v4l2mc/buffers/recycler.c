/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps empty buffers for reuse. */
#include "recycler.h"

#include <gst/video/video.h>
#include "framemeta.h"

struct GstV4l2McRecycler
{
  GMutex lock;
  GPtrArray *spare; /* NULL once closed */
};

static G_DEFINE_QUARK (GstV4l2McRecycler, recycler);

GstV4l2McRecycler *
gst_v4l2mc_recycler_new (void)
{
  GstV4l2McRecycler *recycler = g_atomic_rc_box_new0 (GstV4l2McRecycler);

  g_mutex_init (&recycler->lock);
  recycler->spare =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  return recycler;
}

static void
recycler_clear (gpointer data)
{
  g_mutex_clear (&((GstV4l2McRecycler *) data)->lock);
}

static void
recycler_unref (gpointer recycler)
{
  g_atomic_rc_box_release_full (recycler, recycler_clear);
}

void
gst_v4l2mc_recycler_close (GstV4l2McRecycler *recycler)
{
  GPtrArray *spare;

  g_mutex_lock (&recycler->lock);
  spare = g_steal_pointer (&recycler->spare);
  g_mutex_unlock (&recycler->lock);
  g_ptr_array_unref (spare);
  recycler_unref (recycler);
}

static gboolean
strip_meta (
    GstBuffer *buffer G_GNUC_UNUSED, GstMeta **meta, gpointer has_video_meta)
{
  if ((*meta)->info->api == GST_VIDEO_META_API_TYPE &&
      !*(gboolean *) has_video_meta) {
    *(gboolean *) has_video_meta = TRUE;
  } else if (!gst_v4l2mc_meta_is_ours (*meta)) {
    (*meta)->flags &= ~(GstMetaFlags) GST_META_FLAG_LOCKED;
    *meta = NULL;
  }
  return TRUE;
}

static gboolean
is_open (GstV4l2McRecycler *recycler)
{
  gboolean open;

  g_mutex_lock (&recycler->lock);
  open = recycler->spare != NULL;
  g_mutex_unlock (&recycler->lock);
  return open;
}

static gboolean
dispose (GstMiniObject *object)
{
  GstV4l2McRecycler *recycler =
      gst_mini_object_get_qdata (object, recycler_quark ());
  GstBuffer *buffer = GST_BUFFER_CAST (object);
  gboolean has_video_meta = FALSE;

  if (!is_open (recycler))
    return TRUE;

  gst_buffer_ref (buffer);
  gst_buffer_foreach_meta (buffer, strip_meta, &has_video_meta);
  gst_buffer_remove_all_memory (buffer);
  GST_BUFFER_FLAGS (buffer) = 0;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;

  g_mutex_lock (&recycler->lock);
  if (recycler->spare)
    g_ptr_array_add (recycler->spare, g_steal_pointer (&buffer));
  g_mutex_unlock (&recycler->lock);
  gst_clear_buffer (&buffer);
  return FALSE;
}

GstBuffer *
gst_v4l2mc_recycler_acquire (GstV4l2McRecycler *recycler)
{
  GstBuffer *buffer;

  g_mutex_lock (&recycler->lock);
  buffer = recycler->spare->len
      ? g_ptr_array_steal_index_fast (recycler->spare, recycler->spare->len - 1)
      : NULL;
  g_mutex_unlock (&recycler->lock);
  if (buffer)
    return buffer;

  buffer = gst_buffer_new ();
  gst_mini_object_set_qdata (GST_MINI_OBJECT_CAST (buffer), recycler_quark (),
      g_atomic_rc_box_acquire (recycler), recycler_unref);
  GST_MINI_OBJECT_CAST (buffer)->dispose = dispose;
  return buffer;
}
