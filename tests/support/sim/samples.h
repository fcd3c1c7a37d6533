/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Boards that several suites use. Each comes plugged in. */
#pragma once

#include "sim.h"

typedef struct
{
  SimBoard *board;
  SimEntity *camera, *lens, *isp, *node;
} Sample;

/* "yuv", 640x480 and 1920x1080 in UYVY, wired to "capture", which node
 * describes. */
Sample sample_plain (SimSpec node);

/* "sensor", "block" and "capture" in a row. The node stores UYVY, YUYV and RGGB
 * unless it says otherwise. */
Sample sample_chain (SimSpec sensor, SimSpec block, SimSpec node);
#define SPEC(...) ((SimSpec){ __VA_ARGS__ })
#define PLAIN ((SimSpec){ 0 })

/* A chain whose sensor sends RGGB in 320x240 and 640x480, timed by blanking,
 * and has no ISP. */
Sample sample_raw (void);

/* "raw 1-0010", with a lens, and "other 2-0010", which is linked, behind "mux".
 * Then "isp", which crops, and two scalers to "main" and "preview". */
Sample sample_isp (void);

/* "left" and "right" share one link from "deserialiser" to "receiver", which
 * parts them again for "channel 0" and "channel 1". */
Sample sample_serdes (void);

/* "hdmi", which sees 1280x720 and is set to 640x480, wired to "capture". */
Sample sample_hdmi (void);

/* Registers the plugin that is linked in. */
void sample_register_plugin (void);
