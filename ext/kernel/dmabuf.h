/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DMABUFs of our own, from a DMA heap or from udmabuf. The CPU's view of them
 * is cached. */
#pragma once

#include "base/types.h"

typedef enum
{
  /* A device without an IOMMU takes no other, and the display and the codecs
     all share it. */
  MC_EXPORTER_CONTIGUOUS = 1 << 0,
  MC_EXPORTER_SYSTEM_HEAP = 1 << 1,
  MC_EXPORTER_UDMABUF = 1 << 2,
  MC_EXPORTER_SCATTERED = MC_EXPORTER_SYSTEM_HEAP | MC_EXPORTER_UDMABUF,
} McExporterKind;

typedef struct McExporter McExporter;

/* The first of those kinds that opens, in their order, or NULL. It is static.
 */
const McExporter *mc_exporter_find (guint kinds);
const gchar *mc_exporter_name (const McExporter *exporter);
/* The caller's descriptor, or -1. */
gint mc_exporter_allocate (const McExporter *exporter, gsize size);
gboolean mc_dmabuf_is_available (void);
