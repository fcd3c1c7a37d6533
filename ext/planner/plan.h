/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One way to meet one request. */
#pragma once

#include "source.h"
#include "formats.h"

typedef struct
{
  const McPath *path; /* belongs to the probe */
  McPicture picture;
  McBusFormat formats[MC_MAX_HOPS]; /* on each leg's source pad */
  GArray *steps; /* McStep, along the path: neither links nor branches */

  /* What it delivers. Applying the plan brings pix and rate up to date. */
  const McFormat *format;
  McSize size; /* of a whole frame */
  McPixFormat pix;
  McFraction pixel_aspect, rate;
  McSignal signal;
} McPlan;

void mc_plan_free (McPlan *plan);

/* All the steps that set up these plans of one camera side by side: links,
 * routing, each plan, and the branches that the kernel validates with them.
 *
 * No link can be enabled once the camera streams. With twins, a branch that
 * mirrors the plan's own tail is therefore left ready for a later stream. */
GArray *mc_plans_sequence (const GPtrArray *plans, gboolean twins);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McPlan, mc_plan_free)
