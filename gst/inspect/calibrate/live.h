/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures a camera that looks at white paper. */
#pragma once

#include "algorithms/tuning/tuning.h"
#include "graph/camera.h"

/* It leaves the controls as it last set them. */
gboolean calibrate_live (
    const McCamera *camera, McTuning *tuning, GError **error);
