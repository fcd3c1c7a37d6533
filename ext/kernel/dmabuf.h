/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DMABUFs of our own, from a DMA heap or from udmabuf. */
#pragma once

#include "base/types.h"

gboolean mc_dmabuf_is_available (void);
/* The caller's descriptor, or -1. */
gint mc_dmabuf_allocate (gsize size);
