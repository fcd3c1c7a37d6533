/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A board's state as media-ctl -p prints it, which is what --from reads. */
#pragma once

#include "diagnose/state.h"

/* Appends to text. The serial number is left blank. */
void topology_append (GString *text, const McState *state);
