/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The software ISP's time beside its peers', in turn in one run.
 *
 * usage: bench-isp [PEER...]
 * PEER is a command that times libcamera's CPU debayer. It is given a packed
 * 10-bit frame's path, its width and height, 1 and a number of frames, and
 * prints "median MILLISECONDS". */
#include <glib/gstdio.h>
#include <gst/check/gstharness.h>
#include <time.h>

#include "median.h"

#define FRAMES 12
#define PACKED "video/x-bayer,format=rggb10p,framerate=30/1"
#define NO_STAGES "denoise=off sharpness=0 lens-shading=0"
#define ONE_THREAD "v4l2mcisp n-threads=1 " NO_STAGES
#define TUNED \
  "v4l2mcisp n-threads=1 tuning-file=\"" SAMPLES "/version-1.json\" "
#define TO_NV12(line) \
  { \
    line, PACKED, "video/x-raw,format=NV12", 1920, 1080, \
        CLOCK_PROCESS_CPUTIME_ID \
  }

typedef struct
{
  const gchar *line, *in, *out;
  guint width, height;
  clockid_t clock;
  GstHarness *harness;
  GstBuffer *frames[4];
} Run;

static gchar **peer;

static gdouble
milliseconds (clockid_t clock)
{
  struct timespec now;

  clock_gettime (clock, &now);
  return (gdouble) now.tv_sec * 1e3 + (gdouble) now.tv_nsec / 1e6;
}

static GstBuffer *
noise_new (gsize size)
{
  guint8 *bytes = g_malloc (size);

  for (gsize i = 0; i < size; i++)
    bytes[i] = (guint8) (40 + i / 40 % 120 + g_random_int () % 16);
  return gst_buffer_new_wrapped (bytes, size);
}

static void
push_frames (Run *run, guint count)
{
  for (guint i = 0; i < count; i++)
    gst_buffer_unref (gst_harness_push_and_pull (run->harness,
        gst_buffer_ref (run->frames[i % G_N_ELEMENTS (run->frames)])));
}

static void
start (Run *run)
{
  g_autofree gchar *in = g_strdup_printf (
      "%s,width=%u,height=%u", run->in, run->width, run->height);

  for (guint i = 0; i < G_N_ELEMENTS (run->frames); i++)
    run->frames[i] = noise_new ((gsize) run->width * run->height * 5 / 4);
  run->harness = gst_harness_new_parse (run->line);
  /* So that no stage is given up. */
  gst_harness_set_live (run->harness, FALSE);
  gst_harness_set_caps_str (run->harness, in, run->out);
  push_frames (run, 2);
}

static gdouble
time_peer (const Run *run)
{
  g_autofree gchar *path = NULL, *said = NULL,
                   *command = g_strjoinv (" ", peer), *line = NULL;
  GstMapInfo map;

  g_close (g_file_open_tmp (NULL, &path, NULL), NULL);
  gst_buffer_map (run->frames[0], &map, GST_MAP_READ);
  g_file_set_contents (path, (gchar *) map.data, (gssize) map.size, NULL);
  gst_buffer_unmap (run->frames[0], &map);
  line = g_strdup_printf (
      "%s '%s' %u %u 1 %u", command, path, run->width, run->height, FRAMES);
  if (!g_spawn_command_line_sync (line, &said, NULL, NULL, NULL) ||
      !strstr (said, "median "))
    g_error ("%s does not tell its median", line);
  g_unlink (path);
  return g_ascii_strtod (strstr (said, "median ") + strlen ("median "), NULL);
}

/* For a megapixel. */
static gdouble
time_frames (Run *run)
{
  gdouble before = milliseconds (run->clock);

  push_frames (run, FRAMES);
  return (milliseconds (run->clock) - before) / FRAMES * 1e6 / run->width /
      run->height;
}

/* A NULL other is the peer. */
static void
compare (const gchar *title, Run *own, Run *other)
{
  gdouble ratios[ROUNDS], times[ROUNDS], middle;

  if (!other && !*peer) {
    g_print ("| %s | not measured | |\n", title);
    return;
  }
  for (guint i = 0; i < ROUNDS; i++) {
    times[i] = time_frames (own);
    ratios[i] = times[i] /
        (other ? time_frames (other)
               : time_peer (own) * 1e6 / own->width / own->height);
  }
  middle = median (ratios);
  g_print ("| %s | %.2f (%.2f to %.2f) | %.2f |\n", title, middle, ratios[0],
      ratios[ROUNDS - 1], median (times) * own->width * own->height / 1e6);
}

int
main (int argc, char **argv)
{
  enum
  {
    BGRX,
    NV12,
    STOCK,
    SCALED,
    BINNED,
    LARGE,
    ONE,
    TWO,
    ALL,
    LEARNING,
    SPATIAL,
    SHARPENED,
    SHADED,
    N_RUNS
  };
  Run runs[N_RUNS] = {
    [BGRX] = { ONE_THREAD, PACKED, "video/x-raw,format=BGRx", 1920, 1080,
        CLOCK_PROCESS_CPUTIME_ID },
    [NV12] = { ONE_THREAD, PACKED, "video/x-raw,format=NV12", 1920, 1080,
        CLOCK_PROCESS_CPUTIME_ID },
    [STOCK] = { "bayer2rgb ! videoconvert n-threads=1",
        "video/x-bayer,format=rggb,framerate=30/1", "video/x-raw,format=NV12",
        1920, 1080, CLOCK_PROCESS_CPUTIME_ID },
    [SCALED] = { ONE_THREAD, PACKED,
        "video/x-raw,format=BGRx,width=1280,height=720", 1920, 1080,
        CLOCK_PROCESS_CPUTIME_ID },
    [BINNED] = { ONE_THREAD, PACKED,
        "video/x-raw,format=BGRx,width=960,height=540", 1920, 1080,
        CLOCK_PROCESS_CPUTIME_ID },
    [LARGE] = { ONE_THREAD, PACKED, "video/x-raw,format=BGRx", 3280, 2464,
        CLOCK_PROCESS_CPUTIME_ID },
    [ONE] = { ONE_THREAD, PACKED, "video/x-raw,format=BGRx", 1920, 1080,
        CLOCK_MONOTONIC },
    [TWO] = { "v4l2mcisp n-threads=2 " NO_STAGES, PACKED,
        "video/x-raw,format=BGRx", 1920, 1080, CLOCK_MONOTONIC },
    [ALL] = TO_NV12 (TUNED),
    [LEARNING] = TO_NV12 ("v4l2mcisp n-threads=1"),
    [SPATIAL] = TO_NV12 (TUNED "denoise=spatial"),
    [SHARPENED] = TO_NV12 (TUNED "denoise=off"),
    [SHADED] = TO_NV12 (TUNED "denoise=off sharpness=0"),
  };

  gst_init (&argc, &argv);
  peer = argv + 1;
  for (guint i = 0; i < N_RUNS; i++)
    start (&runs[i]);

  g_print ("\n| 1920x1080, packed 10 bits, one thread | Ratio | Our ms a frame "
           "|\n|---|---|---|\n");
  compare ("CPU to BGRx, against libcamera with a matrix", &runs[BGRX], NULL);
  compare ("CPU to NV12, against 8 bits by bayer2rgb and videoconvert",
      &runs[NV12], &runs[STOCK]);
  compare ("The same with shading", &runs[SHADED], &runs[STOCK]);
  compare ("And with sharpening", &runs[SHARPENED], &runs[STOCK]);
  compare ("And with hot pixels and spatial denoising", &runs[SPATIAL],
      &runs[STOCK]);
  compare ("And with temporal denoising: all stages", &runs[ALL], &runs[STOCK]);
  compare ("By default, with no tuning", &runs[LEARNING], &runs[STOCK]);
  compare (
      "CPU with scaling to 1280x720, against none", &runs[SCALED], &runs[BGRX]);
  compare (
      "CPU with binning to 960x540, against none", &runs[BINNED], &runs[BGRX]);
  compare (
      "CPU a pixel at 3280x2464, against 1920x1080", &runs[LARGE], &runs[BGRX]);
  compare ("Wall time on two threads, against one", &runs[TWO], &runs[ONE]);
  return 0;
}
