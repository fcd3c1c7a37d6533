/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The back end of the Raspberry Pi 5's ISP, which works from memory to memory.
 */
#pragma once

#include "isp/backend.h"

/* What the system's can make, or NULL if it has none that libpisp knows. */
const McIspBackend *mc_pisp_find_backend (void);
