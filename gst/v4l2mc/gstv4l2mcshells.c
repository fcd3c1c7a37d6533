/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstv4l2mcshells.h"

#include <gst/video/video.h>

struct GstV4l2McShells
{
  GMutex lock;
  GPtrArray *spare; /* NULL once closed */
};

static G_DEFINE_QUARK (GstV4l2McShells, shells);

GstV4l2McShells *
gst_v4l2mc_shells_new (void)
{
  GstV4l2McShells *shells = g_atomic_rc_box_new0 (GstV4l2McShells);

  g_mutex_init (&shells->lock);
  shells->spare =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  return shells;
}

static void
shells_clear (gpointer data)
{
  g_mutex_clear (&((GstV4l2McShells *) data)->lock);
}

static void
shells_unref (gpointer shells)
{
  g_atomic_rc_box_release_full (shells, shells_clear);
}

void
gst_v4l2mc_shells_close (GstV4l2McShells *shells)
{
  GPtrArray *spare;

  g_mutex_lock (&shells->lock);
  spare = g_steal_pointer (&shells->spare);
  g_mutex_unlock (&shells->lock);
  g_ptr_array_unref (spare);
  shells_unref (shells);
}

static gboolean
strip_meta (
    GstBuffer *buffer G_GNUC_UNUSED, GstMeta **meta, gpointer has_video_meta)
{
  if ((*meta)->info->api == GST_VIDEO_META_API_TYPE &&
      !*(gboolean *) has_video_meta) {
    *(gboolean *) has_video_meta = TRUE;
  } else {
    (*meta)->flags &= ~(GstMetaFlags) GST_META_FLAG_LOCKED;
    *meta = NULL;
  }
  return TRUE;
}

static gboolean
is_open (GstV4l2McShells *shells)
{
  gboolean open;

  g_mutex_lock (&shells->lock);
  open = shells->spare != NULL;
  g_mutex_unlock (&shells->lock);
  return open;
}

static gboolean
dispose (GstMiniObject *object)
{
  GstV4l2McShells *shells = gst_mini_object_get_qdata (object, shells_quark ());
  GstBuffer *buffer = GST_BUFFER_CAST (object);
  gboolean has_video_meta = FALSE;

  if (!is_open (shells))
    return TRUE;

  gst_buffer_ref (buffer);
  gst_buffer_foreach_meta (buffer, strip_meta, &has_video_meta);
  gst_buffer_remove_all_memory (buffer);
  GST_BUFFER_FLAGS (buffer) = 0;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;

  g_mutex_lock (&shells->lock);
  if (shells->spare)
    g_ptr_array_add (shells->spare, g_steal_pointer (&buffer));
  g_mutex_unlock (&shells->lock);
  gst_clear_buffer (&buffer);
  return FALSE;
}

GstBuffer *
gst_v4l2mc_shells_acquire (GstV4l2McShells *shells)
{
  GstBuffer *buffer;

  g_mutex_lock (&shells->lock);
  buffer = shells->spare->len
      ? g_ptr_array_steal_index_fast (shells->spare, shells->spare->len - 1)
      : NULL;
  g_mutex_unlock (&shells->lock);
  if (buffer)
    return buffer;

  buffer = gst_buffer_new ();
  gst_mini_object_set_qdata (GST_MINI_OBJECT_CAST (buffer), shells_quark (),
      g_atomic_rc_box_acquire (shells), shells_unref);
  GST_MINI_OBJECT_CAST (buffer)->dispose = dispose;
  return buffer;
}
