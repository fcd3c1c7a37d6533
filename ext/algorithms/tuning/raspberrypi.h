/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tuning files of Raspberry Pi's libcamera pipelines. */
#pragma once

#include "json.h"
#include "tuning.h"

/* FALSE if the file has none of their algorithms that we read. */
gboolean mc_tuning_read_raspberry_pi (
    const McJsonValue *root, McTuning *tuning);
