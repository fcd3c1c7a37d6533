/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that the plugin registers. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE (v4l2mcsrc);
GST_ELEMENT_REGISTER_DECLARE (v4l2mcdngenc); /* only with libtiff */
GST_ELEMENT_REGISTER_DECLARE (v4l2mcisp);
GST_ELEMENT_REGISTER_DECLARE (v4l2mcunpack);
GST_DEVICE_PROVIDER_REGISTER_DECLARE (v4l2mcdeviceprovider);
