/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tuning files: our own, and Raspberry Pi's. docs/tuning.md has the format. */
#pragma once

#include "tuning.h"

/* The caller's. The error names the file and the place in it. */
McTuning *mc_tuning_load (const gchar *path, GError **error);
/* Writes what calibration measures, all at once or not at all. camera_id may be
 * NULL. */
gboolean mc_tuning_save (const McTuning *tuning, const gchar *camera_id,
    const gchar *path, GError **error);
