/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Odd drivers, each after a real one. What would go wrong on the hardware
 * counts as a mishap. */
#pragma once

#include "sim.h"

/* For blocks. */
extern const SimDriver sim_takes_any_size; /* camss: and programs none */
extern const SimDriver sim_mirrors_sensor; /* Rockchip's D-PHY */
extern const SimDriver sim_paces_cameras; /* max9286 */
/* Starts with one route, from its last sink pad to its second source pad. */
extern const SimDriver sim_routes_last_sink;

/* For sensors. */
extern const SimDriver sim_try_writes_through; /* Jetson */
extern const SimDriver sim_try_moves_blanking; /* ov8865 */
extern const SimDriver sim_divides_by_crop; /* ov5693; needs crops */
extern const SimDriver sim_crop_follows_format; /* alvium; needs a step */
extern const SimDriver sim_crop_only_reads; /* imx335 */
extern const SimDriver sim_echoes_interval; /* ov9650 */
/* Rockchip's bridge between two media devices, for the first sensor made. */
extern const SimDriver sim_relays_sensor;

/* For nodes. */
extern const SimDriver
    sim_refuses_crops; /* at STREAMON, as rcar-vin does some */
