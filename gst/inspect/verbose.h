/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where the log of ext/ goes: to standard error, and into a report. */
#pragma once

#include <glib.h>

void verbose_print_all (void);

void verbose_start_recording (void);
/* The caller's: the INFO lines since, and the lines of all levels that lead up
 * to the first failure and to the end. */
gchar *verbose_stop_recording (void);
