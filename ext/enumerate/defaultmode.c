/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the mode that free caps would give. */
#include "defaultmode.h"

#include <string.h>

#include "modes.h"
#include "plan/search.h"

/* 0 if the mode does not hold the output; more if it lists the rate too. */
static guint
rate_match (const McMode *mode, const McStreamFormat *output)
{
  if (mode->format != output->format || mode->is_unusual ||
      mode->isp != output->isp.backend ||
      mc_scan_of_field (mode->field) != mc_scan_of_field (output->pix.field) ||
      !mc_size_range_contains (&mode->size, output->size))
    return 0;

  MC_FOREACH_VALUE (McFractionRange, range, mode->rates) {
    if (mc_fraction_range_contains (range, output->rate))
      return 2;
  }
  return 1;
}

GArray *
mc_modes_list_default_first (McProbe *probe)
{
  g_autoptr (McStreamRequest) request =
      mc_stream_request_new (&probe->options, NULL);
  GArray *modes = mc_modes_list (probe);
  McRequest anything = mc_request_anything ();
  g_autoptr (McSearch) search = NULL;
  g_autoptr (McPlan) plan = NULL;
  McMode *best = NULL, first;

  mc_stream_request_add (request, &anything);
  search =
      mc_search_new (probe, request, (McSearchTerms){ .can_measure = TRUE });
  if (modes->len == 0 || !(plan = mc_search_next (search)))
    return modes;

  MC_FOREACH_VALUE (McMode, mode, modes) {
    if (rate_match (mode, &plan->output) >
        (best ? rate_match (best, &plan->output) : 0))
      best = mode;
  }
  if (!best)
    return modes;

  first = *best;
  first.default_size = plan->output.size;
  memmove (&g_array_index (modes, McMode, 1), modes->data,
      (gsize) ((gchar *) best - modes->data));
  g_array_index (modes, McMode, 0) = first;
  return modes;
}
