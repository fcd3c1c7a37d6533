/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that has been learnt of one camera under one set of options. Probing uses
 * only TRY states, and changes nothing on the device. */
#pragma once

#include "conversion.h"
#include "format/request.h"
#include "usage.h"
#include "source.h"
#include "rates.h"

typedef struct
{
  const McCamera *camera; /* borrowed */
  McOptions options;
  McSignal signal; /* that an input must be set to */
  GError *no_signal; /* then signal is what it is set to now */
  GError *conflict; /* why a pipeline was dropped */
  GPtrArray *pipelines; /* McPipeline, shortest first */
  const McEntity *named_node; /* the video node that device names, or NULL */
  McAnswers *answers;

  /*< private >*/
  GError *obstacle; /* why a route is no pipeline */
  McSensorMode forced;
  GHashTable *sources;
  GArray *measured;
  McRateFacts *rate_facts;
  GHashTable *examined;
  GByteArray *fingerprint;
} McProbe;

/* The caller's. With a NULL usage, other streams are disregarded. */
McProbe *mc_probe_new (const McCamera *camera, const McOptions *options,
    const McUsage *usage, GError **error);
void mc_probe_free (McProbe *probe);

/* The two halves of mc_probe_new (). The first gives the caller McRoute, the
 * shortest first. */
GPtrArray *mc_probe_list_routes (
    const McCamera *camera, const McOptions *options, GError **error);
McProbe *mc_probe_new_for_routes (const McCamera *camera,
    const McOptions *options, const GPtrArray *routes, const McUsage *usage,
    GError **error);

/* Whether video can pass by a route of the camera, sampled or not. */
gboolean mc_probe_passes (const McProbe *probe, const McRoute *route);

/* Whether a new probe would learn the same. */
gboolean mc_probe_is_current (
    const McProbe *probe, const McOptions *options, const McUsage *usage);
/* It belongs to the probe. Also enters the pipeline. */
McSource *mc_probe_source (McProbe *probe, const McPipeline *pipeline);

/* The largest that a pipeline's node stores, or 0x0 where there is no other to
 * choose. */
McSize mc_probe_largest_frame (
    const McProbe *probe, const McPipeline *pipeline);

/* Whether the conversion brings the sensor's own samples to the node, for an
 * ISP to develop. */
gboolean mc_probe_captures_raw (
    McProbe *probe, const McConversion *conversion, const McNodeFormat *stored);

/* For when the camera may have been written to since its rates were read. */
void mc_probe_forget_timing (McProbe *probe);
/* From what setting the mode has shown, if it has been set. */
McRates mc_probe_rates (
    const McProbe *probe, const McPipeline *pipeline, const McBusFormat *mode);
/* Keeps what setting a mode has shown: its rates by blanking, or zeros if that
 * does not time it. FALSE if this is no news. */
gboolean mc_probe_note_rates (McProbe *probe, const McPipeline *pipeline,
    const McBusFormat *mode, McFractionRange reachable);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McProbe, mc_probe_free)
