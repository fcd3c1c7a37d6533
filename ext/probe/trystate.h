/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether a camera's TRY state can be used, without harm. */
#pragma once

#include "graph/board.h"
#include "kernel/subdev.h"

typedef enum
{
  MC_TRY_ANSWERED, /* answers TRY */
  MC_TRY_IGNORED, /* has formats but TRY tells nothing, so plans assume */
  MC_TRY_BUSY, /* refuses TRY while it streams */
  MC_TRY_NO_FORMATS, /* has no node or no formats: video passes unchanged */
} McTrySupport;

/* Must come before any other TRY on the camera's source pad. */
McTrySupport mc_try_state_examine (
    McBoard *board, McEntity *camera, McPort source);
