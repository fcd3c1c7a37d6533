/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text files in whatever encoding an editor has left them. */
#pragma once

#include <glib.h>

/* The caller's: UTF-16 and UTF-32 as UTF-8, and any other bytes as they are.
 * NULL if a wide encoding is broken. */
GString *mc_text_narrow (const guint8 *data, gsize size);
