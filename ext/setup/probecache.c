/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Probes again when the board has changed. */
#include "probecache.h"

#include "enumerate/defaultmode.h"
#include "moderates.h"

void
mc_probe_cache_drop_modes (McProbeCache *cache)
{
  g_clear_pointer (&cache->modes, g_array_unref);
}

void
mc_probe_cache_clear (McProbeCache *cache)
{
  mc_probe_cache_drop_modes (cache);
  g_clear_pointer (&cache->probe, mc_probe_free);
}

McProbe *
mc_probe_cache_update (McProbeCache *cache, const McOptions *options,
    const McUsage *usage, GError **error)
{
  if (cache->probe && mc_probe_is_current (cache->probe, options, usage))
    return cache->probe;

  mc_probe_cache_clear (cache);
  return cache->probe = mc_probe_new (cache->camera, options, usage, error);
}

const GArray *
mc_probe_cache_modes (McProbeCache *cache, const McOptions *options,
    McRateProof proof, gboolean keeps_probe, GError **error)
{
  g_autoptr (McProbe) fresh = NULL;

  if (!keeps_probe &&
      (!mc_board_refresh (cache->camera->board, error) ||
          !mc_probe_cache_update (cache, options, NULL, error)))
    return NULL;
  if (cache->modes && cache->proof >= proof)
    return cache->modes;
  if (keeps_probe &&
      !(fresh = mc_probe_new (cache->camera, options, NULL, error)))
    return NULL;

  if (!keeps_probe)
    mc_measure_rates (cache->probe, proof);
  mc_probe_cache_drop_modes (cache);
  cache->proof = proof;
  return cache->modes =
             mc_modes_list_default_first (fresh ? fresh : cache->probe);
}
