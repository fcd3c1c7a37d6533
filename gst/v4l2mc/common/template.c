/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Adds pad templates. */
#include "template.h"

void
gst_v4l2mc_add_pad_template (
    GstElementClass *class, GstPadDirection direction, GstCaps *caps)
{
  GST_MINI_OBJECT_FLAG_SET (caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template (class,
      gst_pad_template_new (direction == GST_PAD_SRC ? "src" : "sink",
          direction, GST_PAD_ALWAYS, caps));
  gst_caps_unref (caps);
}
