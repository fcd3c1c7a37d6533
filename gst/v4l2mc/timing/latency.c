/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raises the latency at once, and lowers it rarely: each change makes a sink
 * stutter. */
#include "latency.h"

#define REVIEW_FRAMES 200U
#define SLOW_FRAMES 10U

gboolean
gst_v4l2mc_latency_add (GstV4l2McLatency *latency, GstClockTime period,
    GstClockTime age, GstClockTime took)
{
  GstClockTime before = latency->reported, needed, wanted;

  latency->processing_time = latency->processing_time
      ? (3 * latency->processing_time + took) / 4
      : took;
  latency->n_slow = took > period ? latency->n_slow + 1 : 0;

  /* Behind the camera, the newest frame may have waited for a period, on top of
   * the one that it took to arrive. Else only downstream makes a frame wait,
   * and that is not ours to report. */
  needed = took + (took > period ? MAX (age, 2 * period) : MIN (age, period));
  /* Most applications ask only once, so there is room for a slower frame. */
  wanted = needed + MAX (took / 2, period / 4);
  latency->peak = MAX (latency->peak, wanted);
  if (needed > latency->reported)
    latency->reported = wanted;

  if (++latency->n_frames == REVIEW_FRAMES) {
    if (latency->peak < latency->reported * 2 / 3)
      latency->reported = MAX (latency->peak, latency->usual);
    latency->peak = latency->n_frames = 0;
  }
  return latency->reported != before;
}

gboolean
gst_v4l2mc_latency_is_behind (const GstV4l2McLatency *latency)
{
  return latency->n_slow >= SLOW_FRAMES;
}
