/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Passes metas through a filter that changes the format, and may crop and
 * scale. */
#pragma once

#include <gst/gst.h>

#include "base/types.h"

/* Copies a meta of input to output if it still holds there. The frame that is
 * put out shows window of the one that came in. */
void gst_v4l2mc_meta_pass_on (GstMeta *meta, GstBuffer *input,
    McSize input_size, McRect window, GstBuffer *output, McSize output_size);
