/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each unpack kernel's speed, as a multiple of memcpy's on the same output. */
#include <glib.h>
#include <string.h>

#include "median.h"
#include "isp/cpu/unpack/unpack.h"

#define REPEATS 8

typedef struct
{
  gsize width, height;
  guint8 *in, *out, *original;
} Frame;

static gdouble
time_frames (
    const Frame *frame, const UnpackKernel *kernel, const UnpackJob *job)
{
  gsize in_stride = (unpack_row_bytes (job, frame->width) + 31) / 32 * 32,
        out_stride = frame->width * (job->out_depth > 8 ? 2 : 1);
  gint64 start = g_get_monotonic_time ();

  for (guint repeat = 0; repeat < REPEATS; repeat++) {
    for (gsize row = 0; kernel && row < frame->height; row++)
      kernel->row (job, frame->in + row * in_stride,
          frame->out + row * out_stride, frame->width);
    if (!kernel)
      memcpy (frame->out, frame->original, out_stride * frame->height);
    __asm__ volatile("" : : "r"(frame->out) : "memory");
  }
  return (gdouble) (g_get_monotonic_time () - start);
}

static void
print_row (const Frame *frame, const UnpackJob *job)
{
  g_print ("| %zux%zu, %u bits%s to %u |", frame->width, frame->height,
      job->depth, job->packed ? " packed" : " in words", job->out_depth);
  for (const UnpackKernel *const *kernel = unpack_kernels; *kernel; kernel++) {
    gdouble ratios[ROUNDS], middle;

    if (!(*kernel)->is_usable ()) {
      g_print (" not measured |");
      continue;
    }
    for (guint i = 0; i < ROUNDS; i++)
      ratios[i] =
          time_frames (frame, NULL, job) / time_frames (frame, *kernel, job);
    middle = median (ratios);
    g_print (" %.2f (%.2f to %.2f) |", middle, ratios[0], ratios[ROUNDS - 1]);
  }
  g_print ("\n");
}

int
main (void)
{
  static const UnpackJob jobs[] = { { 10, true, 10 }, { 12, true, 12 },
    { 14, true, 14 }, { 10, true, 8 }, { 12, true, 8 }, { 14, true, 8 },
    { 10, false, 8 } };
  Frame frames[] = { { 1920, 1080 }, { 3280, 2464 } };

  g_print ("\n| speed over memcpy's |");
  for (const UnpackKernel *const *kernel = unpack_kernels; *kernel; kernel++)
    g_print (" %s |", (*kernel)->name);
  g_print ("\n|---|");
  for (const UnpackKernel *const *kernel = unpack_kernels; *kernel; kernel++)
    g_print ("---|");
  g_print ("\n");

  for (Frame *frame = frames; frame < frames + G_N_ELEMENTS (frames); frame++) {
    gsize size = (frame->width * 2 + 32) * frame->height / 64 * 64 + 64;
    guint8 *memory = memset (aligned_alloc (64, 3 * size), 0x5a, 3 * size);

    *frame = (Frame){ frame->width, frame->height, memory, memory + size,
      memory + 2 * size };
    for (guint i = 0; i < G_N_ELEMENTS (jobs); i++)
      print_row (frame, &jobs[i]);
    free (memory);
  }
  return 0;
}
