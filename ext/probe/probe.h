/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that has been learnt of one camera under one set of options. Probing uses
 * only TRY states, and changes nothing on the device. */
#pragma once

#include "conversion.h"
#include "graph/request.h"
#include "usage.h"
#include "origin.h"

typedef struct
{
  const McCamera *camera; /* borrowed */
  McOptions options;
  McSignal signal; /* that an input must be set to */
  GError *no_signal; /* then signal is what it is set to now */
  GError *conflict; /* why a pipeline was dropped */
  GPtrArray *pipelines; /* McPipeline, shortest first */
  McAnswers *answers;

  /*< private >*/
  McSensorMode forced;
  GHashTable *origins;
  GByteArray *fingerprint;
} McProbe;

/* The caller's. With a NULL usage, other streams are disregarded. */
McProbe *mc_probe_new (const McCamera *camera, const McOptions *options,
    const McUsage *usage, GError **error);
void mc_probe_free (McProbe *probe);

/* Whether a new probe would learn the same. */
gboolean mc_probe_is_current (
    const McProbe *probe, const McOptions *options, const McUsage *usage);
/* It belongs to the probe. Also enters the pipeline. */
McOrigin *mc_probe_origin (McProbe *probe, const McPipeline *pipeline);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McProbe, mc_probe_free)
