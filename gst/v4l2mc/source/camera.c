/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Locks the open camera. */
#include "camera.h"

void
gst_v4l2mc_camera_init (GstV4l2McCamera *camera)
{
  g_rec_mutex_init (&camera->lock);
}

void
gst_v4l2mc_camera_clear (GstV4l2McCamera *camera)
{
  gst_v4l2mc_camera_replace (camera, NULL);
  g_rec_mutex_clear (&camera->lock);
}

void
gst_v4l2mc_camera_replace (GstV4l2McCamera *camera, McSetup *setup)
{
  g_rec_mutex_lock (&camera->lock);
  g_clear_pointer (&camera->setup, mc_setup_free);
  camera->setup = setup;
  g_rec_mutex_unlock (&camera->lock);
}

McSetup *
gst_v4l2mc_camera_lock (GstV4l2McCamera *camera)
{
  g_rec_mutex_lock (&camera->lock);
  return camera->setup;
}

void
gst_v4l2mc_camera_unlock (GstV4l2McCamera *camera)
{
  g_rec_mutex_unlock (&camera->lock);
}

gchar *
gst_v4l2mc_camera_dup_name (GstV4l2McCamera *camera)
{
  const McSetup *setup = gst_v4l2mc_camera_lock (camera);
  gchar *name = setup ? g_strdup (mc_setup_camera (setup)->entity->name) : NULL;

  gst_v4l2mc_camera_unlock (camera);
  return name;
}

gchar *
gst_v4l2mc_camera_describe (GstV4l2McCamera *camera)
{
  const McSetup *setup = gst_v4l2mc_camera_lock (camera);
  const McStream *stream = setup ? mc_setup_stream (setup) : NULL;
  GString *text = g_string_new (setup ? NULL : "no camera");

  if (setup)
    g_string_printf (text, "camera %s of %s", mc_setup_camera (setup)->id,
        mc_setup_camera (setup)->board->media->path);
  if (stream)
    g_string_append_printf (text, ", set up as:\n%s", stream->route);
  gst_v4l2mc_camera_unlock (camera);
  return g_string_free (text, FALSE);
}
