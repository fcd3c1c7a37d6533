/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks what a plan delivers against what was asked. */
#include "request.h"

#include <string.h>

#include "color.h"

const McSize mc_common_sizes[MC_N_COMMON_SIZES] = { { 160, 120 }, { 224, 224 },
  { 320, 180 }, { 320, 240 }, { 640, 360 }, { 640, 480 }, { 800, 600 },
  { 1024, 768 }, { 1280, 720 }, { 1280, 960 }, { 1600, 1200 }, { 1920, 1080 },
  { 3840, 2160 } };

McRequest
mc_request_anything (void)
{
  McRequest request = {
    .size = { { 1, 1 }, { MC_MAX_DIMENSION, MC_MAX_DIMENSION }, { 1, 1 } },
    .rate = { { 0, 1 }, { G_MAXINT, 1 } },
    .pixel_aspect = { { 1, G_MAXINT }, { G_MAXINT, 1 } },
    .scans = MC_SCAN_ANY,
    .usual_size = MC_USUAL_SIZE,
    .usual_rate = MC_USUAL_RATE,
  };

  memset (request.formats.has, TRUE, sizeof request.formats.has);
  return request;
}

McScan
mc_scan_of_field (guint32 field)
{
  switch (field) {
    case V4L2_FIELD_INTERLACED:
    case V4L2_FIELD_INTERLACED_TB:
    case V4L2_FIELD_INTERLACED_BT:
      return MC_SCAN_INTERLEAVED;
    case V4L2_FIELD_ALTERNATE:
      return MC_SCAN_ALTERNATE;
    case V4L2_FIELD_SEQ_TB:
    case V4L2_FIELD_SEQ_BT:
      return 0;
    default:
      return MC_SCAN_PROGRESSIVE;
  }
}

const McFormat *
mc_captured_format (const McStreamFormat *output)
{
  return output->isp.backend ? output->isp.format : output->format;
}

McSize
mc_captured_size (const McStreamFormat *output)
{
  return output->isp.backend ? output->isp.size : output->size;
}

static gboolean
allows_color (const McRequest *request, const McStreamFormat *output)
{
  if (!request->colors || !mc_format_has_colorimetry (output->format))
    return TRUE;

  MC_FOREACH_VALUE (McColor, color, request->colors) {
    if (mc_colors_look_alike (
            *color, mc_color_resolve (output->pix.color, output->format)))
      return TRUE;
  }
  return FALSE;
}

const gchar *
mc_request_objection (const McRequest *request, const McStreamFormat *output)
{
  if (!request->formats.has[mc_format_index (output->format)])
    return "format";
  if (!mc_size_range_contains (&request->size, output->size))
    return "size";
  if (!mc_fraction_range_contains (&request->rate, output->rate))
    return "framerate";
  if (!mc_fraction_range_contains (
          &request->pixel_aspect, output->pixel_aspect))
    return "pixel-aspect-ratio";
  if (!(request->scans & mc_scan_of_field (output->pix.field)))
    return "interlace-mode";
  return allows_color (request, output) ? NULL : "colorimetry";
}

static void
alternative_clear (gpointer data)
{
  g_clear_pointer (&((McRequest *) data)->colors, g_array_unref);
}

McStreamRequest *
mc_stream_request_new (const McOptions *options, const gchar *name)
{
  McStreamRequest *request = g_new (McStreamRequest, 1);

  *request = (McStreamRequest){ mc_options_copy (options),
    g_array_new (FALSE, FALSE, sizeof (McRequest)), g_strdup (name), NULL };
  g_array_set_clear_func (request->alternatives, alternative_clear);
  return request;
}

void
mc_stream_request_free (McStreamRequest *request)
{
  mc_options_clear (&request->options);
  g_array_unref (request->alternatives);
  g_free (request->name);
  g_free (request->camera_id);
  g_free (request);
}

void
mc_stream_request_add (McStreamRequest *request, const McRequest *alternative)
{
  if (alternative->colors)
    g_array_ref (alternative->colors);
  g_array_append_vals (request->alternatives, alternative, 1);
}

gboolean
mc_stream_request_allows (
    const McStreamRequest *request, const McStreamFormat *output)
{
  MC_FOREACH_VALUE (McRequest, alternative, request->alternatives) {
    if (!mc_request_objection (alternative, output))
      return TRUE;
  }
  return FALSE;
}
