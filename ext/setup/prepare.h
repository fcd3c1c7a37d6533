/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The settings that change what a camera offers, and so come before probing:
 * the EDID, the input's timings or standard, and controls such as flips. */
#pragma once

#include "write/controlwrite.h"
#include "format/options.h"

/* An EDID stays if there is no signal yet. Text is appended to warnings. */
gboolean mc_prepare_input (const McCamera *camera, const McOptions *options,
    McSnapshot *snapshot, GPtrArray *warnings, GError **error);

/* Each returns whether it changed anything. The second puts the controls that
 * the options do not name back to their defaults, and saves them in undo as
 * well. */
gboolean mc_prepare_layout (
    const McCamera *camera, const McOptions *options, McSnapshot *snapshot);
gboolean mc_prepare_default_layout (const McCamera *camera,
    const McOptions *options, McSnapshot *snapshot, McSnapshot *undo);
