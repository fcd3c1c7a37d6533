/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the kernel's exporters, and allocates from them. */
#include "dmabuf.h"

#include <linux/dma-heap.h>
#include <linux/udmabuf.h>
#include <sys/mman.h>
#include <unistd.h>

#include "system.h"

struct McExporter
{
  const gchar *name; /* under /dev */
  McExporterKind kind;
};

/* Raspberry Pi OS points vidbuf_cached at the heap that the board's devices can
 * import. */
static const McExporter exporters[] = {
  { "dma_heap/vidbuf_cached", MC_EXPORTER_CONTIGUOUS },
  { "dma_heap/default_cma_region", MC_EXPORTER_CONTIGUOUS },
  { "dma_heap/linux,cma", MC_EXPORTER_CONTIGUOUS },
  { "dma_heap/reserved", MC_EXPORTER_CONTIGUOUS },
  { "dma_heap/system", MC_EXPORTER_SYSTEM_HEAP },
  { "udmabuf", MC_EXPORTER_UDMABUF },
};

static gint
open_exporter (const gchar *name)
{
  g_autofree gchar *path = g_build_filename (mc_sys_root (), "dev", name, NULL);

  return mc_sys_device_number (path) ? mc_sys_open (path) : -1;
}

const McExporter *
mc_exporter_find (guint kinds)
{
  for (guint i = 0; i < G_N_ELEMENTS (exporters); i++) {
    gint fd =
        exporters[i].kind & kinds ? open_exporter (exporters[i].name) : -1;

    if (fd >= 0) {
      mc_sys_close (fd);
      return &exporters[i];
    }
  }
  return NULL;
}

const gchar *
mc_exporter_name (const McExporter *exporter)
{
  return exporter->name;
}

gboolean
mc_dmabuf_is_available (void)
{
  return mc_exporter_find (MC_EXPORTER_CONTIGUOUS | MC_EXPORTER_SCATTERED) !=
      NULL;
}

static gint
allocate_from_heap (gint heap, gsize size)
{
  struct dma_heap_allocation_data call = { .len = size,
    .fd_flags = O_RDWR | O_CLOEXEC };

  return mc_sys_ioctl (heap, DMA_HEAP_IOCTL_ALLOC, &call) ? -1 : (gint) call.fd;
}

static gint
allocate_from_memory (gint udmabuf, gsize size)
{
  gint memory = memfd_create ("v4l2mc", MFD_CLOEXEC | MFD_ALLOW_SEALING),
       fd = -1;
  struct udmabuf_create call = {
    .memfd = (guint32) memory, .flags = UDMABUF_FLAGS_CLOEXEC, .size = size
  };

  if (memory < 0)
    return -1;
  if (!ftruncate (memory, (off_t) size) &&
      !fcntl (memory, F_ADD_SEALS, F_SEAL_SHRINK))
    fd = mc_sys_ioctl (udmabuf, UDMABUF_CREATE, &call);
  close (memory);
  return fd;
}

gint
mc_exporter_allocate (const McExporter *exporter, gsize size)
{
  gsize page = (gsize) sysconf (_SC_PAGESIZE);
  gint device = open_exporter (exporter->name), fd;

  if (device < 0)
    return -1;
  size = (size + page - 1) / page * page;
  fd = exporter->kind == MC_EXPORTER_UDMABUF
      ? allocate_from_memory (device, size)
      : allocate_from_heap (device, size);
  mc_sys_close (device);
  return fd;
}
