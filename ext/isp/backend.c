/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses among what a back end can make. */
#include "backend.h"

gboolean
mc_isp_is_software (const McIspBackend *backend)
{
  return backend && !backend->is_hardware;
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
