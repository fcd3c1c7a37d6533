/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Big graphs and long runs. */
#include "sim/crossbars.h"
#include "suite.h"

#define HEAP_SLACK 65536

typedef struct
{
  guint ioctls;
  gsize heap;
} Cost;

static Cost
start_on_crossbars (guint n_entities)
{
  Cost cost;
  Rig *rig;

  sample_crossbars (n_entities, 18);
  cost.heap = process_heap_bytes ();
  rig_skip (rig = rig_play ("camera=s0", VGA), 1);
  cost = (Cost){ sim_counts ().ioctls, process_heap_bytes () - cost.heap };
  rig_free (rig);
  sim_teardown ();
  sim_setup ();
  return cost;
}

/* Each camera has 4^18 routes. */
GST_START_TEST (ten_times_the_entities_cost_at_most_ten_times_as_much)
{
  Cost warm_up G_GNUC_UNUSED = start_on_crossbars (100),
               small = start_on_crossbars (100),
               large = start_on_crossbars (1000);

  g_print ("# 100 entities: %u ioctls, %zu bytes; 1000 entities: %u ioctls, "
           "%zu bytes\n",
      small.ioctls, small.heap, large.ioctls, large.heap);
  ck_assert (
      large.ioctls <= 10 * small.ioctls && large.heap <= 10 * small.heap);
}
GST_END_TEST

GST_START_TEST (past_a_limit_the_error_names_it)
{
  SimBoard *deep = sample_crossbars (288, 70);

  assert_fails (
      "camera=s0", NULL, GST_RESOURCE_ERROR_FAILED, "*limit of 64 entities*");
  sim_unplug (deep);
  sample_crossbars (8200, 2);
  assert_fails (
      "camera=s0", NULL, GST_RESOURCE_ERROR_FAILED, "*limit of 8192 entities*");
}
GST_END_TEST

GST_START_TEST (memory_and_descriptors_stay_flat_over_many_frames)
{
  guint frames = process_setting ("V4L2MC_SOAK_FRAMES", 50000), descriptors,
        inheritable = process_count_inheritable ();
  g_autoptr (Rig) rig = NULL;
  gsize heap;

  sample_isp ();
  rig = rig_play ("", VGA);
  /* The pool grows to what the sink holds at its slowest. */
  for (guint i = 0; i < 10; i++) {
    g_autoptr (GstSample) held = rig_pull (rig), also_held = rig_pull (rig);

    g_usleep (10 * G_TIME_SPAN_MILLISECOND);
  }
  heap = process_heap_bytes ();
  descriptors = process_count_descriptors ();
  rig_skip (rig, frames);

  g_print ("# %u frames: heap %+zd bytes, descriptors %+d\n", frames,
      (gssize) (process_heap_bytes () - heap),
      (gint) (process_count_descriptors () - descriptors));
  ck_assert (process_heap_bytes () < heap + HEAP_SLACK &&
      process_count_descriptors () <= descriptors);
  ck_assert_int_eq (process_count_inheritable (), inheritable);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, ten_times_the_entities_cost_at_most_ten_times_as_much);
  tcase_add_test (tests, past_a_limit_the_error_names_it);
  tcase_add_test (tests, memory_and_descriptors_stay_flat_over_many_frames);
}
