/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw frames of white paper, from a file or a buffer, as statistics. */
#pragma once

#include "algorithms/statistics.h"
#include "buffers/layout.h"

typedef struct
{
  const McFormat *format;
  GstV4l2McLayout layout;
  McFieldOfView view; /* the whole sensor, until the caller knows better */
} PaperFormat;

gboolean paper_format_read (
    PaperFormat *paper, const GstCaps *caps, GError **error);
gboolean paper_measure (const PaperFormat *paper, GstBuffer *frame,
    McStatistics *statistics, GError **error);
/* The caller's: the McStatistics of each frame in a file. */
GArray *paper_read_file (const gchar *path, const gchar *caps, GError **error);
