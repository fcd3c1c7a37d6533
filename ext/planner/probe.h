/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that has been learnt of one camera under one set of options. Probing uses
 * only TRY states, and changes nothing on the device. */
#pragma once

#include "chain.h"
#include "options.h"
#include "usage.h"

typedef struct
{
  const McCamera *camera; /* borrowed */
  McOptions options;
  McSignal signal; /* that an input must be set to */
  GError *no_signal; /* then signal is what it is set to now */
  GError *conflict; /* why a path was dropped */
  GPtrArray *paths; /* McPath, shortest first */
  McAnswers *answers;

  /*< private >*/
  McPin pin;
  GHashTable *sources;
  GByteArray *fingerprint;
} McProbe;

/* With a NULL usage, other streams are disregarded. */
McProbe *mc_probe_new (const McCamera *camera, const McOptions *options,
    const McUsage *usage, GError **error);
void mc_probe_free (McProbe *probe);

/* Whether a new probe would learn the same. */
gboolean mc_probe_is_current (
    const McProbe *probe, const McOptions *options, const McUsage *usage);
/* Also enters the path. */
McSource *mc_probe_source (McProbe *probe, const McPath *path);

/* The node that stands for the camera: its subdev, or its driving node. */
McEntity *mc_camera_front (const McCamera *camera);
/* What the camera's input should be set to. kind is MC_SIGNAL_NONE for a
 * sensor. On failure, signal is what the input is set to now. */
gboolean mc_camera_detect (
    const McCamera *camera, guint64 standard, McSignal *signal, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McProbe, mc_probe_free)
