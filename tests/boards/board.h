/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The suites that run in the lab's guest, on the plugin as it is shipped. */
#pragma once

#include "rig/process.h"
#include "rig/rig.h"

#define VGA "video/x-raw,width=640,height=480"

/* The standard output of a shell command, which must succeed. */
gchar *board_shell (const gchar *command);
void board_run (const gchar *command);

/* Each adds those of its tests that suit the board. */
void add_vimc_tests (TCase *tests, const gchar *board);
void add_sensor_tests (TCase *tests, const gchar *board);
void add_input_tests (TCase *tests, const gchar *board);
void add_light_tests (TCase *tests, const gchar *board);
void add_lens_tests (TCase *tests, const gchar *board);
void add_settling (TCase *tests, const gchar *board);
void add_sweep (TCase *tests, const gchar *board);
