/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a hardware ISP that reads raw frames from memory. */
#pragma once

#include "backend.h"

/* Its back end, which is static, or NULL if the system has none. */
const McIspBackend *mc_isp_find_hardware (void);
