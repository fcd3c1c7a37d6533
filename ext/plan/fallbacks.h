/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is given up, and in which order, when no plan meets a request. */
#pragma once

#include "isp/backend.h"

/* The routes that are tried in the ACTIVE state, in place of TRY. */
typedef enum
{
  MC_ACTIVE_NONE,
  MC_ACTIVE_DOUBTFUL, /* those that may do more than TRY has shown */
  MC_ACTIVE_ALL,
} McActiveRoutes;

/* What develops the frames after the node. */
typedef enum
{
  MC_FALLBACK_NO_ISP,
  MC_FALLBACK_HARDWARE_ISP,
  MC_FALLBACK_SOFTWARE_ISP,
} McFallbackIsp;

typedef struct
{
  const gchar *description;
  guint least_refusals; /* of STREAMON, before it is tried */
  gboolean is_shared; /* with the streams that wait for the same camera */
  McActiveRoutes active;
  gboolean resets_layout; /* the flips that the user has not named */
  gboolean ignores_crop;
  McFallbackIsp isp;
} McFallback;

/* The row after one, or the first for NULL, that the options leave in play.
 * NULL after the last. */
const McFallback *mc_fallback_next (
    const McFallback *after, const McOptions *options);
/* The same among the rows that write nothing and give nothing up. */
const McFallback *mc_fallback_next_plain (
    const McFallback *after, const McOptions *options);
/* The back end that follows the node in its plans, or NULL. */
const McIspBackend *mc_fallback_isp (
    const McFallback *fallback, const McOptions *options);
