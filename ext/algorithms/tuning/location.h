/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where the tuning of a camera is kept, so that every application finds it. */
#pragma once

#include <glib.h>

/* The caller's: the path in the user's own folder. */
gchar *mc_tuning_user_path (const gchar *camera_id);
/* The caller's: that or one of the system's, if there is a file. Else NULL. */
gchar *mc_tuning_find_path (const gchar *camera_id);
