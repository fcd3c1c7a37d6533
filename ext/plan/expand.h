/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns one camera mode into plans, by trying it along its pipeline. */
#pragma once

#include "candidates.h"

typedef struct
{
  const gchar *obstacle; /* static: why no plan came of it, or NULL */
  McScore best; /* of those that did */
} McExpanded;

/* Adds the plans to the queue. */
McExpanded mc_candidate_expand (McCandidates *queue, const McCandidate *mode);
