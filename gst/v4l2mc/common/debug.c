/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Passes the log of ext/ to GST_DEBUG. */
#include "debug.h"

#include "base/log.h"

GST_DEBUG_CATEGORY (gst_v4l2mc_src_debug);

#ifndef GST_DISABLE_GST_DEBUG
static GstDebugCategory *categories[MC_N_LAYERS];

static const GstDebugLevel levels[] = { [MC_LOG_INFO] = GST_LEVEL_INFO,
  [MC_LOG_DEBUG] = GST_LEVEL_DEBUG,
  [MC_LOG_TRACE] = GST_LEVEL_TRACE };

static gboolean
wants (McLayer layer, McLogLevel level)
{
  return levels[level] <= gst_debug_category_get_threshold (categories[layer]);
}

static void
write_line (const McLogSite *site, const gchar *text)
{
  gst_debug_log_literal (categories[site->layer], levels[site->level],
      site->file, site->function, site->line, mc_log_object (), text);
}
#endif

void
gst_v4l2mc_debug_init (void)
{
#ifndef GST_DISABLE_GST_DEBUG
  static const McLogHook hook = { wants, write_line };
  static const gchar *const descriptions[MC_N_LAYERS] = {
    [MC_LAYER_KERNEL] = "Every ioctl on a camera's nodes",
    [MC_LAYER_GRAPH] = "Media devices and their cameras",
    [MC_LAYER_ALGORITHMS] = "Exposure, black level and white balance",
    [MC_LAYER_SENSOR] = "Who drives a sensor, and each write to it",
    [MC_LAYER_ISP] = "What the ISP is set up for",
    [MC_LAYER_PROBE] = "What each entity turns out to do",
    [MC_LAYER_PLAN] = "Plans, and why candidates lose",
    [MC_LAYER_DIAGNOSE] = "Why a set-up would not stream",
    [MC_LAYER_SETUP] = "What is written to the device",
  };

  GST_DEBUG_CATEGORY_INIT (
      gst_v4l2mc_src_debug, "v4l2mcsrc", 0, "Media-controller camera source");
  for (McLayer layer = 0; layer < MC_N_LAYERS; layer++) {
    g_autofree gchar *name =
        g_strconcat ("v4l2mc", mc_layer_name (layer), NULL);

    GST_DEBUG_CATEGORY_INIT (categories[layer], name, 0, descriptions[layer]);
  }
  mc_log_set_hook (&hook);
#endif
}
