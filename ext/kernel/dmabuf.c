/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries the kernel's exporters in turn. */
#include "dmabuf.h"

#include <linux/dma-heap.h>
#include <linux/udmabuf.h>
#include <sys/mman.h>
#include <unistd.h>

#include "system.h"

#define UDMABUF "udmabuf"

/* Contiguous memory comes first: an encoder without an IOMMU takes no other. */
static const gchar *const exporters[] = { "dma_heap/default_cma_region",
  "dma_heap/linux,cma", "dma_heap/reserved", "dma_heap/system", UDMABUF };

static gint
open_exporter (const gchar *name)
{
  g_autofree gchar *path = g_build_filename (mc_sys_root (), "dev", name, NULL);

  return mc_sys_device_number (path) ? mc_sys_open (path) : -1;
}

gboolean
mc_dmabuf_is_available (void)
{
  for (guint i = 0; i < G_N_ELEMENTS (exporters); i++) {
    gint fd = open_exporter (exporters[i]);

    if (fd >= 0) {
      mc_sys_close (fd);
      return TRUE;
    }
  }
  return FALSE;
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
mc_dmabuf_allocate (gsize size)
{
  gsize page = (gsize) sysconf (_SC_PAGESIZE);
  gint fd = -1;

  size = (size + page - 1) / page * page;
  for (guint i = 0; fd < 0 && i < G_N_ELEMENTS (exporters); i++) {
    gint exporter = open_exporter (exporters[i]);

    if (exporter < 0)
      continue;
    fd = g_str_equal (exporters[i], UDMABUF)
        ? allocate_from_memory (exporter, size)
        : allocate_from_heap (exporter, size);
    mc_sys_close (exporter);
  }
  return fd;
}
