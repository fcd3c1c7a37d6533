/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raspberry Pi OS's camera drivers, as of its Linux 6.12. Each board comes
 * plugged in. */
#pragma once

#include "samples.h"

typedef enum
{
  PI_IMX708,
  PI_IMX477,
  PI_IMX219,
  PI_TC358743,
  PI_N_CAMERAS
} PiCamera;

/* unicam, with the nodes "unicam-image" and "unicam-embedded". */
Sample sample_pi4 (PiCamera camera);
/* unicam's other mode, in which all goes through the video node. */
Sample sample_pi4_node_driven (PiCamera camera);
/* rp1-cfe: "csi2", "pisp-fe" and their nodes, with no link on. */
Sample sample_pi5 (PiCamera camera);
/* The same, with the links that libcamera leaves on. */
Sample sample_pi5_after_libcamera (PiCamera camera);

extern const SimDriver sim_unicam;
