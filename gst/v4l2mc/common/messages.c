/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Posts errors and warnings. */
#include "messages.h"

#include "base/error.h"
#include "base/types.h"
#include "debug.h"

#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

void
gst_v4l2mc_post_error (GstElement *element, const GError *error, gchar *debug,
    const gchar *file, const gchar *function, gint line)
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

  gst_element_message_full (element, GST_MESSAGE_ERROR, GST_RESOURCE_ERROR,
      (gint) codes[error->code], g_strdup (error->message), debug, file,
      function, line);
}

void
gst_v4l2mc_post_warnings (GstElement *element, const GPtrArray *warnings)
{
  MC_FOREACH (gchar, text, warnings)
    GST_ELEMENT_WARNING (element, RESOURCE, SETTINGS, ("%s", text), (NULL));
}
