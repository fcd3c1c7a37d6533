/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Undoes what editors, terminals, mail and forums do to pasted text. */
#pragma once

#include <glib.h>

/* Valid UTF-8 with the same line numbers, or NULL if the bytes are not text. */
gchar *decode_text (const guint8 *data, gsize size);
