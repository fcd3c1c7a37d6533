/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An ISP that takes longer than a frame. Its output is slow to map, which
 * counts as its time. */
#include "sim/light.h"
#include "suite.h"

#define PERIOD_US 40000
#define FRAMES 30U

typedef GstAllocator SlowAllocator;
typedef GstAllocatorClass SlowAllocatorClass;
static GType slow_allocator_get_type (void);
G_DEFINE_TYPE (SlowAllocator, slow_allocator, GST_TYPE_ALLOCATOR)

static gulong delay_us;

static GstMemory *
slow_alloc (GstAllocator *allocator, gsize size, GstAllocationParams *params)
{
  GstMemory *memory = g_malloc0 (sizeof *memory + size);

  gst_memory_init (memory, 0, allocator, NULL, size, 0, 0, size);
  return memory;
}

static gpointer
slow_map (GstMemory *memory, gsize size, GstMapFlags flags)
{
  g_usleep (delay_us);
  return memory + 1;
}

static void
slow_unmap (GstMemory *memory)
{
}

static void
slow_free (GstAllocator *allocator, GstMemory *memory)
{
  g_free (memory);
}

static void
slow_allocator_init (SlowAllocator *allocator)
{
  allocator->mem_type = "slow";
  allocator->mem_map = slow_map;
  allocator->mem_unmap = slow_unmap;
}

static void
slow_allocator_class_init (SlowAllocatorClass *class)
{
  class->alloc = slow_alloc;
  class->free = slow_free;
}

static GstBufferPool *
slow_pool_new (void)
{
  g_autoptr (GstAllocator) allocator =
      gst_object_ref_sink (g_object_new (slow_allocator_get_type (), NULL));
  GstBufferPool *pool = gst_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_allocator (config, allocator, NULL);
  gst_buffer_pool_set_config (pool, config);
  return pool;
}

static GstClockTime
latency_of (GstElement *source)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime least = 0;

  gst_pad_query (source->srcpads->data, query);
  gst_query_parse_latency (query, NULL, &least, NULL);
  return least;
}

static GstPadProbeReturn
count_late (GstPad *pad, GstPadProbeInfo *info, gpointer n_late)
{
  GstClockTime age =
      gst_element_get_current_running_time (GST_PAD_PARENT (pad)) -
      GST_BUFFER_PTS (info->data);

  if (age > latency_of (GST_PAD_PARENT (pad)))
    g_atomic_int_inc ((gint *) n_late);
  return GST_PAD_PROBE_OK;
}

/* At eight periods, the driver runs out of buffers in each frame. */
GST_START_TEST (a_slow_isp_costs_frames_and_not_freshness)
{
  g_autoptr (Rig) rig = rig_new (
      "", "video/x-raw,format=GRAY8,width=320,height=240,framerate=25/1");
  g_autoptr (GstStructure) stats = NULL, isp = NULL;
  guint64 shown = 0, dropped = 0;
  gint n_late = 0;

  delay_us = (gulong) (__i__ ? 8 : 3) * PERIOD_US;
  sim_add_light (
      sample_raw ().camera, (SimLight){ 0.2, 2, 1, 16, 255, 16, 16 });
  rig->pool = slow_pool_new ();
  /* As a video sink, in an application that never asks for the latency again.
   */
  g_object_set (rig->sink, "sync", TRUE, "async", TRUE, "max-lateness",
      (gint64) 5 * GST_MSECOND, NULL);
  gst_pad_add_probe (rig->src->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
      count_late, &n_late, NULL);
  rig_set_state (rig, GST_STATE_PLAYING);
  rig_skip (rig, __i__ ? FRAMES / 2 : FRAMES);

  g_object_get (rig->sink, "stats", &stats, NULL);
  gst_structure_get (stats, "rendered", G_TYPE_UINT64, &shown, "dropped",
      G_TYPE_UINT64, &dropped, NULL);
  g_print ("# developing takes %lu periods: %" G_GUINT64_FORMAT
           " shown, %" G_GUINT64_FORMAT
           " dropped, %d older than the latency of %.1f periods\n",
      delay_us / PERIOD_US, shown, dropped, g_atomic_int_get (&n_late),
      (gdouble) latency_of (rig->src) / GST_USECOND / PERIOD_US);
  /* These leave room for a busy machine. A queue that is worked off misses each
   * by far. */
  ck_assert (dropped < shown / 2 && g_atomic_int_get (&n_late) < 4);
  ck_assert (latency_of (rig->src) <
      (GstClockTime) (3 * delay_us + 250000) * GST_USECOND);
  ck_assert_int_eq (g_atomic_int_get (&rig->pace_warnings), 1);
  g_object_get (rig->src, "isp-stats", &isp, NULL);
  ck_assert_str_eq (gst_structure_get_string (isp, "denoise"), "off");
  rig_set_state (rig, GST_STATE_NULL);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, a_slow_isp_costs_frames_and_not_freshness, 0, 2);
}
