/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour balance of v4l2mcisp, as properties and as GstColorBalance. */
#pragma once

#include <gst/video/colorbalance.h>

#include "common/property.h"

/* Their owner is a GstV4l2McIspSettings. */
extern const GstV4l2McProperty gst_v4l2mc_balance_properties[];

/* The caller's: a GstColorBalanceChannel for each property. */
GList *gst_v4l2mc_color_balance_channels_new (void);
/* Fills in all but list_channels. */
void gst_v4l2mc_color_balance_init (GstColorBalanceInterface *interface);
