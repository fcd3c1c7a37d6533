/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The names that media-ctl and v4l2-ctl have for V4L2's numbers. Strings are
 * static. */
#pragma once

#include "types.h"

/* Text by value, which a format string's arguments can hold. */
typedef struct
{
  gchar text[40];
} McLabel;

/* NULL for a default or an unknown value. */
const gchar *mc_code_name (guint32 code);
const gchar *mc_field_name (guint32 field);
const gchar *mc_colorspace_name (guint32 colorspace);
const gchar *mc_xfer_name (guint32 xfer_func);
const gchar *mc_ycbcr_name (guint32 ycbcr_enc);
const gchar *mc_quantization_name (guint32 quantization);
/* 0 for an unknown name. */
guint32 mc_code_from_name (const gchar *name);

/* The name, or else the number. */
McLabel mc_code_label (guint32 code);
McLabel mc_fourcc_label (guint32 fourcc);
