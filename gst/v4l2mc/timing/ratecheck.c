/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the median of frame intervals. */
#include "ratecheck.h"

#include <stdlib.h>

#define TOLERANCE 0.15
/* A driver that is wrong by a factor of two is still found out. */
#define WAIT_PERIODS 2.5
/* Sensors start up unevenly. */
#define SETTLING_US G_TIME_SPAN_SECOND

static gint
compare_intervals (gconstpointer first, gconstpointer second)
{
  gint64 a = *(const gint64 *) first, b = *(const gint64 *) second;

  return (a > b) - (a < b);
}

gdouble
gst_v4l2mc_rate_check_add (
    GstV4l2McRateCheck *check, const McBuffer *facts, GstClockTime age)
{
  gint64 interval_us = facts->time_us - check->last_time_us, median_us;
  /* A frame that had to wait may follow some that the driver dropped uncounted.
   */
  gboolean is_next = facts->sequence - check->last_sequence <= 1 &&
      interval_us > 0 && (gint64) (age / GST_USECOND) < 2 * interval_us;
  gdouble share;

  if (!check->first_time_us)
    check->first_time_us = facts->time_us;
  check->last_time_us = facts->time_us;
  check->last_sequence = facts->sequence;
  if (check->has_objected || !GST_CLOCK_TIME_IS_VALID (check->duration) ||
      facts->time_us - check->first_time_us < SETTLING_US)
    return 0;

  if (!is_next ||
      (check->expects_waits &&
          (gdouble) interval_us * GST_USECOND >
              WAIT_PERIODS * (gdouble) check->duration)) {
    check->n_intervals = 0;
    return 0;
  }
  check->intervals_us[check->n_intervals++] = interval_us;
  if (check->n_intervals < GST_V4L2MC_RATE_WINDOW)
    return 0;

  check->n_intervals = 0;
  qsort (check->intervals_us, GST_V4L2MC_RATE_WINDOW, sizeof (gint64),
      compare_intervals);
  median_us = check->intervals_us[GST_V4L2MC_RATE_WINDOW / 2];
  share = (gdouble) check->duration / GST_USECOND / (gdouble) median_us;
  check->has_objected = ABS (share - 1) > TOLERANCE;
  return check->has_objected ? share : 0;
}
