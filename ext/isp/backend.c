/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses among what a back end can make. */
#include "backend.h"

#include <math.h>

#define MID_GREY 0.18

gboolean
mc_isp_is_software (const McIspBackend *backend)
{
  return backend && !backend->is_hardware;
}

McRegion
mc_rect_to_region (McRect rect, McSize frame)
{
  return (McRegion){ (gdouble) rect.left / frame.width,
    (gdouble) rect.top / frame.height, (gdouble) rect.width / frame.width,
    (gdouble) rect.height / frame.height };
}

gdouble
mc_isp_noise_at_mid_grey (const McIspParams *params, McChannel channel)
{
  gdouble gain = params->gains[channel];

  return sqrt (
      params->filters.noise * gain * (MID_GREY + gain * MC_READ_NOISE_LEVEL));
}

gboolean
mc_isp_list_sizes (
    const McIspBackend *backend, McSize window, McSizeRange *sizes)
{
  guint32 step = backend->dimension_step;

  *sizes =
      (McSizeRange){ { backend->least_dimension, backend->least_dimension },
        { window.width / step * step, window.height / step * step },
        { step, step } };
  return MIN (window.width, window.height) >= backend->least_dimension;
}

const McFormat *
mc_isp_choose_format (const McIspBackend *backend, const McRequest *request,
    const McFormat *input)
{
  const McFormat *best = NULL;

  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (!request->formats.has[mc_format_index (format)] ||
        !backend->makes (format))
      continue;
    /* A grey sensor has no use for colour. */
    if (!best ||
        (format->family == input->family && best->family != input->family))
      best = format;
  }
  return best;
}

McColor
mc_isp_choose_color (const McIspBackend *backend, const GArray *wanted,
    const McFormat *output, McSize size)
{
  McColor usual[MC_MAX_ISP_COLORS], color;

  backend->list_colors (output, size, usual);
  color = usual[0];
  for (guint i = wanted ? wanted->len : 0; i-- > 0;) {
    McColor choice = g_array_index (wanted, McColor, i);

    if (mc_colors_look_alike (choice, usual[0]))
      return usual[0];
    if (backend->makes_color (output, choice) &&
        mc_colors_look_alike (mc_color_resolve (choice, output), choice))
      color = choice;
  }
  return color;
}
