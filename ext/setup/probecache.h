/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps a camera's probe, and its modes, for as long as they are current. */
#pragma once

#include "probe/probe.h"

/* It owns all but the camera. */
typedef struct
{
  const McCamera *camera;
  McProbe *probe; /* or NULL */
  GArray *modes; /* or NULL */
  McRateProof proof; /* of the modes */
} McProbeCache;

/* Borrowed, until the next call that changes the cache. usage may be NULL. */
McProbe *mc_probe_cache_update (McProbeCache *cache, const McOptions *options,
    const McUsage *usage, GError **error);
/* Borrowed likewise: McMode. While a plan points
 * into the probe, keeps_probe must be set. */
const GArray *mc_probe_cache_modes (McProbeCache *cache,
    const McOptions *options, McRateProof proof, gboolean keeps_probe,
    GError **error);
void mc_probe_cache_drop_modes (McProbeCache *cache);
void mc_probe_cache_clear (McProbeCache *cache);
