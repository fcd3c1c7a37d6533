/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hot-plug: tells when media, subdev or video nodes come, go or change their
 * permissions. It watches /dev itself, so it needs no udevd. */
#pragma once

#include "base/error.h"

typedef struct McWatch McWatch;

/* changed runs in a thread of the watch, once a burst of changes has ended. */
McWatch *mc_watch_new (
    void (*changed) (gpointer data), gpointer data, GError **error);
void mc_watch_free (McWatch *watch);
