/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What frames of white paper tell of a camera. */
#pragma once

#include "tuning.h"

/* Fills in the black level, the noise and the shading. frames holds
 * McStatistics of one view, at several exposures. Fails unless that view is
 * flat. exposures has the time of each frame, in any unit, or is NULL. */
gboolean mc_flat_field_measure (const GArray *frames, const gdouble *exposures,
    McTuning *tuning, GError **error);
/* As in McIspFilters. */
gdouble mc_flat_field_noise (const McStatistics *frame, gdouble black);
/* Whether it is usable: neither clipped nor unwritten. */
gboolean mc_flat_field_is_usable (const McStatistics *frame);
